package main

import (
	"os"
	"runtime/debug"
	"time"
)

// paceCollector suits the garbage collector to machines, whose tables are large and hold no
// pointers. A short run then needs no collection, and a sweep frees its finished machines early.
func paceCollector() {
	const roomyPercent, tightPercent, shortRun = 400, 50, 50 * time.Millisecond
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(roomyPercent)
		time.AfterFunc(shortRun, func() { debug.SetGCPercent(tightPercent) })
	}
}
