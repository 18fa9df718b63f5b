package periph

const (
	// idleLineTicks is how long a line with nothing on it is left alone: about a millisecond.
	idleLineTicks = 50_000
	// mostDeferrals is how many of the transmitter's steps the far end waits through
	// before it talks over firmware that never stops sending.
	mostDeferrals = 8192
)

// receiver has a far end that sends only while the firmware is ready, so no
// byte is lost: one frame time after that begins, the host is asked for a byte.
type receiver struct {
	channel
	// data waits to be read while valid. Wanted says that the firmware has looked for more.
	data          byte
	valid, wanted bool

	due, askedAt tick
	deferrals    int
	// streaming says that the host had a byte when last asked, and ended that it never will.
	streaming, ended bool
}

func (r *receiver) busy() bool { return r.streaming && r.due != neverTick }

func (b *Board) polledReceive() bool {
	return b.rules.byteDMA && (b.uart.setup&setupPolled != 0 || b.uart.interruptEnable&1 != 0)
}

func (b *Board) readyToReceive() bool {
	r := &b.uart.rx
	switch {
	case !b.rules.byteDMA:
		return r.running
	case b.uart.setup&(setupReceive|setupFlush) != setupReceive:
		return false
	case b.polledReceive():
		return r.wanted
	}
	return r.running
}

// listen starts or cancels a frame after anything that bears on readiness.
func (b *Board) listen(now tick) {
	r := &b.uart.rx
	if r.valid && r.running && !b.polledReceive() {
		r.valid = false
		b.storeReceived(r.data)
	}
	for r.running && r.current.left == 0 {
		b.finishTransfer(&r.channel, eventReceived)
	}
	if r.ended || !b.readyToReceive() {
		r.due = neverTick
	} else if r.due == neverTick {
		r.due = max(now, r.askedAt) + b.frameTicks()
	}
}

func (b *Board) receive(now tick) {
	r := &b.uart.rx
	// Scripted input hears the firmware out first. A program on a pipe that waits
	// for a reply would otherwise be awaited itself, with the reply half sent.
	if sending := b.uart.tx.due(); sending == neverTick || !b.input.scripted {
		r.deferrals = 0
	} else if r.deferrals < mostDeferrals {
		r.deferrals++
		r.due = sending
		return
	}

	data, answer := b.takeInput(now)
	r.due, r.askedAt = neverTick, now
	r.streaming, r.ended = answer == gotByte, answer == endOfInput
	switch {
	case answer == nothingYet:
		r.due = now + max(b.frameTicks(), idleLineTicks)
	case answer == endOfInput:
	case b.polledReceive():
		r.data, r.valid, r.wanted = b.uart.format.clip(data), true, false
	default:
		b.storeReceived(b.uart.format.clip(data))
	}
	b.listen(now)
}

func (b *Board) storeReceived(data byte) {
	r := &b.uart.rx
	b.moveByte(&r.channel, data, true)
	if r.current.left == 0 {
		b.finishTransfer(&r.channel, eventReceived)
	}
}
