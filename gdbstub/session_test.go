package gdbstub

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"encoding/xml"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

func TestAcknowledgements(t *testing.T) {
	p := connect(t)
	p.write("+noise$qC#b4")
	p.expect("+$QC1#c5")
	p.write("-")
	p.expect("$QC1#c5")
	for _, damaged := range []string{"$M1000,1:ff#00", "$M1000,1:ff#zz"} {
		p.write(damaged)
		p.expect("-")
	}
	p.write("$M1000,1:f$qC#b4") // cut short and started again
	p.expect("+$QC1#c5")

	p.write(frame("QStartNoAckMode"))
	p.expect("+$OK#9a")
	p.write("$M1000,1:ff#00")
	p.expect(frame(replyMalformed))
	p.write(frame("m1000,1"))
	p.expect(frame("00"))
}

func TestBadPacketsGetErrorsAndChangeNothing(t *testing.T) {
	p := connect(t)
	for _, payload := range []string{
		"M1000,4000:" + strings.Repeat("ff", 0x4000), "m", "m1000", "mzz,4", "m100001000,4", "m1000,-1",
		"M1000,2:ff", "M1000,1:f", "M1000,0", "X1000,1:}", "p", "P0", "P0=12", "G00", "G01000000zzzzzzzz",
		"Z", "Z0", "Z2,1000,0", "Z2,ffffffff,2", "H", "Hx1", "Hg-2", "T", "qRcmd,6", "czz",
		"vCont", "vCont;", "vCont;q", "vCont;r10", "vCont;s:zz", "vCont;C",
		"m1000,0", "Z0,1000,2;X", "Z0,1000,2;X2,27", "Z0,1000,2;X1,zz", "Z0,1000,2;cmds:0,X1,27",
	} {
		assert.Equal(t, replyMalformed, p.ask(payload), "%.40s", payload)
	}
	for _, payload := range []string{"qXfer:features:read:other.xml:0,10", "qXfer:threads:read:other:0,10", "qXfer:threads:read:"} {
		assert.Equal(t, "E00", p.ask(payload), payload)
	}
	for _, payload := range []string{"vCont;s:9", "vCont;s:9;c", "vCont;s:1;c:9", "qThreadStopInfo9"} {
		assert.Equal(t, replyNoThread, p.ask(payload), payload)
	}
	for _, payload := range []string{"", "vMustReplyEmpty", "qUnknown:1", "Z9,1000,4", "qXfer:auxv:read::0,10", "\xff"} {
		assert.Equal(t, replyUnsupported, p.ask(payload), "%q", payload)
	}
	p.hangUp()
	assert.Equal(t, &fakeTarget{points: map[Point]bool{}}, p.target)
}

func TestRegistersBelongToTheSelectedThread(t *testing.T) {
	connect(t).converse(
		"G0100000002000000", "OK", "Hg2", "OK", "P1=78563412", "OK",
		"g", "0000000078563412", "p1", "78563412", "p7", unavailable, "P7=00000000", replyFailed,
		"Hg9", replyNoThread, "Hg0", "OK", "g", "0100000002000000",
	)
}

func TestMemoryStopsAtItsEdge(t *testing.T) {
	p := connect(t)
	p.converse(
		"X1000,0:", "OK", "M10ffe,2:abcd", "OK", "m10ffe,8", "abcd", "m11000,1", replyBadMemory,
		"M10fff,2:0000", replyBadMemory, "Mffffffff,2:0000", replyBadMemory, "mffffffffffffff00,4", replyBadMemory,
	)
	assert.Len(t, p.ask("m1000,ffffffff"), maxPacket)
}

func TestBinaryTransfersKeepEveryByte(t *testing.T) {
	p := connect(t)
	testenv.Property(t, func(t *rapid.T) {
		data := rapid.SliceOfN(rapid.OneOf(rapid.Byte(), rapid.SampledFrom([]byte("$#}*\x03-"))), 1, 200).Draw(t, "data")
		require.Equal(t, "OK", p.ask(fmt.Sprintf("X1000,%x:%s", len(data), escape(string(data)))))
		require.Equal(t, hex.EncodeToString(data), p.ask(fmt.Sprintf("m1000,%x", len(data))))
		require.Equal(t, "b"+escape(string(data)), p.ask(fmt.Sprintf("x1000,%x", len(data))))
	})
}

func TestThreadNamesStayText(t *testing.T) {
	p := connect(t)
	var text []byte
	for more := true; more; {
		reply := p.ask(fmt.Sprintf("qXfer:threads:read::%x,7", len(text)))
		piece, err := unescape(reply[1:])
		require.NoError(t, err)
		text, more = append(text, piece...), reply[0] == 'm'
	}
	var list struct {
		Threads []struct {
			Name string `xml:"name,attr"`
		} `xml:"thread"`
	}
	require.NoError(t, xml.Unmarshal(text, &list))
	require.Len(t, list.Threads, 2)
	assert.Equal(t, p.target.Threads()[1].Name, list.Threads[1].Name)

	p.converse("qfThreadInfo", "m1,2", "qsThreadInfo", "l", "T2", "OK", "T3", replyNoThread,
		"qThreadExtraInfo,1", hex.EncodeToString([]byte("first, Running")), "qXfer:threads:read::ffff,7", "l")
}

func TestResumePacketsBecomeActions(t *testing.T) {
	for packets, want := range map[string]Action{
		"c":                 {},
		"vCont;C05:2;c":     {Thread: 2},
		"vCont;c:2":         {Thread: 2, Exclusive: true},
		"S0b":               {Step: true},
		"Hc2 s":             {Step: true, Thread: 2, Exclusive: true},
		"vCont;s:2":         {Step: true, Thread: 2, Exclusive: true},
		"vCont;s:2;c:-1":    {Step: true, Thread: 2},
		"vCont;r10,20:1;c":  {Step: true, Thread: 1, From: 0x10, To: 0x20},
		"vCont;c;s:2":       {},
		"vCont;c:2;s:2":     {Thread: 2, Exclusive: true},
		"Hc2 bc":            {Reverse: true, Thread: 2, Exclusive: true},
		"Hc2 Hc0 bs":        {Reverse: true, Step: true},
		"Hc1 vCont? Hc2 bs": {Reverse: true, Step: true, Thread: 2, Exclusive: true},
	} {
		p := connect(t, Stop{Thread: 1})
		for payload := range strings.FieldsSeq(packets) {
			p.ask(payload)
		}
		p.hangUp()
		assert.Equal(t, []Action{want}, p.target.actions, packets)
	}
}

func TestStopReplies(t *testing.T) {
	breakpoint := Stop{Reason: Hit, Thread: 2}
	p := connect(t, breakpoint, breakpoint,
		Stop{Reason: Hit, Thread: 1, Point: Point{ReadWatch, 0x1000, 4}, Addr: 0x1002},
		Stop{Reason: HistoryStart, Thread: 1}, Stop{Reason: Exited, Status: 42})
	p.converse("?", "T05thread:1;", "c1234", "T05thread:2;", "Hg1", "OK", "p1", "34120000")
	p.ask("qSupported:swbreak+")
	p.converse("c", "T05swbreak:;thread:2;", "c", "T05rwatch:1002;thread:1;", "bc", "T05replaylog:begin;thread:1;", "c", "W2a")
	assert.Equal(t, Finished, <-p.ending)
}

func TestOldGDBHearsOfAWatchpointAgainAfterTheAccess(t *testing.T) {
	hit := Stop{Reason: Hit, Thread: 1, Point: Point{WriteWatch, 0x1000, 4}, Addr: 0x1000}
	const reply = "T05watch:1000;thread:1;"
	p := connect(t, hit, Stop{Thread: 1}, hit, Stop{Thread: 1})
	p.ask("qSupported:multiprocess+;qRelocInsn+")
	p.converse("Z2,1000,4", "OK", "c", reply, "c", reply, "c", reply)
	// Versions 8 to 10 announce the same features, and step by themselves.
	p.converse("z2,1000,4", "OK", "s", "T05thread:1;")
	p.hangUp()
	assert.Equal(t, []Action{{}, {Step: true, Thread: 1, Exclusive: true}, {}, {Step: true}}, p.target.actions)
}

func TestInterrupt(t *testing.T) {
	p := connect(t)
	p.write(frame("c"))
	p.expect("+")
	p.write(frame("qC") + "\x03")
	assert.Equal(t, "T02thread:1;", p.reply())
	assert.Equal(t, "QC1", p.reply(), "a packet sent during the run is answered after it")

	p.write("\x03")
	assert.Equal(t, "T02thread:1;", p.ask("c"), "a Ctrl-C that crossed a stop is not lost")
}

func TestDroppedConnectionHaltsAndLiftsPoints(t *testing.T) {
	p := connect(t)
	p.converse("Z0,1000,4", "OK", "Z0,1000,2", "OK", "Z2,1000,4", "OK", "z1,2000,4", "OK")
	p.write(frame("c"))
	p.expect("+")
	assert.Equal(t, Dropped, p.hangUp())
	assert.Empty(t, p.target.points)
}

func TestEndings(t *testing.T) {
	p := connect(t)
	p.converse("D", "OK")
	assert.Equal(t, Detached, <-p.ending)

	p = connect(t)
	p.write(frame("k"))
	p.expect("+")
	assert.Equal(t, Killed, <-p.ending)
}

func TestExtendedModeOutlivesTheProgram(t *testing.T) {
	p := connect(t, Stop{Reason: Exited, Status: 3})
	p.converse("!", "OK", "c", "W03", "qfThreadInfo", "l", "vAttach;1", replyFailed,
		"vRun;", "T05thread:1;", "D", "OK", "vAttach;1", "T05thread:1;", "vKill;a410", "OK", "?", "W00")
	assert.Equal(t, Killed, p.hangUp())
	assert.Equal(t, 1, p.target.restarts)
	assert.Len(t, p.target.actions, 2, "the program runs while detached")
}

func TestMonitorOutputAndErrorsReachTheConsole(t *testing.T) {
	p := connect(t)
	for command, want := range map[string]string{"echo hi": "hi", "other": "unknown\n"} {
		assert.Equal(t, "O"+hex.EncodeToString([]byte(want)), p.ask("qRcmd,"+hex.EncodeToString([]byte(command))))
		assert.Equal(t, "OK", p.reply())
	}
}

// FuzzSession sends its input as it is, and then each line of it as a well-formed packet.
func FuzzSession(f *testing.F) {
	for _, seed := range []string{
		"$qC#b4-\x03$m1000,4#00", "!\nvRun;\nD\nvAttach;1\nk\nR00", "X1000,2:}]a\nx1000,2\nm10ffe,8",
		"Z2,1000,4\nvCont;r10,20:1;c\nbs\nz2,1000,4", "qXfer:features:read:target.xml:0,fff\nHg2\ng\nP1=00000000\nqRcmd,6563686f2061",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, input string) {
		stream := input
		for line := range strings.SplitSeq(input, "\n") {
			stream += frame(line) + "\x03"
		}
		var output bytes.Buffer
		target := &fakeTarget{points: map[Point]bool{}}
		Serve(t.Context(), struct {
			io.Reader
			io.Writer
		}{strings.NewReader(stream), &output}, target, Options{})

		assert.Empty(t, target.points)
		for reader := bufio.NewReader(&output); ; {
			m, err := readMessage(reader)
			if err != nil {
				break
			}
			require.Contains(t, []messageKind{packet, resend}, m.kind, "the stub sent a damaged packet")
		}
	})
}

func TestDescriptionGroupsRegistersAndTurnsOldGDBAway(t *testing.T) {
	type register struct {
		Name   string `xml:"name,attr"`
		Number int    `xml:"regnum,attr"`
	}
	var description struct {
		OSABI    string `xml:"osabi"`
		Features []struct {
			Registers []register `xml:"reg"`
		} `xml:"feature"`
	}
	text := connect(t).ask("qXfer:features:read:target.xml:0,1000")[1:]
	require.NoError(t, xml.Unmarshal([]byte(text), &description))
	assert.Equal(t, "none", description.OSABI)
	require.Len(t, description.Features, 2)
	assert.Equal(t, []register{{"acc", 0}, {"pc", 1}}, description.Features[0].Registers)
	assert.Equal(t, []register{{"flags", 2}}, description.Features[1].Registers)
	assert.Contains(t, text, `type="ieee_half"`)
}
