package wire

import "time"

// SPIPart is a chip on one of the SPI master's chip selects. It works in bytes,
// most significant bit first, in whichever clock mode the master uses.
type SPIPart interface {
	// Select says that the chip select has fallen, and gives the part's side of the first byte.
	Select(at time.Duration) Reply
	// Receive takes the byte that has just been shifted in, and gives the part's side of the next.
	Receive(at time.Duration, b byte) Reply
	// Deselect says that the chip select has risen, and whether that cut a byte short.
	Deselect(at time.Duration, midByte bool)
}

// Reply is what an SPIPart does during one byte. The zero value listens on MOSI and drives nothing.
type Reply struct {
	// Data is shifted out, unless Lanes is QuadIn.
	Data  byte
	Lanes Lanes
}

// Lanes says which data lines carry a byte.
type Lanes uint8

// The uses of the data lines.
const (
	// Single takes eight clocks, in on MOSI and out on MISO.
	Single Lanes = iota
	// QuadIn takes two clocks, in on all four lines.
	QuadIn
	// QuadOut takes two clocks, out on all four lines.
	QuadOut
)

// I2CPart is a chip on an I2C bus, at one or more 7-bit addresses.
type I2CPart interface {
	// Start follows a start or repeated start with one of the part's addresses, and says whether it acknowledges.
	Start(at time.Duration, address uint8, read bool) (acknowledged bool)
	// Write takes a byte from the master.
	Write(at time.Duration, b byte) (acknowledged bool)
	// Read gives the next byte for the master.
	Read(at time.Duration) byte
	// Stop follows a stop, if the part acknowledged the last start.
	Stop(at time.Duration)
}
