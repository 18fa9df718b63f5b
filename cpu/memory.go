package cpu

import (
	"encoding/binary"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/isa"
	"github.com/pulpemu/pulpemu/cpu/internal/timing"
)

// Unalias gives the address in L2 for one in its alias, and any other unchanged.
func (h *Hart) Unalias(addr bus.Addr) bus.Addr {
	if uint32(addr) < h.config.Memory.Alias {
		return addr + bus.L2Base
	}
	return addr
}

// fetch gives the instruction at pc in the low bits. On an error it gives an illegal one.
func (h *Hart) fetch(pc bus.Addr) (uint32, error) {
	if at := uint32(pc - bus.L2Base); at < h.config.Memory.Size-2 {
		return binary.LittleEndian.Uint32(h.arena.RAM[at:]), nil
	}
	low, err := h.fetchHalf(pc)
	var high uint16
	if err == nil && isa.Length(low) == 4 {
		high, err = h.fetchHalf(pc + 2)
	}
	if err != nil {
		return 0, err
	}
	return uint32(high)<<16 | uint32(low), nil
}

func (h *Hart) fetchHalf(addr bus.Addr) (uint16, error) {
	if h.config.Memory.FetchAlias {
		addr = h.Unalias(addr)
	}
	if h.ram.Holds(addr, 2) {
		return binary.LittleEndian.Uint16(h.arena.RAM[addr-bus.L2Base:]), nil
	}
	return h.platform.Fetch(addr)
}

func (h *Hart) place(pc bus.Addr) timing.Place {
	if pc&2 == 0 {
		return timing.Place{PC: pc}
	}
	low, _ := h.fetchHalf(pc)
	return timing.PlaceOf(pc, low)
}

// access carries out the load or store being stepped. It reports false if the bus never answers.
func (h *Hart) access() bool {
	c := &h.current
	in := &c.inst
	first := min(in.Size, 4-uint8(c.addr&3))
	data := h.arena.Regs[in.Rs2]
	value, ok := h.transfer(c.addr, first, data)
	if ok && first < in.Size {
		var upper uint32
		upper, ok = h.transfer(c.addr+bus.Addr(first), in.Size-first, data>>(8*first)|data<<(32-8*first))
		value = value&(1<<(8*first)-1) | upper<<(8*first)
	}
	if !ok {
		return false
	}
	if in.Is(isa.PostIncrement) {
		h.write(in.Rs1, c.base)
	}
	h.write(in.Rd, alu.Extend(in, value))
	return true
}

// transfer moves the part of an access that lies in one word.
func (h *Hart) transfer(addr bus.Addr, size uint8, data uint32) (value uint32, ok bool) {
	op := &h.current.op
	store, t := op.Inst.Class == isa.ClassStore, &op.Transfer[op.Transfers]
	t.Addr = h.Unalias(addr)
	if at := uint32(t.Addr - bus.L2Base); at < h.config.Memory.Size {
		value = binary.LittleEndian.Uint32(h.arena.RAM[at:])
		if changed := (value ^ data) << (32 - 8*size) >> (32 - 8*size); store && changed != 0 {
			binary.LittleEndian.PutUint32(h.arena.RAM[at:], value^changed)
			h.cache.Rewritten(at, uint32(size))
			h.probe.stored = true
		}
	} else if value, ok = h.accessDevice(t, size, store, data); !ok {
		return 0, false
	}
	op.Transfers++
	return value, true
}
