//go:build !amd64

package amd64

import (
	"errors"

	"github.com/pulpemu/pulpemu/cpu/internal/arena"
)

func checkHost() error { return errors.New("it translates to x86-64 only") }

func enter(_, _ uintptr, _ *arena.Arena) { panic("amd64: New refuses this host") }
