package execmem

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func permissions(t *testing.T, addr uintptr) string {
	maps, err := os.ReadFile("/proc/self/maps")
	require.NoError(t, err)
	for line := range strings.Lines(string(maps)) {
		var from, to uintptr
		var rights string
		if _, err := fmt.Sscanf(line, "%x-%x %s", &from, &to, &rights); err == nil && from <= addr && addr < to {
			return rights[:3]
		}
	}
	return "unmapped"
}

func TestCodeIsNeverWritableWhereItRuns(t *testing.T) {
	for name, mapping := range map[string]func(int) (*Memory, error){"twice": mapTwice, "once": mapOnce} {
		m, err := mapping(1 << 16)
		require.NoError(t, err, name)
		const acrossPages = 4094
		require.NoError(t, m.Write(acrossPages, []byte{1, 2, 3, 4}))
		require.NoError(t, m.Write(1<<16, nil))

		assert.Equal(t, []byte{1, 2, 3, 4}, m.code[acrossPages:acrossPages+4], name)
		for _, offset := range []uintptr{0, 4096, 8192} {
			assert.Equal(t, "r-x", permissions(t, m.Base()+offset), name)
		}
		m.Close()
	}
}
