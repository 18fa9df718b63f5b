//go:build linux || darwin

package uartlink

import (
	"errors"
	"fmt"
	"os"

	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// ptyLink is a pseudo-terminal that terminal programs open like a serial port.
type ptyLink struct {
	*inbox
	*outbox
	master *os.File
	// slave stays open here so that clients can come and go without a hang-up.
	slave  *os.File
	notify func(string)
}

func openPTY(host Host) (Link, error) {
	master, slave, err := newTerminalPair()
	if err != nil {
		return nil, fmt.Errorf("cannot make a pseudo-terminal for the UART: %w", err)
	}
	if _, err := term.MakeRaw(int(slave.Fd())); err != nil {
		return nil, errors.Join(fmt.Errorf("cannot set up %s for the UART: %w", slave.Name(), err), slave.Close(), master.Close())
	}
	link := &ptyLink{inbox: newInbox(), outbox: newOutbox(), master: master, slave: slave, notify: host.Notify}
	link.connect(master)
	go link.fill(master)
	host.Notify("the UART is on " + slave.Name())
	return link, nil
}

func newTerminalPair() (master, slave *os.File, err error) {
	fd, err := unix.Open("/dev/ptmx", unix.O_RDWR|unix.O_NOCTTY|unix.O_CLOEXEC|unix.O_NONBLOCK, 0)
	if err != nil {
		return nil, nil, err
	}
	name, err := unlockSlave(fd)
	if err == nil {
		slave, err = os.OpenFile(name, os.O_RDWR|unix.O_NOCTTY, 0)
	}
	if err != nil {
		_ = unix.Close(fd)
		return nil, nil, err
	}
	return os.NewFile(uintptr(fd), "/dev/ptmx"), slave, nil
}

func (l *ptyLink) Scripted() bool { return false }

func (l *ptyLink) Close() error {
	// Closing the master discards what the client has not read yet.
	l.outbox.close(func() int {
		unread, _ := unix.IoctlGetInt(int(l.slave.Fd()), countUnread)
		return unread
	}, l.notify)
	l.inbox.close()
	return errors.Join(l.slave.Close(), l.master.Close())
}

// passKeys makes a terminal hand over each key at once and without echo, as a
// serial terminal does. Ctrl-C still interrupts. It returns how to undo that.
func passKeys(terminal *os.File) (restore func() error) {
	fd := int(terminal.Fd())
	before, err := unix.IoctlGetTermios(fd, getTermios)
	if err != nil {
		return nil
	}
	keys := *before
	keys.Lflag &^= unix.ICANON | unix.ECHO
	keys.Cc[unix.VMIN], keys.Cc[unix.VTIME] = 1, 0
	if unix.IoctlSetTermios(fd, setTermios, &keys) != nil {
		return nil
	}
	return func() error { return unix.IoctlSetTermios(fd, setTermios, before) }
}
