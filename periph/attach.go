package periph

import (
	"fmt"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/platform"
	"github.com/pulpemu/pulpemu/periph/internal/port"
)

// attached are the devices of a library user. They share one alarm.
type attached struct {
	bus.Map
	hub     *port.Hub
	alarm   port.Alarm
	devices []*attachedDevice
}

type attachedDevice struct {
	bus.Device
	timed bus.Timed // or nil
	next  bus.Cycle
	// reset puts it back as it was attached.
	reset func()
}

// Attach adds a device where there is no memory and no modelled device. It may
// stand in for one that is not modelled, such as the camera interface.
func (b *Board) Attach(base bus.Addr, size uint32, d bus.Device) error {
	start, end := uint64(base), uint64(base)+uint64(size)
	l2 := uint64(bus.L2Base)
	if start < uint64(b.aliasSize) || start < l2+uint64(b.ram.Size()) && end > l2 {
		return fmt.Errorf("a device at %v overlaps L2 or its alias", base)
	}
	for i := range b.slots {
		s := &b.slots[i]
		last := uint64(s.at.base) + uint64(s.at.last)
		for a := max(start&^(windowBlock-1), uint64(s.at.base)); s.modelled() && a < end && a <= last; a += windowBlock {
			if s.at.holds(bus.Addr(a)) {
				return fmt.Errorf("a device at %v overlaps %s", base, s.name)
			}
		}
	}
	if d == nil {
		return b.attached.Attach(base, size, nil) // which says so
	}
	device := &attachedDevice{Device: d, next: bus.Never}
	if err := b.attached.Attach(base, size, device); err != nil {
		return err
	}
	if device.timed, _ = d.(bus.Timed); device.timed != nil {
		device.next = 0
	}
	device.reset = device.save()
	b.attached.devices = append(b.attached.devices, device)
	b.attached.schedule()
	b.hub.Settle()
	return nil
}

func (b *Board) serveAttached(d *attachedDevice, offset uint32) platform.Reply {
	a, reply := &b.access, platform.Reply{Wait: b.deviceWait}
	if d.timed != nil {
		b.hub.Advance(a.At)
		a.At = b.hub.Now
	}
	var err error
	if a.Write {
		err = d.Write(offset, a.Size, lowBytes(a.Value, a.Size), a.At)
	} else {
		reply.Value, err = d.Read(offset, a.Size, a.At)
		reply.Value = lowBytes(reply.Value, a.Size)
	}
	if err != nil {
		reply.Err = fmt.Errorf("%s failed: %w", b.describe(), err)
	} else if d.timed != nil {
		d.next = a.At
		b.attached.Run()
		b.hub.Settle()
	}
	return reply
}

func (a *attached) Run() {
	for _, d := range a.devices {
		if d.next <= a.hub.Now {
			lines, next := d.timed.Advance(a.hub.Now)
			mask, pending := a.hub.Lines()
			a.hub.SetLines(mask, pending|lines)
			d.next = max(next, a.hub.Now+1)
		}
	}
	a.schedule()
}

func (a *attached) schedule() { a.alarm.Set(a.next()) }

func (a *attached) next() bus.Cycle {
	next := bus.Never
	for _, d := range a.devices {
		next = min(next, d.next)
	}
	return next
}

func (d *attachedDevice) save() func() {
	next, restore := d.next, func() {}
	if saver, ok := d.Device.(bus.Saver); ok {
		restore = saver.Save()
	}
	return func() {
		d.next = next
		restore()
	}
}

func (a *attached) save() (saved []func()) {
	for _, d := range a.devices {
		saved = append(saved, d.save())
	}
	return saved
}

// restore resets the devices that were attached later.
func (a *attached) restore(saved []func()) {
	for i, d := range a.devices {
		if i < len(saved) {
			saved[i]()
		} else {
			d.reset()
		}
	}
	a.schedule()
	a.hub.Settle()
}
