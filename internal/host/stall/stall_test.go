package stall

import (
	"io"
	"os"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestAStalledStreamIsGivenUpOnlyAfterAnInterruption(t *testing.T) {
	reader, writer, err := os.Pipe()
	require.NoError(t, err)
	defer reader.Close()
	defer writer.Close()
	interrupted, much := make(chan struct{}), make([]byte, 1<<20)
	stream := Abandon(writer, interrupted)
	go func() {
		_, _ = io.CopyN(io.Discard, reader, int64(len(much))+1)
		close(interrupted)
	}()
	for range 3 {
		n, err := stream.Write(much)
		assert.NoError(t, err)
		assert.Equal(t, len(much), n)
	}
	<-interrupted
}
