package pins

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"time"
)

const (
	mostSignals = 1_000_000
	// mostWords is more than any section that is looked at has.
	mostWords = 8
)

// dump is a VCD. Its signals gpio0 to gpio31, or the bits of a vector gpio, drive the pins.
type dump struct {
	// section is the keyword that awaits its $end, with the words after it.
	section []string
	depth   int
	unit    decimal
	// drivers has the signal of each pin; signals has all that are declared, with the pins they drive.
	drivers [pinCount]driver
	signals map[string][]int
	defined bool

	now time.Duration
	// value is that of a vector, real or string, which awaits its signal's code.
	value   string
	levels  [pinCount]bool
	changes changeList
}

type driver struct {
	code string
	// bit counts from the right of the signal's value.
	bit, depth int
	// contested says that another signal as near the top has the same name.
	contested bool
}

func newDump() *dump { return &dump{signals: map[string][]int{}} }

func (d *dump) line(_ int32, text string) error {
	for word := range strings.FieldsSeq(text) {
		if err := d.word(word); err != nil {
			return err
		}
	}
	return nil
}

func (d *dump) word(word string) error {
	switch {
	case d.value != "":
		value := d.value
		d.value = ""
		return d.set(word, value)
	case d.section != nil && word == "$end":
		section := d.section
		d.section = nil
		return d.declare(section[0], section[1:])
	case d.section != nil:
		if len(d.section) < mostWords {
			d.section = append(d.section, word)
		}
	case word == "$end" || strings.HasPrefix(word, "$dump"): // what these enclose are ordinary changes
	case word[0] == '$':
		d.section = []string{word}
	case !d.defined:
	case word[0] == '#':
		return d.moveTo(word[1:])
	case strings.ContainsAny(word[:1], "bBrRsS"):
		d.value = word
	default:
		return d.set(word[1:], "b"+word[:1])
	}
	return nil
}

func (d *dump) declare(keyword string, words []string) (err error) {
	switch keyword {
	case "$timescale":
		d.unit, err = parseTime(strings.Join(words, ""))
	case "$scope":
		d.depth++
	case "$upscope":
		d.depth--
	case "$var":
		return d.declareSignal(words)
	case "$enddefinitions":
		return d.connect()
	}
	return err
}

var vectorPattern = regexp.MustCompile(`(?i)^gpio(?:\[(\d{1,4}):(\d{1,4})\])?$`)

func (d *dump) declareSignal(words []string) error {
	if len(words) < 4 || d.defined {
		return errors.New("a $var has a type, a width, a code and a name, and comes before $enddefinitions")
	}
	if len(d.signals) == mostSignals {
		return fmt.Errorf("there are more than %d signals", mostSignals)
	}
	code, name := strings.Clone(words[2]), strings.Join(words[3:], "")
	d.signals[code] = nil
	if pin, ok := parsePin(name); ok {
		if words[1] != "1" {
			return fmt.Errorf("%s must be 1 bit wide, not %.20q", name, words[1])
		}
		d.offer(pin, driver{code: code})
	} else if match := vectorPattern.FindStringSubmatch(name); match != nil {
		width, _ := strconv.Atoi(words[1])
		left, _ := strconv.Atoi(match[1])
		right, _ := strconv.Atoi(match[2])
		step := 1
		if left < right {
			step = -1
		}
		for pin := range pinCount {
			if bit := (pin - right) * step; bit >= 0 && bit < width {
				d.offer(pin, driver{code: code, bit: bit})
			}
		}
	}
	return nil
}

// offer gives a pin to the signal in the outermost scope, as a test bench has the same names further down.
func (d *dump) offer(pin int, offered driver) {
	offered.depth = d.depth
	switch current := &d.drivers[pin]; {
	case current.code == "" || offered.depth < current.depth:
		*current = offered
	case offered.depth == current.depth && offered.code != current.code:
		current.contested = true
	}
}

func (d *dump) connect() error {
	if d.unit.digits == 0 {
		return errors.New("the VCD has no $timescale")
	}
	for pin, driver := range d.drivers {
		if driver.contested {
			return fmt.Errorf("two signals in the VCD are called gpio%d", pin)
		} else if driver.code != "" {
			d.signals[driver.code], d.defined = append(d.signals[driver.code], pin), true
		}
	}
	if !d.defined {
		return errors.New("no signal in the VCD is called gpio0 to gpio31, or gpio: rename those that are to drive pins")
	}
	return nil
}

func (d *dump) moveTo(stamp string) error {
	steps, err := strconv.ParseUint(stamp, 10, 64)
	if err != nil {
		return fmt.Errorf("%.40q is not a VCD's time", "#"+stamp)
	}
	at, err := d.unit.times(steps)
	if err == nil && at < d.now {
		return fmt.Errorf("the time goes back from %v to %v", d.now, at)
	}
	d.now = at
	return err
}

// set takes a value with the letter of its kind in front. Unknown and floating levels count as low.
func (d *dump) set(code, value string) error {
	driven, declared := d.signals[code]
	if !declared {
		return fmt.Errorf("no $var declares a signal with the code %.20q", code)
	}
	for _, pin := range driven {
		digits, binary := strings.CutPrefix(strings.ToLower(value), "b")
		if !binary || digits == "" || strings.Trim(digits, "01xzuwlh-") != "" {
			return fmt.Errorf("%.40q is not a level for gpio%d", digits, pin)
		}
		i := len(digits) - 1 - d.drivers[pin].bit
		if high := i >= 0 && (digits[i] == '1' || digits[i] == 'h'); high != d.levels[pin] {
			d.levels[pin] = high
			if err := d.changes.add(numbered{at: d.now, pin: uint8(pin), high: high}); err != nil {
				return err
			}
		}
	}
	return nil
}

func (d *dump) finish() (changeList, error) {
	if !d.defined || d.section != nil || d.value != "" {
		return nil, errors.New("the VCD is cut short")
	}
	return d.changes, nil
}
