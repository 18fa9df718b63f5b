//go:build !linux && !darwin

package uartlink

import (
	"errors"
	"os"
)

func openPTY(Host) (Link, error) {
	return nil, errors.New("this system has no pseudo-terminal for the UART: use tcp:PORT")
}

// passKeys leaves the terminal as it is: input arrives a line at a time.
func passKeys(*os.File) (restore func() error) { return nil }
