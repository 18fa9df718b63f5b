package cpu

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/bus"
)

func TestSnapshotsShareOnlyUnchangedPages(t *testing.T) {
	const changed = bus.L2Base + 3*pageSize - 1
	r := newRig(t, models()[0], oracle, codeBase)
	read := func() (b [2]byte) {
		r.RAM().Read(changed, b[:])
		return b
	}
	r.RAM().Write(changed, []byte{1, 2})
	first := r.Snapshot()
	r.RAM().Write(changed, []byte{3, 4})
	second := r.Snapshot()

	var copied []int
	for i := range first.pages {
		if &first.pages[i][0] != &second.pages[i][0] {
			copied = append(copied, i)
		}
	}
	assert.Equal(t, []int{2, 3}, copied)
	r.Restore(first)
	assert.Equal(t, [2]byte{1, 2}, read())
	r.Restore(second)
	assert.Equal(t, [2]byte{3, 4}, read())
}
