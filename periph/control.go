package periph

// Registers of SoC control.
const (
	controlBootAddress = 0x04
	controlPadFunction = 0x10
	controlPadConfig   = 0x20
	controlPadsEnd     = 0x60
	controlCluster     = 0x70
	controlJTAG        = 0x74
	controlStatus      = 0xA0
	controlStatusCopy  = 0xC0
)

const (
	padConfigBits = 0x1F1F1F1F
	// statusExit is the bit of the status register by which firmware ends the run.
	statusExit = 1 << 31
)

type control struct {
	bootAddress, cluster, jtag, status uint32

	padFunction [4]uint32
	padConfig   [16]uint32
	// gpioPads has a bit for each GPIO pin whose pad is given to it.
	gpioPads uint32
}

func (b *Board) readControl(offset uint32) uint32 {
	c := &b.control
	switch {
	case offset == controlBootAddress:
		return c.bootAddress
	case offset == controlJTAG:
		return c.jtag
	case offset == controlStatus:
		return c.status
	case !b.rules.keepsPads:
	case offset == controlStatusCopy:
		return c.status
	case offset == controlCluster:
		return c.cluster
	case offset >= controlPadFunction && offset < controlPadConfig:
		return c.padFunction[(offset-controlPadFunction)/4]
	case offset >= controlPadConfig && offset < controlPadsEnd:
		return c.padConfig[(offset-controlPadConfig)/4]
	}
	return 0
}

func (b *Board) writeControl(offset, word uint32) (status uint32, exit bool) {
	c := &b.control
	switch {
	case offset == controlBootAddress:
		c.bootAddress = word
	case offset == controlJTAG:
		c.jtag = word & 0xFF
	case offset == controlStatus:
		c.status = word
		return word &^ statusExit, word&statusExit != 0
	case !b.rules.keepsPads:
	case offset == controlCluster:
		c.cluster = word & 0xF
	case offset >= controlPadFunction && offset < controlPadConfig:
		c.padFunction[(offset-controlPadFunction)/4] = word
		c.findGPIOPads()
		b.padsChanged()
	case offset >= controlPadConfig && offset < controlPadsEnd:
		c.padConfig[(offset-controlPadConfig)/4] = word & padConfigBits
	}
	return 0, false
}

func (c *control) findGPIOPads() {
	const gpioFunction = 1
	c.gpioPads = 0
	for pin := range 32 {
		pad := pin
		if pin >= 26 {
			pad += 7
		}
		if c.padFunction[pad/16]>>(pad%16*2)&3 == gpioFunction {
			c.gpioPads |= 1 << pin
		}
	}
}
