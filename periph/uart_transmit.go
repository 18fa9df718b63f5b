package periph

const (
	// The chip reads nine bytes ahead, the one on the wire included. The first
	// is read, and its start bit begins, so many ticks after the CFG write holds.
	bytesAhead     = 9
	byteFetchDelay = 4
	byteStartDelay = 10

	// GVSoC reads eight words ahead.
	wordsAhead     = 8
	wordFetchDelay = 3
)

// transmitter sends what its channel has read ahead from L2.
type transmitter struct {
	channel
	queue        [4 * wordsAhead]queuedByte
	head, length uint8
	words        uint8

	// fetchAt is when the channel next reads.
	fetchAt tick
	// The frame of the first queued byte begins at startAt, and the far end has it at sendAt.
	startAt, sendAt tick
	// The last stop bit sent begins at stopAt and lasts stopTicks.
	stopAt, stopTicks tick
}

type queuedByte struct {
	data     byte
	endsWord bool
}

func (t *transmitter) due() tick { return min(t.fetchAt, t.sendAt) }

func (t *transmitter) push(q queuedByte) {
	t.queue[(t.head+t.length)%uint8(len(t.queue))] = q
	t.length++
}

func (t *transmitter) pop() queuedByte {
	q := t.queue[t.head]
	t.head = (t.head + 1) % uint8(len(t.queue))
	t.length--
	t.sendAt = neverTick
	return q
}

func (b *Board) transmitterBusy() bool {
	t := &b.uart.tx
	if !b.rules.byteDMA {
		return t.length > 0
	}
	return t.sendAt != neverTick && b.clocks.tickAt(b.now) >= t.startAt
}

// wakeTransmitter follows a write that may have given it work.
func (b *Board) wakeTransmitter(now tick) {
	t := &b.uart.tx
	if !t.running && t.length == 0 {
		return
	}
	if b.rules.byteDMA {
		t.fetchAt = min(t.fetchAt, now+byteFetchDelay)
	} else {
		t.fetchAt = min(t.fetchAt, now+wordFetchDelay)
	}
}

// transmitBytes is the chip's transmitter. A transfer ends when its last byte has been read.
func (b *Board) transmitBytes(now tick) {
	t := &b.uart.tx
	start := now + byteStartDelay - byteFetchDelay
	if t.sendAt == now {
		b.emit(toUART, b.uart.format.clip(t.pop().data))
		if t.length > 0 {
			start = now + 1 // one idle cycle parts two frames
		}
	}
	t.fetchAt = neverTick
	for t.running && t.length < bytesAhead {
		t.push(queuedByte{data: b.moveByte(&t.channel, 0, false)})
		if t.current.left == 0 {
			b.finishTransfer(&t.channel, eventSent)
		}
	}
	if t.sendAt == neverTick && t.length > 0 && b.uart.setup&setupTransmit != 0 {
		t.startAt, t.sendAt = start, start+1+b.frameTicks() // the start bit is a cycle longer
	}
}

// transmitWords is GVSoC's transmitter. A transfer ends when a word, its own or
// not, is finished and all of its words have been read.
func (b *Board) transmitWords(now tick) {
	t, format := &b.uart.tx, b.uart.format
	enabled := b.uart.setup&setupTransmit != 0
	bit := tick(1) // a disabled transmitter drops a bit in every cycle
	if enabled {
		bit = b.bitTicks()
	}

	if t.sendAt == now {
		q := t.pop()
		if enabled {
			b.emit(toUART, format.clip(q.data))
		}
		t.stopAt, t.stopTicks = now+format.tailBits()*bit, bit
		if q.endsWord {
			t.words--
			if t.running && t.current.left == 0 {
				b.finishTransfer(&t.channel, eventSent)
			}
			b.wakeTransmitter(now)
		}
	} else {
		t.fetchAt = neverTick
		b.fetchWords()
	}

	if t.sendAt == neverTick && t.length > 0 {
		// GVSoC's peripheral clock stands while the line is idle, so the last stop
		// bit still has its whole length to run when new data comes.
		t.startAt = max(t.stopAt, now) + max(t.stopTicks, 1)
		t.sendAt = t.startAt + format.dataBits()*bit
	}
}

func (b *Board) fetchWords() {
	t := &b.uart.tx
	for t.running && t.current.left == 0 && t.length == 0 {
		b.finishTransfer(&t.channel, eventSent)
	}
	for ; t.running && t.current.left > 0 && t.words < wordsAhead; t.words++ {
		for n := min(t.current.left, 4); n > 0; n-- {
			t.push(queuedByte{data: b.moveByte(&t.channel, 0, false), endsWord: n == 1})
		}
	}
}

// Drain lets the UART finish its transfers after the firmware has exited.
func (b *Board) Drain() {
	t := &b.uart.tx
	t.mode &^= channelContinuous
	for t.due() < neverTick && b.failure == nil {
		b.rules.transmit(b, t.due())
	}
	b.scheduleUART()
	b.settle()
}
