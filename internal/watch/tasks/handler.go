package tasks

import "github.com/pulpemu/pulpemu/csr"

// Handler is the account of the traps of one cause, from entry to mret.
type Handler struct {
	Cause   csr.Cause
	Entries uint64
	Usage
}

// Name gives the cause in brackets, which set it apart from a task.
func (h *Handler) Name() string { return handlerName(h.Cause) }

func handlerName(cause csr.Cause) string { return "(" + cause.String() + ")" }

func (s *State) handler(cause csr.Cause) *Handler {
	for i := range s.handlers {
		if s.handlers[i].Cause == cause {
			return &s.handlers[i]
		}
	}
	s.handlers = append(s.handlers, Handler{Cause: cause})
	return &s.handlers[len(s.handlers)-1]
}
