package gdbstub

import (
	"encoding/hex"
	"sort"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
)

func (s *session) generalRegisters() []Register {
	return s.description.Registers[:s.description.General]
}

func (s *session) readRegisters() string {
	var b strings.Builder
	for _, r := range s.generalRegisters() {
		value, ok := s.target.ReadRegister(s.selected, r.Number)
		if b.WriteString(formatWord(value, ok)); r.Number == s.description.PC {
			s.notePC(value)
		}
	}
	return b.String()
}

func (s *session) writeRegisters(arguments string) string {
	registers := s.generalRegisters()
	if len(arguments) != wordDigits*len(registers) {
		return replyMalformed
	}
	values := make([]uint32, len(registers))
	for i := range values {
		var err error
		if values[i], err = parseWord(arguments[wordDigits*i:][:wordDigits]); err != nil {
			return replyMalformed
		}
	}
	s.command.end()
	for i, r := range registers {
		// The block has room for every register, so an unavailable one comes back as filler.
		if _, ok := s.target.ReadRegister(s.selected, r.Number); ok && s.target.WriteRegister(s.selected, r.Number, values[i]) != nil {
			return replyFailed
		}
	}
	return replyOK
}

func (s *session) readRegister(arguments string) string {
	number, err := parseNumber(arguments)
	if err != nil {
		return replyMalformed
	}
	return formatWord(s.target.ReadRegister(s.selected, int(number)))
}

func (s *session) writeRegister(arguments string) string {
	numberText, valueText, _ := strings.Cut(arguments, "=")
	number, errNumber := parseNumber(numberText)
	value, errValue := parseWord(valueText)
	if errNumber != nil || errValue != nil {
		return replyMalformed
	}
	s.command.end()
	if s.target.WriteRegister(s.selected, int(number), value) != nil {
		return replyFailed
	}
	if int(number) == s.description.PC {
		s.notePC(value)
	}
	return replyOK
}

// readMemory answers with as much as is readable and fits; GDB asks again for the rest.
func (s *session) readMemory(arguments string, binary bool) string {
	addr, length, err := parsePair(arguments)
	if err != nil {
		return replyMalformed
	}
	if length == 0 && !binary { // no digits would read as "unsupported"
		return replyMalformed
	}
	data := make([]byte, min(uint64(length), maxPacket/2, 1<<32-uint64(addr)))
	if len(data) > 0 && s.target.ReadMemory(addr, data) != nil {
		data = data[:sort.Search(len(data), func(last int) bool { return s.target.ReadMemory(addr, data[:last+1]) != nil })]
		if len(data) == 0 || s.target.ReadMemory(addr, data) != nil {
			return replyBadMemory
		}
	}
	if binary {
		return "b" + escape(string(data[:min(len(data), maxPacket/2-1)]))
	}
	return hex.EncodeToString(data)
}

func (s *session) writeMemory(arguments string, binary bool) string {
	header, text, found := strings.Cut(arguments, ":")
	addr, length, errHeader := parsePair(header)
	decode := hex.DecodeString
	if binary {
		decode = unescape
	}
	data, errData := decode(text)
	if !found || errHeader != nil || errData != nil || uint64(len(data)) != uint64(length) {
		return replyMalformed
	}
	if length > 0 && (wraps(addr, length) || s.target.WriteMemory(addr, data) != nil) {
		return replyBadMemory
	}
	return replyOK
}

func wraps(addr bus.Addr, length uint32) bool { return uint64(addr)+uint64(length) > 1<<32 }
