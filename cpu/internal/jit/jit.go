// Package jit turns planned blocks into x86-64 code.
package jit

import (
	"errors"

	"github.com/pulpemu/pulpemu/cpu/internal/alu"
	"github.com/pulpemu/pulpemu/cpu/internal/block"
)

// Engine runs the blocks of one cache as host code.
type Engine struct{}

// New says why there is no translator.
func New(*block.Cache, alu.FPU) (*Engine, error) {
	return nil, errors.New("no translator for this host")
}

// Close releases the code.
func (*Engine) Close() {}

// Flush forgets all blocks.
func (*Engine) Flush(bool) {}

// Run executes blocks.
func (*Engine) Run(*block.Block, int64) block.Outcome { return block.Outcome{} }
