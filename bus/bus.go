// Package bus holds what the core and the devices share: addresses, time, RAM
// and the map of a user's own devices.
package bus

import (
	"fmt"
	"math"
)

// Addr is a guest address.
type Addr uint32

func (a Addr) String() string { return fmt.Sprintf("0x%08x", uint32(a)) }

// Cycle counts core clock periods since reset, those spent asleep included.
type Cycle uint64

// Never is later than any cycle of a run, and still leaves room to add to it.
const Never Cycle = math.MaxUint64 / 4
