package gdbstub

import (
	"bytes"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
)

// clientFeatures is what the debugger said of itself.
type clientFeatures struct {
	swbreak, hwbreak bool
	// mayNotStepWatches marks a GDB before version 11; see finishAccess.
	mayNotStepWatches bool
	// isGDB and listsThreads say that it has the habits which a command goes by.
	isGDB, listsThreads bool
	threadEvents        bool
	isLLDB              bool
}

func (s *session) negotiate(arguments string) string {
	has := func(feature string) bool { return slices.Contains(strings.Split(arguments, ";"), feature+"+") }
	s.client = clientFeatures{
		swbreak: has("swbreak"), hwbreak: has("hwbreak"),
		mayNotStepWatches: has("qRelocInsn") && !has("memory-tagging"),
		isGDB:             has("qRelocInsn"), threadEvents: has("QThreadEvents"), isLLDB: s.client.isLLDB,
	}
	features := fmt.Sprintf("PacketSize=%x;QStartNoAckMode+;qXfer:features:read+;qXfer:threads:read+;"+
		"swbreak+;hwbreak+;vContSupported+;binary-upload+;ReverseStep+;ReverseContinue+", maxPacket)
	if _, ok := s.target.(Conditional); ok {
		features += ";ConditionalBreakpoints+"
	}
	return features
}

// document is an XML text that GDB reads in pieces.
type document struct{ object, text string }

func (s *session) transfer(arguments string) string {
	parts := strings.Split(arguments, ":")
	if len(parts) < 2 || parts[1] != "read" || parts[0] != "features" && parts[0] != "threads" {
		return replyUnsupported
	}
	if len(parts) != 4 {
		return replyBadTransfer
	}
	object, annex := parts[0], parts[2]
	offset, length, err := parsePair(parts[3])
	if err != nil || object == "features" && annex != "target.xml" || object == "threads" && annex != "" {
		return replyBadTransfer
	}
	if offset == 0 || s.document.object != object {
		if object == "features" {
			s.document = document{object, s.description.xml()}
		} else {
			s.document = document{object, threadsXML(s.listing())}
		}
	}
	rest := s.document.text[min(uint64(offset), uint64(len(s.document.text))):]
	if limit := int(min(length, maxPacket/2-1)); len(rest) > limit {
		return "m" + escape(rest[:limit])
	}
	return "l" + escape(rest)
}

func (s *session) monitor(ctx context.Context, arguments string) string {
	command, err := hex.DecodeString(arguments)
	if err != nil {
		return replyMalformed
	}
	var output io.Writer = console{s}
	if target, ok := s.target.(SlowMonitor); ok {
		// Ctrl-C sends nothing here. GDB stops waiting, and would take a late answer for that to its next packet.
		var held bytes.Buffer
		s.whileListening(ctx, true, func(ctx context.Context) { err = target.MonitorContext(ctx, string(command), &held) })
		if s.interrupted = false; len(s.deferred) > 0 && errors.Is(err, context.Canceled) {
			return noReply
		}
		_, _ = held.WriteTo(output)
	} else {
		err = s.target.Monitor(string(command), output)
	}
	// An error reply would make GDB add "Protocol error with Rcmd", and an IDE
	// give up its launch over one command meant for a hardware probe.
	if err != nil {
		_, _ = fmt.Fprintln(output, err)
	}
	return replyOK
}
