package periph

import (
	"fmt"
	"math/bits"
	"strings"

	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// deadlock explains a core that waits when nothing more will happen.
func (b *Board) deadlock(what string) error {
	var causes []string
	if b.absent.written {
		causes = append(causes, b.absent.cause())
	}
	each(b, func(d port.Explainer) { causes = append(causes, d.Explain()...) })

	// These lines would end the wait if they were enabled. The reference clock's is nearly always pending.
	b.hub.CatchUpLines(^uint32(0))
	b.hub.Settle()
	mask, pending := b.hub.Lines()
	masked := ^mask &^ (1 << lineReference)
	if pending&masked != 0 {
		causes = append(causes, "pending but masked: "+b.listLines(pending&masked))
	}
	if coming := b.hub.ExpectedLines() &^ pending & masked; coming != 0 {
		causes = append(causes, "about to be pending but masked: "+b.listLines(coming))
	}
	if mask == 0 {
		causes = append(causes, "no line is enabled in the interrupt controller's MASK (mie has no effect on RI5CY)")
	} else {
		causes = append(causes, "nothing will raise "+b.listLines(mask))
	}
	return fmt.Errorf("%s: %s", what, strings.Join(causes, "; "))
}

func (b *Board) listLines(set uint32) string {
	const mostListed = 4
	var names []string
	for ; set != 0 && len(names) < mostListed; set &= set - 1 {
		line := bits.TrailingZeros32(set)
		names = append(names, fmt.Sprintf("line %d%s", line, b.lineSources[line]))
	}
	if set != 0 {
		names = append(names, fmt.Sprintf("%d more", bits.OnesCount32(set)))
	}
	return strings.Join(names, ", ")
}
