//go:build !linux

package execmem

import "errors"

func mapTwice(int) (*Memory, error) { return nil, errors.ErrUnsupported }
