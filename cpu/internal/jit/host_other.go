//go:build !amd64

package jit

import (
	"errors"

	"github.com/pulpemu/pulpemu/cpu/internal/arena"
)

func checkHost() error { return errors.New("it translates to x86-64 only") }

func enter(_, _ uintptr, _ *arena.Arena) { panic("jit: New refuses this host") }
