// Package firmware holds pulpemu's guest code, which is C: the PCER scheduler for
// FreeRTOS, its experiment, and the demo. To Go it offers the built demo.
package firmware

import _ "embed" // for the image

//go:generate go run ./internal/generate

//go:embed demo.elf
var demo string

// Demo returns the demo's ELF file: the PCER experiment on a stand-in kernel and
// workloads. The globals experiment_use_case, experiment_n and pcer_policy choose
// what it runs. It prints through the UART.
func Demo() []byte {
	return []byte(demo)
}
