// Package timing works out when instructions run and which events they raise.
// The interpreter runs a Model over each instruction as it executes; the block
// planner runs the same Model ahead of time, so both count alike.
package timing

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
)

// Pipeline is the core's place in time. Between instructions, Now is the cycle
// in which the next one is first in decode.
type Pipeline struct {
	State
	Now    bus.Cycle
	Totals csr.Totals
	// Asks is no later than the next cycle in which the uDMA asks for a bank.
	Asks bus.Cycle
	// Served says that it has been granted one, which voids what the devices last said.
	Served bool
	// Settling says that the counters need to hear of each cycle.
	Settling bool
}

// State is all that earlier instructions leave behind for later ones. It is
// relative to Now and forgets what can no longer matter, so that it can key a block.
type State struct {
	// The fields are ordered, and sized, to leave no padding, so that states compare as plain memory.
	banks     bankState
	writeBack writeBackStage
	execute   executeStage
	divider   floatDivider
	fetch     fetchStage
	decode    decodeStage
	// alert says that GVSoC runs the next instruction in its careful mode.
	alert bool
}

// Place is where an instruction lies.
type Place struct {
	PC bus.Addr
	// Split says that it is 32 bits long and straddles two words.
	Split bool
	// Loops says that a hardware loop goes back to Start after it. Only a Banked model needs to know that early.
	Loops bool
	Start bus.Addr
}

// PlaceOf gives the place of an instruction at pc that starts with this halfword.
func PlaceOf(pc bus.Addr, low uint16) Place {
	return Place{PC: pc, Split: pc&2 != 0 && isa.Length(low) == 4}
}

// Transfer is the part of a load or store that lies within one word.
type Transfer struct {
	Addr bus.Addr
	// External says that the target is not L2.
	External     bool
	Wait, Frozen bus.Cycle
}

// Op is one execution of an instruction.
type Op struct {
	Inst *isa.Inst
	PC   bus.Addr
	// Next is what fetch delivers after it: the next in memory or, with LoopBack, the loop's start.
	Next     Place
	LoopBack bool
	// Follower is the instruction that Model.Follower asks for.
	Follower *isa.Inst
	// Redirects says that control goes to Target: a jump, a taken branch, a trap, a fence.
	Redirects bool
	Target    Place
	// LongAfterLoop says that the halfword 4 bytes past a loop's end starts a 32-bit instruction.
	LongAfterLoop bool
	// Latency comes from Model.Latency.
	Latency uint8
	// Transfers is how many of Transfer the instruction makes.
	Transfers uint8
	Transfer  [2]Transfer
	// PassLost is set by Finish if a taken branch ends a loop before the start has reached decode,
	// which is where a pass is counted.
	PassLost bool
	// StartsCounting says that it sets bit 0 of PCMR.
	StartsCounting bool
}

// Model is a set of timing rules. An instruction goes through Issue, takes
// effect, and goes through Finish; or an interrupt comes in place of the last two.
type Model interface {
	// Traits says how the rules shape the rest of the core.
	Traits() Traits
	// Follower gives the address of the further instruction, if any, on which op's timing depends.
	Follower(op *Op) (bus.Addr, bool)
	// Latency gives Op.Latency for a divide or root of these operands.
	Latency(in *isa.Inst, a, b uint32) uint8
	// Issue advances to the cycle in which op takes effect. It stops short, and
	// reports false, on reaching a cycle after limit or once Served; it can then be called again.
	Issue(p *Pipeline, op *Op, limit bus.Cycle) bool
	// Grant gives the cycle in which the bus takes op's next transfer, which is to a device.
	Grant(p *Pipeline, op *Op) bus.Cycle
	// Finish advances to the next instruction; after wfi, to the first cycle in which the core can wake.
	Finish(p *Pipeline, op *Op)
	// Interrupt abandons op and advances to the instruction at op.Target.
	Interrupt(p *Pipeline, op *Op)
	// Dismiss spends the time that an interrupt costs whose line falls as it is being taken.
	Dismiss(p *Pipeline, op *Op)
	// Sleep lets time pass in a wfi, up to a later cycle or until Served.
	Sleep(p *Pipeline, op *Op, until bus.Cycle)
	// Wake ends the wfi, whose line is high now. Slept says that it has been low.
	Wake(p *Pipeline, op *Op, slept bool)
}

// Traits are the differences between models that reach beyond timing.
type Traits struct {
	// Pipelined says that writes to the loop registers and to frm take a while
	// to show, and that an interrupt is acknowledged two cycles after it is seen.
	Pipelined bool
	// Banked says that timing depends on the banks of data, and on the Place of what is fetched next.
	Banked bool
	// LateTimer says that with the counters off a device's interrupt comes an instruction late.
	LateTimer bool
}

// Waking reports whether RI5CY is in the cycle after a wfi in which decode is still empty.
func (s *State) Waking() bool { return s.decode.waking }

// Drowsy reports whether RI5CY's clock still runs in a wfi.
func (s *State) Drowsy() bool { return s.decode.drowsy }

// Alert reports whether GVSoC looks for an interrupt before the next instruction in any case.
func (s *State) Alert() bool { return s.alert }
