package session

import (
	"errors"
	"fmt"
	"os"

	"github.com/pulpemu/pulpemu/soc"
)

// HostDir lets semihosting reach the files beneath a directory.
func HostDir(path string) Feature {
	return Feature{
		Configure: func(s *Session) (err error) {
			if path == "" {
				return errors.New("--host-dir needs a directory")
			}
			if s.Config.HostDir, err = os.OpenRoot(path); err != nil {
				return fmt.Errorf("--host-dir: %w", err)
			}
			return nil
		},
		Attach: func(s *Session) (Finish, error) {
			return func(soc.Stop) error { return s.Config.HostDir.Close() }, nil
		},
	}
}
