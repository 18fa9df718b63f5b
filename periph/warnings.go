package periph

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// mostUnmappedWarnings keeps a wild program from burying its own output.
const mostUnmappedWarnings = 20

// warnings remembers what has been said. It outlives Restore, so nothing is said twice.
type warnings struct {
	tell              func(pc bus.Addr, text string)
	unmapped          []bus.Addr // by pc
	absent            uint32     // by absentDevice
	gated, outOfReach bool
}

// warn takes a pc of 0 for what concerns no instruction.
func (b *Board) warn(pc bus.Addr, text string) {
	if b.warnings.tell != nil {
		b.output.flush()
		b.warnings.tell(pc, text)
	}
}

func (b *Board) warnUnmapped(a *platform.Access) {
	w := &b.warnings
	if len(w.unmapped) > mostUnmappedWarnings {
		return
	}
	for _, pc := range w.unmapped {
		if pc == a.PC {
			return
		}
	}
	w.unmapped = append(w.unmapped, a.PC)
	switch {
	case len(w.unmapped) > mostUnmappedWarnings:
		b.warn(a.PC, "further unmapped accesses are not reported")
	case a.Write:
		b.warn(a.PC, describe(a)+" is unmapped and is dropped")
	default:
		b.warn(a.PC, fmt.Sprintf("%s is unmapped and reads 0x%08x", describe(a), uint32(busErrorWord)))
	}
}

// warnIfTransferIsLost explains the two ways in which a UART transfer goes wrong without a sign.
func (b *Board) warnIfTransferIsLost(a *platform.Access, offset, word uint32) {
	w := &b.warnings
	switch register := offset % channelBlock; {
	case offset >= uartStatus:
	case register == channelConfig && word&channelEnable != 0 && !b.udma.uartClocked() && !w.gated:
		w.gated = true
		b.warn(a.PC, "the UART ignores this transfer: its clock is off (bit 0 of 0x1a102000)")
	case register == channelAddress && b.rules.byteDMA && word > uint32(bus.L2Base)+dmaAddressBits && b.ram.Holds(bus.Addr(word), 1) && !w.outOfReach:
		w.outOfReach = true
		b.warn(a.PC, fmt.Sprintf("the uDMA reaches only the first 512 KiB of L2, and takes %v for %v", bus.Addr(word), bus.L2Base+bus.Addr(word&dmaAddressBits)))
	}
}
