// Command generate rebuilds demo.elf. It runs in the firmware directory.
package main

import (
	"fmt"
	"os"

	"github.com/pulpemu/pulpemu/internal/develop/guestbuild"
)

func main() {
	if err := guestbuild.Build(".", guestbuild.Demo(), "demo.elf"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}
