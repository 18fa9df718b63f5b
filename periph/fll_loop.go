package periph

// fllLoop is one of GVSoC's FLLs during one reference period.
type fllLoop struct {
	registers [4]uint32
	code      uint16 // what drives the oscillator
	locked    bool
	count     uint8 // towards locking or unlocking
}

func fllLoopAtReset() fllLoop {
	f := fllLoop{registers: [4]uint32{fllConf1: 0x454C05F5, fllConf2: 0x02004109}, code: 332}
	f.nextPeriod()
	return f
}

func (f *fllLoop) oscillatorHz() uint64 {
	c := int64(f.code)
	switch {
	case c < 219:
		return 1
	case c < 512:
		return uint64(3674*c*c - 752_000*c - 11_237_100)
	}
	return uint64(-445*c*c + 2_590_000*c - 642_570_000)
}

func (f *fllLoop) waitsForLock() bool {
	return f.registers[fllConf1]&(fllClosedLoop|fllGated) == fllClosedLoop|fllGated
}

// outputPeriod is in picoseconds, and 0 while the clock stands still.
func (f *fllLoop) outputPeriod() uint64 {
	hz := f.oscillatorHz() >> fllDivider(f.registers[fllConf1])
	if hz == 0 || f.waitsForLock() && !f.locked {
		return 0
	}
	return 1e12 / hz
}

func (f *fllLoop) deviation() int32 {
	return int32(fllFactor(f.registers[fllConf1])) - int32(f.registers[fllStatus])
}

// nextPeriod does what the FLL does at a rising reference edge.
func (f *fllLoop) nextPeriod() {
	f.registers[fllStatus] = uint32(f.oscillatorHz() / edgesPerSecond)
	if f.registers[fllConf1]&fllClosedLoop != 0 {
		const integratorBits = 0xFFFFF << 6
		integrator := &f.registers[fllIntegrator]
		if gain := f.registers[fllConf2] & 15; gain < 10 {
			sum := *integrator + uint32(f.deviation()<<10>>gain)<<6
			*integrator = *integrator&^integratorBits | sum&integratorBits
		}
		f.code = uint16(*integrator >> 16 & 0x3FF)
	}
	f.checkLock()
}

func (f *fllLoop) checkLock() {
	conf2 := f.registers[fllConf2]
	near := max(f.deviation(), -f.deviation()) <= int32(conf2>>16&0xFFF)
	if !f.waitsForLock() || near == f.locked {
		return
	}
	needed := conf2 >> 10 & 63
	if f.locked {
		needed = conf2 >> 4 & 63
	}
	// A count that has passed its mark never meets it, however far it goes on.
	if f.count = min(f.count+1, 64); uint32(f.count) == needed {
		f.locked, f.count = !f.locked, 0
	}
}

func (f *fllLoop) write(register, word uint32) {
	f.registers[register] = word
	closed := f.registers[fllConf1]&fllClosedLoop != 0
	if register == fllConf1 && !closed {
		f.code = uint16(word >> 16 & 0x3FF)
	}
	if register == fllConf1 || register == fllIntegrator && closed {
		f.locked = false
	}
	f.checkLock()
}
