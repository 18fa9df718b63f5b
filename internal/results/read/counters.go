package read

import (
	"fmt"
	"math/bits"
	"slices"
	"strconv"
	"strings"
)

// A label is the name of a figure in a line, with a number behind it.
type label struct {
	figure figure
	// start is its offset, and count that of the number.
	start, count int
}

// nextLabel finds the first label from an offset on. It may be of several words.
func nextLabel(text string, from int) (label, bool) {
	const mostWords = 3
	var starts [mostWords]int
	words, lastEnd := 0, 0
	for start, end := nextWord(text, from); start < end; start, end = nextWord(text, end) {
		if !isDigit(text[start]) {
			starts, words, lastEnd = [mostWords]int{start, starts[0], starts[1]}, min(words+1, mostWords), end
			continue
		}
		for ; words > 0; words-- {
			if f, ok := findFigure(text[starts[words-1]:lastEnd]); ok {
				return label{f, starts[words-1], start}, true
			}
			// The task's name may be joined to it, as in "sort.JUMP".
			for at := starts[0] + 1; words == 1 && at < lastEnd && text[starts[0]] != '-'; at++ {
				if joint := text[at-1]; joint != '.' && joint != '_' {
					continue
				}
				if f, ok := spelledFigure(text[at:lastEnd]); ok {
					return label{f, at, start}, true
				}
			}
		}
	}
	return label{}, false
}

// nextWord finds the first word at or after an offset. It is empty at the end.
func nextWord(text string, from int) (start, end int) {
	const separators = 1<<' ' | 1<<'\t' | 1<<':' | 1<<'=' | 1<<',' | 1<<';' | 1<<'(' | 1<<')'
	separates := func(b byte) bool { return uint64(separators)>>b&1 != 0 || b == '|' || b == '[' || b == ']' }
	for start = from; start < len(text) && separates(text[start]); {
		start++
	}
	for end = start; end < len(text) && !separates(text[end]); {
		end++
	}
	return start, end
}

// labelsIn gives the figures that a line names, and the offset of the last label
// that no noise parts from the first.
func labelsIn(text string) (found figureSet, last int) {
	noisy := false
	for l, ok := nextLabel(text, 0); ok; l, ok = nextLabel(text, l.count) {
		if noisy = noisy || found != 0 && strings.Contains(text[last:l.start], noise); !noisy {
			last = l.start
		}
		found |= 1 << l.figure
	}
	return found, last
}

// telling says whether figures are unlike what any line may have.
func (s figureSet) telling() bool {
	const unlikeChatter = 3
	return s&^everyday != 0 || bits.OnesCount32(uint32(s)) >= unlikeChatter
}

// readPairs reads "LD_STALL 12 JUMP 34 cost 46", and skips the names that it does not know.
func readPairs(text string) (found figures, err error) {
	text, behindNoise, _ := strings.Cut(text, noise)
	if strings.ContainsAny(behindNoise, "0123456789") {
		return figures{}, doubt("passed over counters that noise cuts through")
	}
	const mostWords = 3
	for first, end := nextWord(text, 0); first < end; first, end = nextWord(text, end) {
		start, labelEnd := first, end
		for words := 0; start < end && !isDigit(text[start]) && words < mostWords; words++ {
			labelEnd = end
			start, end = nextWord(text, end)
		}
		name := text[first:labelEnd]
		f, known := findFigure(name)
		if start == end && found.present != 0 && isTickUnit(name) {
			break
		}
		count, err := strconv.ParseUint(text[start:end], 10, 64)
		if err != nil || start == first || known && found.has(f) || !known && strings.ContainsAny(name, " \t") {
			return figures{}, doubt(fmt.Sprintf("passed over counters that are not pairs of a name and plain digits, near %s", quote(name)))
		}
		if known {
			found.set(f, count)
		}
	}
	return found, nil
}

// withoutCaption gives a name without the words that announce counters, as in
// "Counters of sort:".
func withoutCaption(text string) string {
	isCaption := func(word string) bool {
		return isMark(word) || slices.Contains([]string{"counter", "counters", "performance", "perf", "pcer", "pcrs", "stats", "totals", "task", "of", "for"},
			strings.ToLower(strings.Trim(word, ":,[]")))
	}
	words := strings.Fields(text)
	for len(words) > 0 && isCaption(words[0]) {
		words = words[1:]
	}
	for len(words) > 0 && isCaption(words[len(words)-1]) {
		words = words[:len(words)-1]
	}
	return strings.Trim(strings.Join(words, " "), `:,'"[]`)
}
