package uartlink

import (
	"errors"
	"fmt"
	"io"
	"net"
	"strconv"
	"time"
)

// tcpLink serves one client at a time. The next is accepted once the present
// one has stopped sending.
type tcpLink struct {
	*inbox
	*outbox
	listener *net.TCPListener
	notify   func(string)
	served   chan struct{}
}

func listen(port string, host Host) (Link, error) {
	number, err := strconv.ParseUint(port, 10, 16)
	if err != nil {
		return nil, fmt.Errorf("%q is no TCP port for the UART: give a number up to 65535, or 0 for any free one", port)
	}
	listener, err := net.ListenTCP("tcp", &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: int(number)})
	if err != nil {
		return nil, fmt.Errorf("cannot open the UART's port: %w", err)
	}
	link := &tcpLink{inbox: newInbox(), outbox: newOutbox(), listener: listener, notify: host.Notify, served: make(chan struct{})}
	go link.serve()
	host.Notify("the UART listens on " + listener.Addr().String())
	return link, nil
}

func (l *tcpLink) Scripted() bool { return false }

func (l *tcpLink) serve() {
	defer close(l.served)
	var client *net.TCPConn
	for {
		next, err := l.listener.AcceptTCP()
		if errors.Is(err, net.ErrClosed) {
			break
		}
		if err != nil {
			time.Sleep(50 * time.Millisecond)
			continue
		}
		// A client that has only shut its sending half keeps the output until now.
		l.connect(next)
		if client != nil {
			_ = client.Close()
		}
		client = next
		filled := make(chan struct{})
		go func() {
			l.fill(next)
			close(filled)
		}()
		select {
		case <-filled:
		case <-l.inbox.closed:
		}
	}
	if client != nil {
		hangUp(client)
	}
}

// hangUp closes without a reset, which unread input would cause and which
// could cost the client the last of the output.
func hangUp(client *net.TCPConn) {
	_ = client.CloseWrite()
	_ = client.SetReadDeadline(time.Now().Add(100 * time.Millisecond))
	_, _ = io.Copy(io.Discard, client)
	_ = client.Close()
}

func (l *tcpLink) Close() error {
	l.outbox.close(func() int { return 0 }, l.notify)
	err := l.listener.Close()
	l.inbox.close()
	<-l.served
	return err
}
