package tasks

import (
	"math/bits"
	"time"
	"unsafe"
)

// Each octave of durations has 2^precision buckets, so none is wider than 1% of its values.
const (
	precision   = 7
	octaveCount = 64 - precision
)

// bucket keeps its longest sample, so that a percentile is one that occurred and is never too low.
type bucket struct {
	count   uint64
	longest time.Duration
}

type octave [1 << precision]bucket

// histogram counts durations in a size that depends on their range and not on their number.
type histogram struct {
	octaves [octaveCount]*octave
	// owned has a bit for each octave that no copy shares.
	owned uint64
}

func (h *histogram) add(d time.Duration) {
	n, i := 0, uint64(max(d, 0))
	if i >= 1<<precision {
		n = bits.Len64(i) - precision
		i >>= n - 1
	}
	if h.owned>>n&1 == 0 {
		h.own(n)
	}
	b := &h.octaves[n][i%(1<<precision)]
	b.count, b.longest = b.count+1, max(b.longest, d)
}

func (h *histogram) own(n int) {
	private := new(octave)
	if shared := h.octaves[n]; shared != nil {
		*private = *shared
	}
	h.octaves[n], h.owned = private, h.owned|1<<n
}

// share readies h to be copied by assignment, and gives the bytes that have changed since the last copy.
func (h *histogram) share() int {
	size := bits.OnesCount64(h.owned) * int(unsafe.Sizeof(octave{}))
	h.owned = 0
	return size
}

func (h *histogram) merge(other *histogram) {
	for n, from := range other.octaves {
		if from == nil {
			continue
		}
		h.own(n)
		for i, b := range from {
			to := &h.octaves[n][i]
			to.count, to.longest = to.count+b.count, max(to.longest, b.longest)
		}
	}
}

func (h *histogram) buckets(yield func(bucket) bool) {
	for _, o := range h.octaves {
		for i := 0; o != nil && i < len(o); i++ {
			if !yield(o[i]) {
				return
			}
		}
	}
}

func (h *histogram) count() (n uint64) {
	for b := range h.buckets {
		n += b.count
	}
	return n
}

// percentile gives a sample that at least this share of the samples do not exceed, or 0 if there is none.
func (h *histogram) percentile(percent uint64) time.Duration {
	rank, seen := (h.count()*percent+99)/100, uint64(0)
	for b := range h.buckets {
		if seen += b.count; seen >= rank {
			return b.longest
		}
	}
	return 0
}
