package session

import (
	"fmt"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/soc"
)

// conflictsRow gives the figure and the remark of --stats. Fetch and data win in turn, and the
// prefetch buffer hides most of fetch's losses, so the losses of data are about the cycles lost.
func conflictsRow(m *soc.Machine) (value, remark string) {
	if !m.Config().BankConflicts {
		return "-", "not counted"
	}
	events := m.Events()
	conflicts := events[csr.Contention]
	return grouped(conflicts), fmt.Sprintf("loads and stores that waited for a bank: about %.1f%% of the active cycles",
		100*float64(conflicts)/float64(max(events[csr.Cycles], 1)))
}

// placementAdvice says what lies in a bank with the code, if moving it would pay.
func placementAdvice(m *soc.Machine) string {
	const sp, worthwhile = 2, 0.005
	if events := m.Events(); float64(events[csr.Contention]) <= worthwhile*float64(events[csr.Cycles]) {
		return ""
	}
	img := m.Image()
	code, codeSize := img.SectionRange(".text")
	if codeSize == 0 {
		code, codeSize = img.Entry, 2
	}
	var shared []string
	for _, bank := range []struct {
		name      string
		low, high bus.Addr
	}{
		{"private bank 0", bus.L2Base, bus.L2Base + 0x7FFF},
		{"private bank 1", bus.L2Base + 0x8000, bus.L2Base + 0xFFFF},
		{"the interleaved banks", bus.L2Base + 0x10000, bus.L2Base + 0x8FFFF},
	} {
		holds := func(addr bus.Addr, size uint32) bool {
			return size != 0 && addr <= bank.high && addr+bus.Addr(size) > bank.low
		}
		var others []string
		for _, name := range []string{".rodata", ".data", ".sdata", ".bss", ".heap"} {
			if holds(img.SectionRange(name)) {
				others = append(others, name)
			}
		}
		if holds(bus.Addr(m.Reg(sp))-1, 1) {
			others = append(others, "the stack")
		}
		if holds(code, codeSize) && len(others) != 0 {
			shared = append(shared, fmt.Sprintf("%s (%v to %v) with %s", bank.name, bank.low, bank.high, strings.Join(others, ", ")))
		}
	}
	text := "Moving data to a bank without code would save most of the conflicts"
	if len(shared) != 0 {
		text += "; the code shares\n  " + strings.Join(shared, "\n  ")
	}
	return text
}
