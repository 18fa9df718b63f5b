package suggest

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestHint(t *testing.T) {
	candidates := []string{"run", "demo", "compare", "max-cycles", "max-time", "uxPolicy"}
	for typed, want := range map[string]string{
		"rnu":       "; did you mean run?",
		"compar":    "; did you mean compare?",
		"maxcycles": "; did you mean max-cycles?",
		"max":       "; did you mean max-cycles or max-time?",
		"UXPOLICY":  "; did you mean uxPolicy?",
		"policy":    "; did you mean uxPolicy?",
		"banana":    "",
		"":          "",
	} {
		assert.Equal(t, want, Hint(typed, candidates), typed)
	}
}
