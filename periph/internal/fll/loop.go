package fll

// loop is one of GVSoC's FLLs during one reference period.
type loop struct {
	registers [4]uint32
	code      uint16 // what drives the oscillator
	locked    bool
	count     uint8 // towards locking or unlocking
}

func loopAtReset() loop {
	f := loop{registers: [4]uint32{conf1: 0x454C05F5, conf2: 0x02004109}, code: 332}
	f.nextPeriod()
	return f
}

func (f *loop) oscillatorHz() uint64 {
	c := int64(f.code)
	switch {
	case c < 219:
		return 1
	case c < 512:
		return uint64(3674*c*c - 752_000*c - 11_237_100)
	}
	return uint64(-445*c*c + 2_590_000*c - 642_570_000)
}

func (f *loop) waitsForLock() bool {
	return f.registers[conf1]&(ClosedLoop|Gated) == ClosedLoop|Gated
}

// outputPeriod is in picoseconds, and 0 while the clock stands still.
func (f *loop) outputPeriod() uint64 {
	hz := f.oscillatorHz() >> divider(f.registers[conf1])
	if hz == 0 || f.waitsForLock() && !f.locked {
		return 0
	}
	return 1e12 / hz
}

func (f *loop) deviation() int32 {
	return int32(factor(f.registers[conf1])) - int32(f.registers[status])
}

// nextPeriod does what the FLL does at a rising reference edge.
func (f *loop) nextPeriod() {
	f.registers[status] = uint32(f.oscillatorHz() / edgesPerSecond)
	if f.registers[conf1]&ClosedLoop != 0 {
		const integratorBits = 0xFFFFF << 6
		register := &f.registers[integrator]
		if gain := f.registers[conf2] & 15; gain < 10 {
			sum := *register + uint32(f.deviation()<<10>>gain)<<6
			*register = *register&^integratorBits | sum&integratorBits
		}
		f.code = uint16(*register >> 16 & 0x3FF)
	}
	f.checkLock()
}

func (f *loop) checkLock() {
	limits := f.registers[conf2]
	near := max(f.deviation(), -f.deviation()) <= int32(limits>>16&0xFFF)
	if !f.waitsForLock() || near == f.locked {
		return
	}
	needed := limits >> 10 & 63
	if f.locked {
		needed = limits >> 4 & 63
	}
	// A count that has passed its mark never meets it, however far it goes on.
	if f.count = min(f.count+1, 64); uint32(f.count) == needed {
		f.locked, f.count = !f.locked, 0
	}
}

func (f *loop) write(register, word uint32) {
	f.registers[register] = word
	closed := f.registers[conf1]&ClosedLoop != 0
	if register == conf1 && !closed {
		f.code = uint16(word >> 16 & 0x3FF)
	}
	if register == conf1 || register == integrator && closed {
		f.locked = false
	}
	f.checkLock()
}
