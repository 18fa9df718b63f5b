package gdbstub

import (
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
)

var errMalformed = errors.New("malformed packet")

func parseNumber(text string) (uint32, error) {
	n, err := strconv.ParseUint(text, 16, 64)
	// Some clients sign-extend the upper half of the address space.
	if err != nil || n > math.MaxUint32 && int64(n) != int64(int32(n)) {
		return 0, errMalformed
	}
	return uint32(n), nil
}

// parsePair reads "address,length" and its like.
func parsePair(text string) (bus.Addr, uint32, error) {
	first, second, _ := strings.Cut(text, ",")
	a, errA := parseNumber(first)
	b, errB := parseNumber(second)
	return bus.Addr(a), b, errors.Join(errA, errB)
}

// parseThread gives AnyThread for "all threads" too.
func parseThread(text string) (ThreadID, error) {
	n, err := strconv.ParseInt(text, 16, 32)
	if err != nil || n < -1 {
		return 0, errMalformed
	}
	return ThreadID(max(n, 0)), nil
}

const (
	wordDigits  = 8
	unavailable = "xxxxxxxx"
)

func parseWord(text string) (uint32, error) {
	bytes, err := hex.DecodeString(text)
	if err != nil || len(text) != wordDigits {
		return 0, errMalformed
	}
	return binary.LittleEndian.Uint32(bytes), nil
}

func formatWord(value uint32, available bool) string {
	if !available {
		return unavailable
	}
	return hex.EncodeToString(binary.LittleEndian.AppendUint32(nil, value))
}
