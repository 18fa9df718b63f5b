package uartlink

import (
	"io"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/periph"
)

// open gives a link, the last word of its announcement, and all that it says.
func open(t *testing.T, spec string) (link Link, where string, said *[]string) {
	said = new([]string)
	link, err := Open(spec, Host{Notify: func(text string) { *said = append(*said, text) }})
	require.NoError(t, err)
	require.Len(t, *said, 1)
	words := strings.Fields((*said)[0])
	return link, words[len(words)-1], said
}

func TestBadSpecsAreNamed(t *testing.T) {
	for spec, want := range map[string]string{
		"": "no far end", "serial": `"serial" is no far end`, "file:": "no far end", "tcp:": "no far end",
		"tcp:65536": "no TCP port", "tcp:-1": "no TCP port", "tcp:localhost:80": "no TCP port",
		"file:" + filepath.Join(t.TempDir(), "missing", "log"): "no such file",
	} {
		link, err := Open(spec, Host{})
		assert.ErrorContains(t, err, want, spec)
		assert.True(t, link == nil, spec)
	}
}

func TestFileRecordsAndSendsNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "uart.log")
	link, err := Open("file:"+path, Host{})
	require.NoError(t, err)
	_, err = link.Write([]byte("hello"))
	require.NoError(t, err)
	_, err = link.Receive(time.Hour, nil)
	assert.ErrorIs(t, err, io.EOF)
	require.NoError(t, link.Close())
	got, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, "hello", string(got))
}

func TestStdinIsLeftAloneUntilTheFirmwareReceives(t *testing.T) {
	stdin := strings.NewReader("a")
	link, err := Open("stdio", Host{Stdin: stdin})
	require.NoError(t, err)
	defer link.Close()
	time.Sleep(10 * time.Millisecond)
	assert.Equal(t, 1, stdin.Len())

	b, err := link.Receive(time.Hour, nil)
	require.NoError(t, err)
	assert.EqualValues(t, 'a', b)
	_, err = link.Receive(time.Hour, nil)
	assert.ErrorIs(t, err, io.EOF)
}

func TestTCPListensOnLoopbackAndRefusesATakenPort(t *testing.T) {
	link, where, _ := open(t, "tcp:0")
	defer link.Close()
	host, port, err := net.SplitHostPort(where)
	require.NoError(t, err)
	assert.Equal(t, "127.0.0.1", host)
	_, err = Open("tcp:"+port, Host{})
	assert.ErrorContains(t, err, "cannot open the UART's port")
	_, err = link.Receive(time.Millisecond, nil)
	assert.ErrorIs(t, err, periph.ErrNoInput)
}

func TestLateTCPClientGetsAllOutput(t *testing.T) {
	link, where, said := open(t, "tcp:0")
	banner := strings.Repeat("banner ", 100_000)
	_, _ = link.Write([]byte(banner))
	closed := make(chan error)
	go func() { closed <- link.Close() }()

	client, err := net.Dial("tcp", where)
	require.NoError(t, err)
	defer client.Close()
	_, err = client.Write([]byte("never received"))
	require.NoError(t, err)
	require.NoError(t, client.(*net.TCPConn).CloseWrite())
	got, err := io.ReadAll(client)
	require.NoError(t, err)
	assert.True(t, banner == string(got), "got %d bytes", len(got))
	require.NoError(t, <-closed)
	assert.Len(t, *said, 1)
}

func TestOutputThatNobodyReadsIsBoundedAndReported(t *testing.T) {
	t.Parallel()
	link, _, said := open(t, "tcp:0")
	for range 17 {
		_, err := link.Write(make([]byte, 1<<20))
		require.NoError(t, err)
	}
	assert.Len(t, link.(*tcpLink).queued, backlogLimit)
	require.NoError(t, link.Close())
	assert.Equal(t, "nobody read 17825792 bytes of UART output", (*said)[1])
}
