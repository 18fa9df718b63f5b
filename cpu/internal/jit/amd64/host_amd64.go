package amd64

import (
	"errors"

	"golang.org/x/sys/cpu"

	"github.com/pulpemu/pulpemu/cpu/internal/arena"
)

// checkHost looks for x86-64-v3. Every processor with these has LZCNT too.
func checkHost() error {
	if has := &cpu.X86; !has.HasAVX2 || !has.HasBMI1 || !has.HasBMI2 || !has.HasFMA || !has.HasPOPCNT {
		return errors.New("this processor lacks AVX2, BMI2 or FMA")
	}
	return nil
}

// enter calls the entry stub, which goes on at target.
//
//go:noescape
func enter(stub, target uintptr, a *arena.Arena)
