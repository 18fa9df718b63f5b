package gdbstub

import (
	"context"
	"encoding/hex"
	"io"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/bus"
)

// fullTarget has the optional methods.
type fullTarget struct {
	*fakeTarget
	conditions map[bus.Addr]Condition
}

func (f fullTarget) SetCondition(p Point, c Condition) { f.conditions[p.Addr] = c }

func (f fullTarget) MonitorContext(ctx context.Context, _ string, console io.Writer) error {
	<-ctx.Done()
	_, _ = io.WriteString(console, "late")
	return ctx.Err()
}

func connectFully(t *testing.T, options Options, script ...Stop) (*peer, map[bus.Addr]Condition) {
	conditions := map[bus.Addr]Condition{}
	p := connectThrough(t, options, func(f *fakeTarget) Target { return fullTarget{f, conditions} }, script)
	return p, conditions
}

func (p *peer) greetAsGDB() {
	p.ask("qSupported:qRelocInsn+;QThreadEvents+;memory-tagging+")
	p.ask("qfThreadInfo")
}

func TestConditionsReachATargetThatTakesThem(t *testing.T) {
	assert.NotContains(t, connect(t).ask("qSupported"), "ConditionalBreakpoints")
	p, conditions := connectFully(t, Options{})
	assert.Contains(t, p.ask("qSupported"), "ConditionalBreakpoints+")
	p.converse("Z0,1000,2;X3,220027X1,27", "OK", "Z1,1004,2;X1,27;X1,28", "OK", "Z0,1008,2;X1,27", "OK", "Z0,1008,2", "OK")
	p.hangUp()
	assert.Equal(t, map[bus.Addr]Condition{
		0x1000: {AnyOf: []Expression{{0x22, 0, 0x27}, {0x27}}}, 0x1004: {AnyOf: []Expression{{0x27}, {0x28}}}, 0x1008: {},
	}, conditions)
}

func TestOnlyGDBsOwnBreakpointsBelongToAThread(t *testing.T) {
	for _, isGDB := range []bool{true, false} {
		p, conditions := connectFully(t, Options{}, Stop{Thread: 1}, Stop{Reason: Hit, Thread: 2}, Stop{Thread: 1})
		own := [2]ThreadID{}
		if isGDB {
			p.greetAsGDB()
			own = [2]ThreadID{1, 1}
		}
		for _, payload := range []string{
			"P1=10000000", "Z0,20,2", "vCont;s:1", "Z0,10,2", "Z0,30,2", "vCont;c", "T1", "Z0,40,2", "vCont;s:1;c", "qfThreadInfo", "Z0,50,2",
		} {
			p.ask(payload)
		}
		p.hangUp()
		assert.Equal(t, map[bus.Addr]Condition{0x10: {}, 0x20: {}, 0x30: {Thread: own[0]}, 0x40: {Thread: own[1]}, 0x50: {}}, conditions)
	}
}

func TestThreadsAreNumberedAsGDBHearsOfThem(t *testing.T) {
	p, _ := connectFully(t, Options{NumberThreads: true}, Stop{Thread: 7}, Stop{Thread: 2}, Stop{Thread: 7})
	p.converse("?", "T05thread:1;", "c", "T05thread:2;", "Hg3", replyNoThread, "c", "T05thread:3;",
		"qfThreadInfo", "m1,3", "Hg2", replyNoThread, "vCont;s:3", "T05thread:4;")
	p.hangUp()
	assert.Equal(t, ThreadID(2), p.target.actions[2].Thread)
}

func TestLLDBLearnsNamesFromStops(t *testing.T) {
	first := "hexname:" + hex.EncodeToString([]byte("first")) + ";"
	p := connect(t)
	p.ask("qHostInfo")
	p.converse("?", "T05thread:1;"+first, "qThreadStopInfo1", "T05thread:1;"+first)
	assert.Contains(t, p.ask("qThreadStopInfo2"), "T00thread:2;hexname:")
}

func TestLLDBIsGivenASignalWhereGDBNeedsNone(t *testing.T) {
	halt := Stop{Reason: Signalled, Thread: 1}
	p := connect(t, halt, halt)
	p.converse("c", "T00thread:1;")
	p.ask("qHostInfo")
	assert.Regexp(t, "^T02thread:1;", p.ask("c"))
}

func TestAbandonedMonitorCommandGetsNoAnswer(t *testing.T) {
	p, _ := connectFully(t, Options{})
	p.write(frame("qRcmd,00"))
	p.expect("+")
	assert.Equal(t, "QC1", p.ask("qC"))
}
