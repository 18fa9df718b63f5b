package main

import (
	"runtime/debug"
	"time"
)

// postponeCollection spares a short run the collection that building a machine
// would set off. A machine's tables are large but mostly untouched, and hold no garbage.
func postponeCollection() {
	const roomyPercent, shortRun = 400, 50 * time.Millisecond
	usual := debug.SetGCPercent(roomyPercent)
	time.AfterFunc(shortRun, func() { debug.SetGCPercent(usual) })
}
