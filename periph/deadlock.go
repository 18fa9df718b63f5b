package periph

import (
	"fmt"
	"math/bits"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
)

// deadlock explains a core that waits when nothing more will happen.
func (b *Board) deadlock(what string) error {
	var causes []string
	if b.absent.written {
		causes = append(causes, b.absentCause())
	}
	if rx := &b.uart.rx; rx.ended && b.readyToReceive() {
		causes = append(causes, "the UART's input has ended")
	} else if rx.running && !b.readyToReceive() {
		causes = append(causes, "a UART receive is queued, but SETUP does not let it run")
	}
	if b.uart.tx.length > 0 && b.uart.setup&setupTransmit == 0 {
		causes = append(causes, "the UART has data to send, but its transmitter is off")
	}
	causes = append(causes, b.maskedLines()...)
	if b.lines.mask>>lineEvents&1 != 0 && b.events.allMasked() {
		causes = append(causes, "every event is masked in the event generator")
	}
	if b.lines.mask == 0 {
		causes = append(causes, "no line is enabled in the interrupt controller's MASK (mie has no effect on RI5CY)")
	} else {
		causes = append(causes, "nothing will raise "+listLines(b.lines.mask))
	}
	return fmt.Errorf("%s: %s", what, strings.Join(causes, "; "))
}

// maskedLines names the lines that would end the wait if they were enabled.
// The reference clock's is left out: it is nearly always pending.
func (b *Board) maskedLines() (causes []string) {
	pending, coming := b.lines.pending&^(1<<lineReference), uint32(0)
	for i, c := range b.timer.half {
		if line := uint32(1) << (lineTimerLow + platform.Line(i)); c.fires <= b.now {
			pending |= line
		} else if c.fires != bus.Never {
			coming |= line
		}
	}
	if masked := pending &^ b.lines.mask; masked != 0 {
		causes = append(causes, "pending but masked: "+listLines(masked))
	}
	if masked := coming &^ pending &^ b.lines.mask; masked != 0 {
		causes = append(causes, "about to be pending but masked: "+listLines(masked))
	}
	return causes
}

func listLines(set uint32) string {
	const mostListed = 4
	var names []string
	for ; set != 0 && len(names) < mostListed; set &= set - 1 {
		names = append(names, lineName(platform.Line(bits.TrailingZeros32(set))))
	}
	if set != 0 {
		names = append(names, fmt.Sprintf("%d more", bits.OnesCount32(set)))
	}
	return strings.Join(names, ", ")
}

func lineName(line platform.Line) string {
	source := map[platform.Line]string{
		lineTimerLow: " (timer)", lineTimerHigh: " (high timer)", lineReference: " (reference clock)",
		lineGPIO: " (GPIO)", lineEvents: " (SoC events)", lineOverflow: " (event overflow)",
	}
	return fmt.Sprintf("line %d%s", line, source[line])
}
