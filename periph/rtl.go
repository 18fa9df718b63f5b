package periph

import (
	"fmt"
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// NewRTL builds PULPissimo as its RTL has it. Access.At is the cycle of the
// grant, and the answer comes Reply.Wait + 1 cycles later.
func NewRTL(cfg Config) *Board {
	atReset := control{bootAddress: 0x1A000080, cluster: 9}
	for i := range atReset.padConfig {
		atReset.padConfig[i] = padConfigBits
	}
	b := newBoard(cfg, rules{
		decode:     decodeRTL,
		fetch:      fetchRTL,
		aliasSize:  cfg.RAM.Size(),
		deviceWait: 1,
		writeDelay: 1,
		edgeDelay:  3,

		levelMatch:    true,
		timerReadback: ^uint32(0),

		fifoDepth:      4,
		arbitrated:     true,
		gpioEvent:      139,
		softwareEvent:  160,
		referenceEvent: 168,

		padInputs: true,

		byteDMA:  true,
		bitExtra: 1,
		transmit: (*Board).transmitBytes,

		controlAtReset: atReset,
		keepsPads:      true,
	})
	b.ideal.reset()
	b.looped.haltsAt = bus.Never
	b.clocks = &b.ideal
	return b.powerOn()
}

// busErrorWord is what the interconnect answers where nothing is mapped.
const busErrorWord = 0xBADCAB1E

// decodeRTL folds the mirrors of each device's registers.
func decodeRTL(addr bus.Addr) place {
	a := uint32(addr)
	switch a >> 12 {
	case 0x1A100:
		if a&0x40 != 0 {
			return place{target: hole}
		}
		return place{flls, a & 0x3F}
	case 0x1A101:
		return place{gpioPins, a & 0x7F}
	case 0x1A102, 0x1A103:
		return decodeUDMA(a & 0xFFF)
	case 0x1A104:
		return place{socControl, a & 0x1FF}
	case 0x1A105:
		return place{advancedTimer, a & 0xFFF}
	case 0x1A106:
		return place{socEvents, a & 0xFF}
	case 0x1A109, 0x1A10A:
		return place{interrupts, a & 0x3F}
	case 0x1A10B:
		return place{timers, a & 0x3F}
	case 0x1A10F:
		return place{target: stdout}
	}
	switch {
	case a-0x10000000 < 0x400000:
		return place{target: clusterPort}
	case a-0x1A000000 < 0x40000:
		return place{bootROM, a % romSize}
	case a-0x1A110000 < 0x10000:
		return place{debugUnit, a & 0xFFFF}
	case a-0x1A100000 < 0x300000:
		return place{target: hole}
	}
	return place{target: unmapped}
}

func (b *Board) accessRTL(a *platform.Access, reply *platform.Reply) {
	p, lane := decodeRTL(a.Addr), 8*(uint32(a.Addr)%4)
	switch p.target {
	case hole:
		reply.Err = fmt.Errorf("%s would hang the chip: no device answers there", describe(a))
	case clusterPort:
		reply.Err = fmt.Errorf("%s would hang the chip: the cluster port has no cluster behind it", describe(a))
	case bootROM:
		reply.Wait = 0
	case unmapped:
		b.warnUnmapped(a)
		if a.Write {
			reply.Wait = 0
		} else {
			reply.Value = lowBytes(busErrorWord>>lane, a.Size)
		}
	case stdout:
		reply.Wait++
		b.accessStdout(a)
	case flls:
		reply.Wait += 3 // a four-phase handshake, acknowledged at once
		b.accessRegisterRTL(a, p, reply)
	default:
		if p.target != timers || lane == 0 { // the timer decodes the low address bits too
			b.accessRegisterRTL(a, p, reply)
		}
	}
}

func (b *Board) accessRegisterRTL(a *platform.Access, p place, reply *platform.Reply) {
	answer := a.At + 1 + reply.Wait
	if !a.Write {
		b.advance(answer)
		b.load(a, p, reply)
		return
	}
	// Devices ignore byte enables and take the data bus as the core drives it.
	b.advance(answer + b.rules.writeDelay)
	b.store(a, p, bits.RotateLeft32(a.Value, 8*int(a.Addr%4)), reply)
}

func fetchRTL(addr bus.Addr) (uint16, error) {
	if t := decodeRTL(addr).target; t != unmapped {
		return 0, cannotFetch(addr, t)
	}
	return uint16(uint32(busErrorWord) >> (8 * (addr & 2))), nil
}
