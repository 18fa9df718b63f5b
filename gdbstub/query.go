package gdbstub

import (
	"encoding/hex"
	"fmt"
	"slices"
	"strings"
)

// clientFeatures is what the debugger said of itself.
type clientFeatures struct {
	swbreak, hwbreak bool
	// mayNotStepWatches marks a GDB before version 11; see finishAccess.
	mayNotStepWatches bool
}

func (s *session) negotiate(arguments string) string {
	has := func(feature string) bool { return slices.Contains(strings.Split(arguments, ";"), feature+"+") }
	s.client = clientFeatures{
		swbreak: has("swbreak"), hwbreak: has("hwbreak"),
		mayNotStepWatches: has("qRelocInsn") && !has("memory-tagging"),
	}
	return fmt.Sprintf("PacketSize=%x;QStartNoAckMode+;qXfer:features:read+;qXfer:threads:read+;"+
		"swbreak+;hwbreak+;vContSupported+;binary-upload+;ReverseStep+;ReverseContinue+", maxPacket)
}

// document is an XML text that GDB reads in pieces.
type document struct{ object, text string }

func (s *session) transfer(arguments string) string {
	parts := strings.Split(arguments, ":")
	if len(parts) < 2 || parts[1] != "read" || parts[0] != "features" && parts[0] != "threads" {
		return replyUnsupported
	}
	if len(parts) != 4 {
		return replyMalformed
	}
	object, annex := parts[0], parts[2]
	offset, length, err := parsePair(parts[3])
	if err != nil || object == "features" && annex != "target.xml" {
		return replyMalformed
	}
	if offset == 0 || s.document.object != object {
		if object == "features" {
			s.document = document{object, s.description.xml()}
		} else {
			s.document = document{object, threadsXML(s.threads())}
		}
	}
	rest := s.document.text[min(uint64(offset), uint64(len(s.document.text))):]
	if limit := int(min(length, maxPacket/2-1)); len(rest) > limit {
		return "m" + escape(rest[:limit])
	}
	return "l" + escape(rest)
}

func (s *session) monitor(arguments string) string {
	command, err := hex.DecodeString(arguments)
	if err != nil {
		return replyMalformed
	}
	// An error reply would make GDB add "Protocol error with Rcmd", and an IDE
	// give up its launch over one command meant for a hardware probe.
	if err := s.target.Monitor(string(command), console{s}); err != nil {
		_, _ = fmt.Fprintln(console{s}, err)
	}
	return replyOK
}
