package main

import "strings"

// A model is a value of pulpemu's --model.
type model string

const (
	rtl   model = "rtl"
	gvsoc model = "gvsoc"
)

func models() []model { return []model{rtl, gvsoc} }

// An emulator gives the command that runs an ELF file.
type emulator func(elfPath string) command

func (b *bench) emulator(m model, flags ...string) emulator {
	return func(elfPath string) command {
		return append(command{b.pulpemu, "run", "--model", string(m), elfPath}, flags...)
	}
}

// qemu runs at its fastest: no -icount and no devices, only RAM from address 0.
func qemu(elfPath string) command {
	return command{
		"qemu-system-riscv32", "-M", "none", "-cpu", "rv32", "-m", "512M", "-display", "none", "-semihosting",
		"-device", "loader,cpu-num=0,file=" + strings.ReplaceAll(elfPath, ",", ",,"),
	}
}
