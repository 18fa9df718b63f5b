package cpu

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/csr"
)

// What random programs do beyond computing: devices, transfers, counters, traps and user mode.

const uartBase, gpioOut = 0x1A102080, 0x1A10100C

func (g *generator) excursion(depth int) {
	switch choice := g.IntN(10); {
	case choice < 2:
		g.moveData()
	case choice < 4:
		g.measure()
	case choice < 5:
		g.touchDevice()
	case choice < 6:
		g.transfer()
	case choice < 7:
		g.straight(g.IntN(3))
		g.emit([]uint32{ecall, fence}[g.IntN(2)])
	case choice < 8:
		g.returnWithoutTrap()
	case depth == 0:
		g.userMode()
	}
}

// returnWithoutTrap uses mret as a jump to one of two places, which may turn interrupts on while a line is high.
func (g *generator) returnWithoutTrap() {
	const statusMPIE = 0x80
	g.emit(csrci(csr.MStatus, 8))
	g.straight(g.IntN(20))
	g.li(handlerA, statusMPP|statusMPIE*g.Uint32N(2))
	g.emit(csrw(csr.MStatus, handlerA), andi(handlerB, g.reg(), 4))
	g.emit(auipc(handlerA), add(handlerA, handlerA, handlerB), addi(handlerA, handlerA, 20), csrw(csr.MEPC, handlerA), mret, nop, csrsi(csr.MStatus, 8))
}

// moveData sends the accesses that follow to another bank, as often as not.
func (g *generator) moveData() {
	g.emit(andi(tableIndex, []isa.Reg{handlerSum, g.reg()}[g.IntN(2)], 12))
	g.li(dataPointer, uint32(placeTable))
	g.emit(add(dataPointer, dataPointer, tableIndex), lw(dataPointer, dataPointer, 0))
}

// measure stops, reads, sets and starts the counters in any order, with anything in between.
func (g *generator) measure() {
	for range 1 + g.IntN(6) {
		r, counter := g.reg(), csr.PCCR0+csr.Number(g.IntN(csr.NumCounters))
		g.emit([][]uint32{
			{csrwi(csr.PCMR, isa.Reg(g.IntN(4)))}, {csrwi(csr.PCMR, 3)}, {csrsi(csr.PCMR, 1)}, {csrr(r, csr.PCMR)},
			{addi(tableIndex, 0, 0xFFF), csrw(csr.PCER, tableIndex)}, {csrsi(csr.PCER, r)},
			{csrwi(csr.PCCRAll, 0)}, {addi(tableIndex, 0, 0xFC0), csrw([]csr.Number{csr.PCCRAll, counter}[g.IntN(2)], tableIndex)},
			{csrr(r, counter)}, {csrr(r, csr.PCCR0), add(handlerSum, handlerSum, r)},
		}[g.IntN(10)]...)
		if g.IntN(3) == 0 {
			g.straight(1)
		}
	}
}

func (g *generator) touchDevice() {
	const timerCount = timerBase + 8
	if g.IntN(2) == 0 {
		g.li(tableIndex, gpioOut)
		g.emit(sw(g.reg(), tableIndex, 0))
	} else {
		g.li(tableIndex, timerCount)
		g.emit(lw(g.reg(), tableIndex, 0))
	}
}

func (g *generator) startUART() {
	const clocks, setup, bothWays = uartBase - 0x80, 0x24, 0x306
	g.li(handlerA, clocks)
	g.li(handlerB, (2+g.Uint32N(20))<<16|bothWays)
	g.emit(addi(tableIndex, 0, 1), sw(tableIndex, handlerA, 0), sw(handlerB, handlerA, uartBase-clocks+setup))
}

// transfer has the uDMA read or write a few bytes among the data.
func (g *generator) transfer() {
	const start = 0x10
	r := g.nonZeroReg()
	g.li(tableIndex, uartBase+0x10*g.Uint32N(2))
	g.li(r, uint32(bus.L2Base+g.places[g.IntN(len(g.places))]%0x80000))
	g.emit(sw(r, tableIndex, 0), addi(r, 0, 1+g.Uint32N(12)), sw(r, tableIndex, 4), addi(r, 0, start), sw(r, tableIndex, 8))
}

// userMode runs a few statements behind a PMP that has holes among the data, and that moves.
func (g *generator) userMode() {
	const topOfRange, everything, readOnly = 8, 7, 1
	hole := uint32(g.places[g.IntN(len(g.places))]+bus.Addr(g.IntN(0x60))) / 4
	g.emit(csrci(csr.MStatus, 8), andi(handlerB, handlerSum, 4))
	g.li(handlerA, hole)
	g.emit(add(handlerA, handlerA, handlerB), csrw(csr.PMPAddr0, handlerA), addi(handlerA, handlerA, 1+g.Uint32N(4)), csrw(csr.PMPAddr0+1, handlerA))
	g.li(handlerA, 1<<30-1)
	g.emit(csrw(csr.PMPAddr0+2, handlerA))
	g.li(handlerA, (topOfRange|everything)*0x010001|(topOfRange|readOnly*g.Uint32N(2))<<8)
	g.emit(csrw(csr.PMPCfg0, handlerA), csrwi(csr.MStatus, 0), auipc(handlerA), addi(handlerA, handlerA, 16), csrw(csr.MEPC, handlerA), mret)
	for range 1 + g.IntN(5) {
		g.straight(1 + g.IntN(6))
		[]func(){g.accesses, g.accesses, g.moveData, g.measure, func() { g.hardwareLoop(0) }}[g.IntN(5)]()
	}
	g.emit(ecall, csrsi(csr.MStatus, 8))
}
