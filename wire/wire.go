// Package wire is what the chip and the board around it share: the wires, and
// the interfaces of the parts on its SPI and I2C buses. All times are guest time.
package wire

import (
	"fmt"
	"time"
)

// Wire is one signal of the chip.
type Wire uint8

// The wires. Those of a kind are numbered in a row, so GPIO0 + 3 is gpio3.
const (
	// GPIO0 is the first of 32 pins.
	GPIO0 Wire = 0
	// PWM0 is the first of the advanced timer's 16 outputs, four to a timer.
	PWM0 Wire = GPIO0 + 32
	// IRQ0 is the first of 32 interrupt lines, which are high while they are pending.
	IRQ0 Wire = PWM0 + 16

	UARTTx Wire = IRQ0 + 32
	UARTRx Wire = UARTTx + 1

	SPIClock Wire = UARTRx + 1
	// SPIData0 is the first of four data lines. The first two are MOSI and MISO.
	SPIData0 Wire = SPIClock + 1
	// SPISelect0 is the first of four chip selects, which are active low.
	SPISelect0 Wire = SPIData0 + 4

	I2C0Clock Wire = SPISelect0 + 4
	I2C0Data  Wire = I2C0Clock + 1
	I2C1Clock Wire = I2C0Data + 1
	I2C1Data  Wire = I2C1Clock + 1

	// Count is how many wires there are.
	Count = int(I2C1Data) + 1
)

// String gives the name that the wire has in a VCD.
func (w Wire) String() string {
	switch {
	case w < PWM0:
		return fmt.Sprintf("gpio%d", w-GPIO0)
	case w < IRQ0:
		return fmt.Sprintf("pwm%d_%d", (w-PWM0)/4, (w-PWM0)%4)
	case w < UARTTx:
		return fmt.Sprintf("irq%d", w-IRQ0)
	case int(w) < Count:
		return [...]string{
			"uart_tx", "uart_rx",
			"spi_sck", "spi_mosi", "spi_miso", "spi_io2", "spi_io3", "spi_cs0", "spi_cs1", "spi_cs2", "spi_cs3",
			"i2c0_scl", "i2c0_sda", "i2c1_scl", "i2c1_sda",
		}[w-UARTTx]
	}
	return fmt.Sprintf("wire %d", uint8(w))
}

// Change is a wire taking a level.
type Change struct {
	At   time.Duration
	Wire Wire
	High bool
}

// Waveform is what the wires did from one time up to another.
type Waveform struct {
	// From is the To of the waveform before. It is earlier if the machine has gone back and taken another course.
	From, To time.Duration
	// Changes are in order of time. They begin with the level of every wire
	// in the first waveform, and in the first of another course.
	Changes []Change
}
