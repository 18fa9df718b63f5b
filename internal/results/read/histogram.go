package read

import (
	"slices"
	"sort"
)

// histogram finds the median of any number of values in bounded memory. It is
// exact until there are more different values than bins. Then it ignores their
// low bits, and the first value in a bin stands for the others.
type histogram struct {
	bins            []bin // sorted
	least, greatest uint64
	ignoredBits     uint8
	coarse          bool
}

type bin struct{ value, count uint64 }

func (h *histogram) add(value uint64, maxBins int) {
	if len(h.bins) == 0 {
		h.least = value
	}
	h.least, h.greatest = min(h.least, value), max(h.greatest, value)
	key := value >> h.ignoredBits
	at := sort.Search(len(h.bins), func(i int) bool { return h.bins[i].value>>h.ignoredBits >= key })
	if at < len(h.bins) && h.bins[at].value>>h.ignoredBits == key {
		h.bins[at].count++
		return
	}
	h.bins = slices.Insert(h.bins, at, bin{value, 1})
	for len(h.bins) > max(maxBins, 2) {
		h.coarsen()
	}
}

func (h *histogram) coarsen() {
	h.ignoredBits++
	h.coarse = true
	merged := h.bins[:1]
	for _, b := range h.bins[1:] {
		if last := &merged[len(merged)-1]; last.value>>h.ignoredBits == b.value>>h.ignoredBits {
			last.count += b.count
		} else {
			merged = append(merged, b)
		}
	}
	h.bins = merged
}

// middle gives the two values between which the median lies. For an odd number
// of values they are the same.
func (h *histogram) middle() (low, high uint64) {
	var count, passed uint64
	for _, b := range h.bins {
		count += b.count
	}
	for _, b := range h.bins {
		if passed <= (count-1)/2 {
			low = b.value
		}
		if passed <= count/2 {
			high = b.value
		}
		passed += b.count
	}
	return low, high
}
