package periph

import (
	"fmt"
	"slices"

	"github.com/pulpemu/pulpemu/bus"
)

// mostUnmappedWarnings keeps a wild program from burying its own output.
const mostUnmappedWarnings = 20

// warnings remembers what has been said. It outlives Restore, so nothing is said twice.
type warnings struct {
	tell     func(pc bus.Addr, text string)
	unmapped []bus.Addr      // by pc
	said     map[string]bool // by topic
	stray    func(pc, addr bus.Addr)
	observe  func(addr bus.Addr, write bool)
}

// ObserveUnmapped has f called during each load or store that nothing answers. Nil stops that.
func (b *Board) ObserveUnmapped(f func(addr bus.Addr, write bool)) { b.warnings.observe = f }

// ObserveStray has f called before each load or store that reaches no device, whatever comes of it. Nil stops that.
func (b *Board) ObserveStray(f func(pc, addr bus.Addr)) { b.warnings.stray = f }

// warn takes a pc of 0 for what concerns no instruction.
func (b *Board) warn(pc bus.Addr, text string) {
	if b.warnings.tell != nil {
		b.output.flush()
		b.warnings.tell(pc, text)
	}
}

func (b *Board) warnUnmapped() {
	a, w := &b.access, &b.warnings
	if w.observe != nil {
		w.observe(a.Addr, a.Write)
	}
	if len(w.unmapped) > mostUnmappedWarnings || slices.Contains(w.unmapped, a.PC) {
		return
	}
	w.unmapped = append(w.unmapped, a.PC)
	switch {
	case len(w.unmapped) > mostUnmappedWarnings:
		b.warn(a.PC, "further unmapped accesses are not reported")
	case a.Write:
		b.warn(a.PC, b.describe()+" is unmapped and is dropped")
	default:
		b.warn(a.PC, fmt.Sprintf("%s is unmapped and reads 0x%08x", b.describe(), uint32(busErrorWord)))
	}
}

func (b *Board) warnOnce(topic, text string) {
	if !b.warnings.said[topic] {
		b.warnings.said[topic] = true
		b.warn(b.access.PC, text)
	}
}
