// Package guestbuild compiles programs for the stand-in kernel under firmware/.
// The demo image and the tests share it, so that they are built the same way.
package guestbuild

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// Compiler is the cross compiler that Build runs.
const Compiler = "riscv64-unknown-elf-gcc"

// Program is an application, to which Build adds the kernel, the board, the
// PCER module and the workloads. The linker drops what it does not use.
type Program struct {
	// Sources are absolute, or relative to the firmware directory.
	Sources []string
	// Flags follow the defaults (RV32IMC, -Os, -g), and so override them.
	Flags []string
}

// Demo is the program that firmware/demo.elf holds.
func Demo() Program {
	return Program{
		Sources: []string{"demo/main.c", "experiment/experiment.c"},
		Flags:   []string{"-Iexperiment", "-DconfigUSE_PCER_SCHEDULING_POLICY=1"},
	}
}

// Build writes the program's ELF file to output. The file records no path above
// firmwareDir's own name, so one compiler gives the same bytes anywhere.
func Build(firmwareDir string, program Program, output string) error {
	dir, err := filepath.Abs(firmwareDir)
	if err != nil {
		return err
	}
	// The compiler records its working directory with links resolved.
	if dir, err = filepath.EvalSymlinks(dir); err != nil {
		return err
	}
	if output, err = filepath.Abs(output); err != nil {
		return err
	}
	headers, err := exec.Command(Compiler, "-print-file-name=include").Output()
	if err != nil {
		return fmt.Errorf("%s: %w", Compiler, err)
	}
	args := []string{
		"-march=rv32imc", "-misa-spec=2.2", "-mabi=ilp32", "-Os", "-g", "-Wall", "-Wextra", "-Werror",
		"-ffreestanding", "-ffunction-sections", "-fdata-sections",
		"-fdebug-prefix-map=" + dir + "=firmware", "-fdebug-prefix-map=" + strings.TrimSpace(string(headers)) + "=/gcc",
		"-nostdlib", "-Wl,-n,--gc-sections", "-T", "board/link.ld", "-o", output,
	}
	for _, library := range []string{"board", "kernel", "pcer", "support", "workloads"} {
		sources, err := fs.Glob(os.DirFS(dir), library+"/*.[cS]")
		if err != nil {
			return err
		}
		args = append(append(args, "-I"+library), sources...)
	}
	compile := exec.Command(Compiler, append(append(args, program.Sources...), program.Flags...)...)
	compile.Dir = dir
	if messages, err := compile.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", Compiler, err, messages)
	}
	return os.Chmod(output, 0o644) // the host cannot run it
}
