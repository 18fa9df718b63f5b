package periph

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// NewGVSoC builds the platform of GVSoC's pulp chip. Access.At is the first
// cycle of the instruction, and the device sees the access in that cycle.
func NewGVSoC(cfg Config) *Board {
	b := newBoard(cfg, rules{
		decode:     decodeGVSoC,
		fetch:      fetchGVSoC,
		aliasSize:  32 << 10,
		deviceWait: 8,
		pollLead:   1,
		refuses:    true,

		timerReadback: timerOn | timerInterrupt | timerWrap | timerOneShot | timerPrescale | 0xFF00 | timerWide,

		fifoDepth:      8,
		gpioEvent:      42,
		softwareEvent:  48,
		referenceEvent: 56,

		bitExtra: 2,
		transmit: (*Board).transmitWords,

		controlAtReset: control{bootAddress: uint32(bus.L2Base)},
	})
	b.rom = memory{size: romSize}
	b.l1 = memory{size: l1Size, fill: 0x57}
	b.looped.reset()
	b.clocks = &b.looped
	return b.powerOn()
}

const (
	romSize = 8 << 10
	l1Size  = 64 << 10
	l1Wait  = 11
	// fllWait is the counted part of an FLL access, beyond the instruction's own cycle.
	fllWait = 9
)

func decodeGVSoC(addr bus.Addr) place {
	a := uint32(addr)
	offset := a & 0xFFF
	switch a >> 12 {
	case 0x1A100:
		if offset < 16*fllCount {
			return place{flls, offset}
		}
	case 0x1A101:
		return place{gpioPins, offset}
	case 0x1A102:
		return decodeUDMA(offset)
	case 0x1A104:
		return place{socControl, offset}
	case 0x1A105:
		return place{advancedTimer, offset}
	case 0x1A106:
		return place{socEvents, offset}
	case 0x1A109:
		if offset >= 0x800 {
			return place{interrupts, offset - 0x800}
		}
	case 0x1A10B:
		return place{timers, offset}
	case 0x1A10F:
		return place{target: stdout}
	}
	switch {
	case a-0x10000000 < l1Size:
		return place{clusterL1, a % l1Size}
	case a-0x1A000000 < romSize:
		return place{bootROM, a % romSize}
	case a-0x1A110000 < 32<<10, a-0x1A190800 < 2<<10:
		return place{debugUnit, a & 0xFFFF}
	}
	return place{target: unmapped}
}

func (b *Board) accessGVSoC(a *platform.Access, reply *platform.Reply) {
	p := decodeGVSoC(a.Addr)
	switch p.target {
	case unmapped, hole:
		reply.Err = fmt.Errorf("%s is unmapped: GVSoC would stall for good", describe(a))
		return
	case advancedTimer:
		reply.Err = fmt.Errorf("%s is unmapped: GVSoC has no advanced timer, and would stall for good", describe(a))
		return
	case stdout:
		b.accessStdout(a)
		return
	case interrupts, uartChannel:
		if a.Size != 4 {
			reply.Err = refusal(a, p)
			return
		}
	case clusterL1:
		reply.Wait = l1Wait
	}

	b.advance(a.At)
	if p.target == flls {
		reply.Wait, reply.Frozen = fllWait, b.awaitReferenceEdge()
	}
	if !a.Write {
		b.load(a, p, reply)
		return
	}
	word := a.Value
	if a.Size != 4 {
		old, _ := b.read(place{p.target, p.offset &^ 3})
		lane := 8 * (p.offset % 4)
		written := lowBytes(^uint32(0), a.Size) << lane
		word = old&^written | a.Value<<lane&written
	}
	b.store(a, p, word, reply)
}

// awaitReferenceEdge holds the core's clock until the next rising edge, at
// which the FLL answers, and gives the cycles that pass meanwhile.
func (b *Board) awaitReferenceEdge() bus.Cycle {
	from := b.now
	edge := b.clocks.risingEdges(from) + 1
	at := max(min(b.clocks.risingEdge(edge), b.looped.haltsAt), from+1)
	b.holdCoreClockCounters(at - from)
	b.settle()
	b.advance(at)
	b.looped.answersAt = edge
	return at - from - 1
}

func fetchGVSoC(addr bus.Addr) (uint16, error) {
	return 0, cannotFetch(addr, decodeGVSoC(addr).target)
}
