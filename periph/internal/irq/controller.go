// Package irq is the interrupt controller.
package irq

import (
	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// The registers. The first three each have a Set and a Clear register further on.
const (
	Mask    = 0x00
	Pending = 0x0C
	Ack     = 0x18
	FIFO    = 0x24
	Set     = 4
	Clear   = 8
)

// Queue is the FIFO of SoC events.
type Queue interface {
	// ReadFIFO is a load from its register.
	ReadFIFO() uint32
	// Lowered follows the taking or clearing of lines, pending or not.
	Lowered(lines uint32)
}

// Controller has the registers for the hub's lines. It also sets one line at each reference edge.
type Controller struct {
	Hub       *port.Hub
	Reference port.Line
	Queue     Queue

	acknowledged uint32
}

// Run implements port.Runner.
func (c *Controller) Run() {
	c.Reference.Raise()
	c.Retime()
}

// CatchUp implements port.Clocked.
func (c *Controller) CatchUp() { c.Hub.CatchUpLines(^uint32(0)) }

// Retime implements port.Clocked.
func (c *Controller) Retime() {
	c.Reference.FollowReference(true)
	c.Reference.Expect(c.Hub.NextEdge())
}

// Acknowledge tells that the core takes a line.
func (c *Controller) Acknowledge(line platform.Line) {
	bit := uint32(1) << (line % 32)
	c.Hub.CatchUpLines(bit)
	mask, pending := c.Hub.Lines()
	c.Hub.SetLines(mask, pending&^bit)
	c.acknowledged |= bit
	c.Queue.Lowered(bit)
}

// lines are up to date: a line that is pending has nothing to catch up with.
func (c *Controller) lines() (mask, pending uint32) {
	_, pending = c.Hub.Lines()
	c.Hub.CatchUpLines(^pending)
	return c.Hub.Lines()
}

func (c *Controller) Read(offset uint32) (uint32, error) {
	switch mask, pending := c.lines(); {
	case offset == Mask:
		return mask, nil
	case offset == Pending:
		return pending, nil
	case offset == Ack:
		return c.acknowledged, nil
	case offset == FIFO:
		return c.Queue.ReadFIFO(), nil
	case offset > FIFO:
		return 0, nil
	}
	return 0, port.ErrNoRegister
}

// Steady implements port.Device.
func (c *Controller) Steady(offset uint32) bus.Cycle {
	if offset == FIFO {
		return 0
	}
	_, pending := c.Hub.Lines()
	return c.Hub.NextRise(^pending)
}

func (c *Controller) Write(offset, word uint32) error {
	set, lowered := word, ^word
	switch offset % (Pending - Mask) {
	case Set:
		lowered = 0
	case Clear:
		set, lowered = 0, word
	}
	switch {
	case offset < Pending:
		mask, pending := c.lines()
		c.Hub.SetLines(mask&^lowered|set, pending)
	case offset < Ack:
		c.Hub.CatchUpLines(lowered | set)
		mask, pending := c.Hub.Lines()
		c.Hub.SetLines(mask, pending&^lowered|set)
		c.Queue.Lowered(lowered)
	case offset < FIFO:
		c.acknowledged = c.acknowledged&^lowered | set
	}
	return nil
}
