// Package foreign names instructions of extensions that RI5CY lacks.
package foreign

import (
	"fmt"
	"strings"
)

// Name gives the extension of an instruction that RI5CY finds illegal, after
// its name where that is known. It is empty for one of no known extension.
func Name(raw uint32) string {
	if raw&3 != 3 {
		return compressed(uint16(raw))
	}
	opcode, f3, f7 := raw&0x7F, raw>>12&7, raw>>25
	for _, r := range rows() {
		if r.opcode == opcode && r.f3 == f3 && raw>>20&r.mask == r.upper {
			return fmt.Sprintf("%s (%s)", r.name, r.extension)
		}
	}
	switch {
	case opcode == 0x2B && (f3 == 3 || f3 == 4), opcode == 0x7B && raw>>26 <= 0x3A && f3 >= 6, opcode == 0x0B && f3 >= 6:
		return "CORE-V instructions (those of CV32E40P)"
	case opcode == 0x57, (opcode == 0x07 || opcode == 0x27) && (f3 == 0 || f3 >= 5):
		return "vector instructions (V)"
	case (opcode == 0x07 || opcode == 0x27) && f3 == 1, (opcode == 0x53 || opcode&0x73 == 0x43) && f7&3 == 2:
		return "half-precision floats (Zfh)"
	case opcode == 0x1B, opcode == 0x3B, (opcode == 0x03 || opcode == 0x23 || opcode == 0x2F) && f3 == 3:
		return "64-bit instructions (RV64)"
	}
	return ""
}

// row matches an opcode, a funct3, and some of the upper 12 bits.
type row struct {
	name, extension         string
	opcode, f3, upper, mask uint32
}

func rows() (all []row) {
	const reg, imm, fence, custom1 = 0x33, 0x13, 0x0F, 0x2B
	// A "-" keeps the place of an encoding that is not in the list.
	series := func(names string, add func(name string, n uint32)) {
		for n, name := range strings.Fields(names) {
			if name != "-" {
				add(name, uint32(n))
			}
		}
	}
	byFunct3 := func(extension string, opcode, f7 uint32, names string) {
		series(names, func(name string, f3 uint32) { all = append(all, row{name, extension, opcode, f3, f7 << 5, 0xFE0}) })
	}
	byUpper := func(extension string, opcode, f3, first uint32, names string) {
		series(names, func(name string, n uint32) { all = append(all, row{name, extension, opcode, f3, first + n, 0xFFF}) })
	}
	coreV := func(first uint32, names string) {
		series(names, func(name string, n uint32) {
			all = append(all, row{"cv." + name, "CORE-V, the extension of CV32E40P", custom1, 3, (first + n) << 5, 0xFE0})
		})
	}
	byFunct3("Zba", reg, 0x10, "- - sh1add - sh2add - sh3add")
	byFunct3("Zbb", reg, 0x20, "- - - - xnor - orn andn")
	byFunct3("Zbb", reg, 0x05, "- - - - min minu max maxu")
	byFunct3("Zbb", reg, 0x30, "- rol - - - ror")
	byFunct3("Zbb", imm, 0x30, "- - - - - rori")
	byUpper("Zbb", imm, 1, 0x600, "clz ctz cpop - sext.b sext.h")
	byUpper("Zbb", imm, 5, 0x287, "orc.b")
	byUpper("Zbb", imm, 5, 0x698, "rev8")
	byUpper("Zbb", reg, 4, 0x080, "zext.h")
	byFunct3("Zbc", reg, 0x05, "- clmul clmulr clmulh")
	byFunct3("Zbs", reg, 0x14, "- bset")
	byFunct3("Zbs", reg, 0x24, "- bclr - - - bext")
	byFunct3("Zbs", reg, 0x34, "- binv")
	byFunct3("Zbs", imm, 0x14, "- bseti")
	byFunct3("Zbs", imm, 0x24, "- bclri - - - bexti")
	byFunct3("Zbs", imm, 0x34, "- binvi")
	byFunct3("Zbkb", reg, 0x04, "- - - - pack - - packh")
	byUpper("Zbkb", imm, 5, 0x687, "brev8")
	byFunct3("Zicond", reg, 0x07, "- - - - - czero.eqz - czero.nez")
	byUpper("Zicbom", fence, 2, 0, "cbo.inval cbo.clean cbo.flush")
	byUpper("Zicboz", fence, 2, 4, "cbo.zero")
	coreV(0x00, "lb lh lw - lb lh lw - lbu lhu - - lbu lhu - - sb sh sw - sb sh sw")
	coreV(0x18, "extractr extractur insertr - bclrr bsetr - - ror ff1 fl1 clb cnt")
	coreV(0x28, "abs sle sleu min minu max maxu - exths exthz extbs extbz - - - - clip clipu clipr clipur")
	coreV(0x40, "addNr adduNr addRNr adduRNr subNr subuNr subRNr subuRNr mac msu")
	return all
}

func compressed(raw uint16) string {
	switch {
	case raw&0xF003 == 0x8000, raw&0xFC43 == 0x9C41:
		return "further compressed instructions (Zcb)"
	case raw&0xF903 == 0xB802:
		return "cm.push and cm.pop (Zcmp)"
	}
	return ""
}
