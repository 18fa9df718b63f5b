//go:build linux || darwin

package uartlink

import (
	"io"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/sys/unix"
)

func TestPTYStaysUntilItsClientHasRead(t *testing.T) {
	link, where, said := open(t, "pty")
	_, _ = link.Write([]byte("last\n"))
	closed := make(chan error)
	go func() { closed <- link.Close() }()
	time.Sleep(50 * time.Millisecond)

	client, err := os.OpenFile(where, os.O_RDWR|unix.O_NOCTTY, 0)
	require.NoError(t, err)
	defer client.Close()
	got := make([]byte, 5)
	_, err = io.ReadFull(client, got)
	require.NoError(t, err)
	assert.Equal(t, "last\n", string(got))
	require.NoError(t, <-closed)
	assert.Len(t, *said, 1)
}

func TestPTYThatNobodyReadsStillCloses(t *testing.T) {
	t.Parallel()
	link, _, said := open(t, "pty")
	_, _ = link.Write(make([]byte, 1<<20))
	require.NoError(t, link.Close())
	assert.Contains(t, (*said)[1], "nobody read")
}

func TestTerminalPassesSingleKeysAndIsRestored(t *testing.T) {
	keyboard, terminal, err := newTerminalPair()
	require.NoError(t, err)
	defer keyboard.Close()
	defer terminal.Close()
	modes := func() uint64 {
		state, err := unix.IoctlGetTermios(int(terminal.Fd()), getTermios)
		require.NoError(t, err)
		return uint64(state.Lflag & (unix.ICANON | unix.ECHO | unix.ISIG))
	}
	before := modes()

	link, err := Open("stdio", Host{Stdin: terminal})
	require.NoError(t, err)
	assert.False(t, link.Scripted())
	assert.Equal(t, before, modes())
	_, _ = link.Receive(0, nil)
	assert.EqualValues(t, unix.ISIG, modes())

	_, err = keyboard.Write([]byte("k"))
	require.NoError(t, err)
	key, err := link.Receive(time.Minute, nil)
	require.NoError(t, err)
	assert.EqualValues(t, 'k', key)
	require.NoError(t, link.Close())
	assert.Equal(t, before, modes())
}
