// Package guestbuild compiles programs for the stand-in kernel under firmware/.
// The demo image and the tests share it, so that they are built the same way.
package guestbuild

import (
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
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
	// WorkloadFlags follow those for the workloads alone.
	WorkloadFlags []string
}

// Demo is the program that firmware/demo.elf holds.
func Demo() Program {
	return Program{
		Sources: []string{"demo/main.c", "experiment/experiment.c"},
		Flags:   []string{"-Iexperiment", "-DconfigUSE_PCER_SCHEDULING_POLICY=1"},
		// As published: only the kernel and the libraries hold compressed instructions.
		WorkloadFlags: []string{"-march=rv32im"},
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
	defaults := []string{
		"-march=rv32imc", "-misa-spec=2.2", "-mabi=ilp32", "-Os", "-g", "-Wall", "-Wextra", "-Werror",
		"-ffreestanding", "-ffunction-sections", "-fdata-sections", "-nostdlib",
		"-fdebug-prefix-map=" + dir + "=firmware", "-fdebug-prefix-map=" + strings.TrimSpace(string(headers)) + "=/gcc",
		"-Iboard", "-Ikernel", "-Ipcer", "-Isupport", "-Iworkloads",
	}
	workloads := sources(dir, "workloads")
	if len(program.WorkloadFlags) > 0 {
		object := output + ".workloads.o"
		defer os.Remove(object)
		if err := compile(dir, defaults, workloads, program.Flags, program.WorkloadFlags, []string{"-r", "-o", object}); err != nil {
			return err
		}
		workloads = []string{object}
	}
	link := []string{"-Wl,-n,--gc-sections", "-T", "board/link.ld", "-o", output}
	libraries := sources(dir, "board", "kernel", "pcer", "support")
	if err := compile(dir, defaults, link, libraries, workloads, program.Sources, program.Flags); err != nil {
		return err
	}
	return os.Chmod(output, 0o644) // the host cannot run it
}

func sources(dir string, libraries ...string) (paths []string) {
	for _, library := range libraries {
		found, _ := fs.Glob(os.DirFS(dir), library+"/*.[cS]") // only a bad pattern is an error
		paths = append(paths, found...)
	}
	return paths
}

func compile(dir string, args ...[]string) error {
	command := exec.Command(Compiler, slices.Concat(args...)...)
	command.Dir = dir
	if messages, err := command.CombinedOutput(); err != nil {
		return fmt.Errorf("%s: %w\n%s", Compiler, err, messages)
	}
	return nil
}
