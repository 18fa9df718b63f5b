//go:build unix

package main

import (
	"os"
	"runtime"
	"syscall"
)

// peakMegabytes never reads below this process's own size on Linux, which
// counts the moment before exec. So the benchmark keeps small, and does not
// link the emulator in.
func peakMegabytes(state *os.ProcessState) float64 {
	peak := float64(state.SysUsage().(*syscall.Rusage).Maxrss)
	if runtime.GOOS != "darwin" {
		peak *= 1024
	}
	return peak / 1e6
}
