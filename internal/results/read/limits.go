package read

// The limits of one input, which docs/logs.md states.
const (
	maxNotes = 50

	// maxLineBytes is how much of a log's line is held. Of a longer one, the end counts.
	maxLineBytes = 16 << 10
	maxNameBytes = 200
	// maxTasks keeps a log within 50 MB, even with every counter for each task.
	maxTasks = 2500

	// maxRuns is that of the largest sweep.
	maxRuns = 100_000
	// maxEntries counts the tasks of all runs and, in JSON, what else its lists hold.
	maxEntries = 1_000_000

	maxJSONBytes    = 1 << 30
	maxJSONRunBytes = 32 << 20
	maxJSONFields   = 10_000 // of one object
	// Packed JSON may have freeValues fields and valuesPerByte for each byte of the
	// file, or a small one could fill the memory. Four slots of a schedule count as one.
	freeValues, valuesPerByte = 3_000_000, 3
	// maxTextBytes bounds a stored name, error or setting, which reports repeat.
	maxTextBytes = 2000

	maxTableBytes = 64 << 20
	maxRowBytes   = 1 << 20

	maxZipBytes = 128 << 20
	maxMembers  = 20_000
	maxNesting  = 4
	// An input may unpack to freeUnpacking bytes and maxExpansion times its size,
	// which is more than gzip can reach even with both layers of a tar.gz counted.
	freeUnpacking = 32 << 20
	maxExpansion  = 2500
)
