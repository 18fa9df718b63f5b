package periph

import (
	"math/bits"

	"github.com/pulpemu/pulpemu/bus"
)

// GPIO registers, by word.
const (
	gpioDirection = iota
	gpioEnable
	gpioInput
	gpioOutput
	gpioSet
	gpioClear
	gpioInterruptEnable
	gpioTypeLow
	gpioTypeHigh
	gpioStatus
	gpioRegisters = gpioStatus + 5 // four of pad configuration follow
)

// synchroniserDelay is how long a pad's level takes to reach the input register.
const synchroniserDelay = 3

// gpio is 32 pins with nothing connected: a pin that is driven reads its own level.
type gpio struct {
	registers [gpioRegisters]uint32
	sampleAt  bus.Cycle
}

func (g *gpio) read(offset uint32) (uint32, bool) {
	register := offset / 4
	if register >= gpioRegisters || register == gpioSet || register == gpioClear {
		return 0, false
	}
	return g.registers[register], true
}

func (b *Board) loadedGPIO(offset uint32) {
	if offset/4 == gpioStatus && b.rules.padInputs {
		b.gpio.registers[gpioStatus] = 0
	}
}

func (b *Board) writeGPIO(offset, word uint32) bool {
	r := &b.gpio.registers
	register := offset / 4
	switch {
	case register >= gpioRegisters:
		return false
	case register == gpioInput:
	case !b.rules.padInputs:
		if register == gpioSet || register == gpioClear {
			return false
		}
		r[register] = word
		b.mirrorOutputs()
		return true
	case register == gpioSet:
		r[gpioOutput] |= word
	case register == gpioClear:
		r[gpioOutput] &^= word
	case register != gpioStatus:
		r[register] = word
	}
	b.padsChanged()
	return true
}

// mirrorOutputs is GVSoC's input path, which raises an event for each pin.
func (b *Board) mirrorOutputs() {
	r := &b.gpio.registers
	for range bits.OnesCount32(b.gpio.takeInput(r[gpioOutput], r[gpioInterruptEnable])) {
		b.signalGPIO()
	}
}

func (b *Board) padsChanged() {
	if b.rules.padInputs && b.padLevels() != b.gpio.registers[gpioInput] {
		b.gpio.sampleAt = min(b.gpio.sampleAt, b.now+synchroniserDelay)
	}
}

// padLevels is what the input register would become. A group of four pins is
// clocked only while one of them is enabled.
func (b *Board) padLevels() uint32 {
	r := &b.gpio.registers
	enabled := r[gpioEnable]
	clocked := (enabled | enabled>>1 | enabled>>2 | enabled>>3) & 0x11111111 * 15
	return r[gpioInput]&^clocked | r[gpioOutput]&r[gpioDirection]&b.control.gpioPads&clocked
}

func (b *Board) samplePins() {
	r := &b.gpio.registers
	b.gpio.sampleAt = bus.Never
	if b.gpio.takeInput(b.padLevels(), r[gpioInterruptEnable]&r[gpioEnable]) != 0 {
		b.signalGPIO()
	}
}

// takeInput gives the watched pins whose edge is of the type they wait for.
func (g *gpio) takeInput(levels, watched uint32) (triggered uint32) {
	const bothEdges = 2 // 0 is falling and 1 rising, like the level after the edge
	r := &g.registers
	for changed := (levels ^ r[gpioInput]) & watched; changed != 0; changed &= changed - 1 {
		pin := bits.TrailingZeros32(changed)
		if kind := r[gpioTypeLow+pin/16] >> (pin % 16 * 2) & 3; kind == bothEdges || kind == levels>>pin&1 {
			triggered |= 1 << pin
		}
	}
	r[gpioInput] = levels
	r[gpioStatus] |= triggered
	return triggered
}

func (b *Board) signalGPIO() {
	b.lines.raise(lineGPIO)
	b.raiseEvent(b.rules.gpioEvent)
}
