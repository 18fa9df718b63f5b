package i2c

// pace has two counters that run freely: one ends the four phases of a bit, the
// other samples the wires for a filter. Each is known by one of its later pulses.
type pace struct {
	divider           tick
	phaseAt, sampleAt tick
}

func newPace(start tick) pace { return pace{divider: 256, phaseAt: start + 1, sampleAt: start} }

func firstFrom(t, pulse, period tick) tick {
	if t <= pulse {
		return pulse
	}
	return pulse + (t-pulse+period-1)/period*period
}

func (p *pace) phaseEnd(from tick) tick { return firstFrom(from, p.phaseAt, p.divider+1) }
func (p *pace) sample(from tick) tick   { return firstFrom(from, p.sampleAt, p.divider/4+1) }

// divide has each counter take a divider when it next runs out.
func (p *pace) divide(from, divider tick) {
	*p = pace{divider, p.phaseEnd(from + 1), p.sample(from)}
}

// awaitRise holds the phases from SCL's release until two samples have seen it high.
// It gives the end of the phase that began a tick before.
func (p *pace) awaitRise(released tick) tick {
	const synchroniser = 2
	seen := p.sample(p.sample(released+synchroniser)+1) + 2
	end, held := p.phaseEnd(released-1), p.phaseEnd(released+3)
	p.phaseAt = held + seen - max(released, held-p.divider-2)
	if end == held {
		return p.phaseAt
	}
	return end
}
