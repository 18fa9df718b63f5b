package gdbstub

import (
	"context"
	"strings"
)

const (
	replyOK          = "OK"
	replyUnsupported = ""
	// Errors carry errno values, as gdbserver's do.
	replyFailed    = "E01"
	replyNoThread  = "E03"
	replyBadMemory = "E0e"
	replyMalformed = "E16"
	// replyBadTransfer is what the protocol lays down for a qXfer that is malformed or has a wrong annex.
	replyBadTransfer = "E00"
	// noReply cannot be a payload, which never holds a bare '#'.
	noReply = "#"
)

// splitCommand parts a packet's name from its arguments.
func splitCommand(payload string) (name, arguments string) {
	if payload == "" {
		return "", ""
	}
	if !strings.Contains("qQvb", payload[:1]) {
		return payload[:1], payload[1:]
	}
	if thread, ok := strings.CutPrefix(payload, "qThreadStopInfo"); ok { // LLDB's, with no separator
		return "qThreadStopInfo", thread
	}
	if end := strings.IndexAny(payload, ":;,"); end >= 0 {
		return payload[:end], payload[end+1:]
	}
	return payload, ""
}

func (s *session) dispatch(ctx context.Context, payload string) string {
	switch name, arguments := splitCommand(payload); name {
	case "qSupported":
		return s.negotiate(arguments)
	case "QStartNoAckMode":
		s.noAck = true
		return replyOK
	case "!":
		s.extended = true
		return replyOK
	case "qAttached":
		if s.options.Launched {
			return "0"
		}
		return "1"
	case "qSymbol":
		return replyOK
	case "qXfer":
		return s.transfer(arguments)
	case "qRcmd":
		return s.monitor(ctx, arguments)

	case "H":
		return s.selectThread(arguments)
	case "T":
		return s.threadAlive(arguments)
	case "qC":
		return s.currentThread()
	case "qfThreadInfo":
		s.unlisted = s.listing()
		return s.listThreads()
	case "qsThreadInfo":
		return s.listThreads()
	case "qThreadExtraInfo":
		return s.describeThread(arguments)
	case "qThreadStopInfo":
		return s.threadStop(arguments)
	case "qHostInfo":
		s.client.isLLDB = true
		return "watchpoint_exceptions_received:before;"
	case "qWatchpointSupportInfo": // without a number, LLDB 14 ignores the answer above
		return "num:65535;"

	case "g":
		return s.readRegisters()
	case "G":
		return s.writeRegisters(arguments)
	case "p":
		return s.readRegister(arguments)
	case "P":
		return s.writeRegister(arguments)
	case "m", "x":
		return s.readMemory(arguments, name == "x")
	case "M", "X":
		return s.writeMemory(arguments, name == "X")
	case "Z", "z":
		return s.changePoint(arguments, name == "Z")

	case "?":
		s.interrupted = false
		return s.stopReply()
	case "vCont?":
		return "vCont;c;C;s;S;r"
	case "vCont":
		return s.resumeThreads(ctx, arguments)
	case "c", "s":
		return s.resumeAt(ctx, arguments, name == "s")
	case "C", "S": // a bare machine has nowhere to deliver the signal
		_, address, _ := strings.Cut(arguments, ";")
		return s.resumeAt(ctx, address, name == "S")
	case "bc":
		return s.resume(ctx, s.plainAction(false, true))
	case "bs":
		return s.stepBack(ctx)

	case "D":
		return s.leave(Detached)
	case "vKill":
		return s.leave(Killed)
	case "k":
		if s.leave(Killed); s.client.isLLDB { // which, unlike GDB, waits for an answer
			return "X09"
		}
		return noReply
	case "vAttach":
		return s.attach()
	case "vRun":
		return s.restart()
	case "R":
		s.restart()
		return noReply
	}
	return replyUnsupported
}
