package text

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestPrintable(t *testing.T) {
	assert.Equal(t, "Größe 任务 a\u00a0b", Printable("Größe 任务 a\u00a0b"))
	for _, harmful := range []string{"\x1b", "\r", "\n", "\t", "\x00", "\x7f", "\u009b", "\x9b", "\u202e", "\u2066", "\u2028"} {
		assert.Equal(t, "a\ufffdb", Printable("a"+harmful+"b"), "%q", harmful)
	}
}
