package soc

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/loader"
)

// subject is a machine with all that it has said.
type subject struct {
	*Machine
	output  bytes.Buffer
	notices []string
}

func build(t *testing.T, source string, flags ...string) *loader.Image {
	image, err := loader.Open(testenv.Compile(t, "guest.c", source, flags...))
	require.NoError(t, err)
	return image
}

func vector(t *testing.T, name string) *loader.Image {
	image, err := loader.Open("../testdata/vectors/" + name + ".elf")
	require.NoError(t, err)
	return image
}

func start(t *testing.T, image *loader.Image, config Config) *subject {
	s := &subject{}
	config.Stdout, config.Notify = &s.output, func(text string) { s.notices = append(s.notices, text) }
	var err error
	s.Machine, err = New(image, config)
	require.NoError(t, err)
	t.Cleanup(s.Close)
	return s
}

// everyWay runs a test in both models and in every way of running code.
func everyWay(t *testing.T, test func(*testing.T, Config)) {
	for _, model := range []Model{RTL, GVSoC} {
		for _, way := range runners() {
			config := Config{Model: model}
			way.adjust(&config)
			t.Run(model.String()+"/"+way.name, func(t *testing.T) { test(t, config) })
		}
	}
}

func addressOf(t *testing.T, image *loader.Image, name string) bus.Addr {
	symbol, ok := image.Symbol(name)
	require.True(t, ok, name)
	return symbol.Addr
}
