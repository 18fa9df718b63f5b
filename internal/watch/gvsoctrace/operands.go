package gvsoctrace

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/soc"
)

const firstFloatRegister, registerCount = 32, 64

func registerName(n int) string {
	switch {
	case n == 0:
		return "0"
	case n >= firstFloatRegister:
		return "f" + strconv.Itoa(n-firstFloatRegister)
	}
	return soc.RegisterValue{Reg: n}.Name()
}

// respell turns an instruction from an assembler's notation into GVSoC's, which
// has every operand of a compressed instruction, offsets in place of targets,
// and unsigned constants in hexadecimal.
func respell(mnemonic, operands string, pc bus.Addr, raw uint32) (string, string) {
	const nop = 0x00000013
	if raw == nop {
		return "nop", ""
	}
	given := strings.FieldsFunc(operands, func(r rune) bool { return r == ',' || r == ' ' })
	for i := range given {
		given[i] = renameRegisters(given[i])
	}
	at := func(i int) string {
		if i < len(given) {
			return given[i]
		}
		return "0"
	}
	number := func(i int) uint32 {
		n, _ := strconv.ParseInt(at(i), 0, 64)
		return uint32(n)
	}
	offset := func(i int) string { return strconv.Itoa(int(int32(number(i) - uint32(pc)))) }
	hex := func(n uint32) string { return fmt.Sprintf("%#x", n) }

	list := given
	switch mnemonic {
	case "lui", "auipc":
		list = []string{at(0), hex(number(1) << 12)}
	case "jal":
		list = []string{at(0), offset(1)}
	case "jalr":
		displacement, base, _ := strings.Cut(strings.TrimSuffix(at(1), ")"), "(")
		list = []string{at(0), base, displacement}
	case "beq", "bne", "blt", "bge", "bltu", "bgeu":
		list = []string{at(0), at(1), offset(2)}
	case "p.beqimm", "p.bneimm":
		list = []string{at(0), offset(2), at(1)}
	case "slli", "srli", "srai":
		list = []string{at(0), at(1), hex(number(2))}
	case "csrrw", "csrrs", "csrrc":
		list = []string{at(0), at(2), hex(raw >> 20)}
	case "csrrwi", "csrrsi", "csrrci":
		list = []string{at(0), hex(number(2)), hex(raw >> 20)}
	case "fence":
		list = []string{hex(raw >> 20 & 0xFF)}
	case "fence.i", "ecall", "ebreak":
		list = []string{"0", "0", strconv.Itoa(int(raw >> 20))}
	case "c.nop", "c.ebreak":
		list = []string{"0", "0", "0"}
	case "c.addi", "c.addi16sp", "c.andi", "c.add", "c.sub", "c.and", "c.or", "c.xor":
		list = []string{at(0), at(0), at(1)}
	case "c.slli", "c.srli", "c.srai":
		list = []string{at(0), at(0), hex(number(1))}
	case "c.lui":
		list = []string{at(0), at(0), hex(number(1) << 12)}
	case "c.li", "c.mv":
		list = []string{at(0), "0", at(1)}
	case "c.beqz", "c.bnez":
		list = []string{at(0), "0", offset(1)}
	case "c.j":
		list = []string{"0", offset(0)}
	case "c.jal":
		list = []string{"ra", offset(0)}
	case "c.jr":
		list = []string{"0", at(0), "0", "0"}
	case "c.jalr":
		list = []string{"ra", at(0), "0", "0"}
	}
	return mnemonic, strings.Join(list, ", ")
}

// renameRegisters respells an operand such as "zero", "fa0" or "4(zero)".
func renameRegisters(operand string) string {
	names := make([]string, registerCount)
	for n := range names {
		names[n] = soc.RegisterValue{Reg: n}.Name()
	}
	if n := slices.Index(names, operand); n >= 0 {
		return registerName(n)
	}
	return strings.ReplaceAll(operand, names[0], registerName(0))
}
