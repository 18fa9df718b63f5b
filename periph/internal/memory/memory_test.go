package memory

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func words(m *Memory) (all [3]uint32) {
	for i := range all {
		all[i], _ = m.Read(4 * uint32(i))
	}
	return all
}

func TestCopyKeepsItsBytesAndTheRestReadsAsFill(t *testing.T) {
	const fill = 0x57575757
	m := Memory{Size: 8, Fill: 0x57}
	require.NoError(t, m.Write(0, 1))
	m.Share()
	saved := m
	require.NoError(t, m.Write(4, 2))
	require.NoError(t, m.Write(8, 3))
	assert.Equal(t, [3]uint32{1, 2, fill}, words(&m))
	assert.Equal(t, [3]uint32{1, fill, fill}, words(&saved))
}
