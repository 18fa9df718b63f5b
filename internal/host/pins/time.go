package pins

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"
	"time"
)

// latest keeps sums of times far from overflow.
const latest = 10_000 * time.Hour

// decimal is digits times ten to the power of exponent, in nanoseconds.
type decimal struct {
	digits   uint64
	exponent int
}

// parseTime takes a number with a unit, exactly as far as 18 digits go.
func parseTime(text string) (decimal, error) {
	lower := strings.ToLower(text)
	end := strings.LastIndexAny(lower, "0123456789.") + 1
	d, ok := parseDecimal(lower[:end])
	if !ok {
		return d, fmt.Errorf("%.40q is not a time such as 7ms or 1.5s", text)
	}
	switch unit := lower[end:]; {
	case unit == "s":
		d.exponent += 9
	case unit == "ms":
		d.exponent += 6
	case unit == "us" || unit == "µs" || unit == "μs":
		d.exponent += 3
	case unit == "ps":
		d.exponent -= 3
	case unit == "fs":
		d.exponent -= 6
	case unit != "ns" && (unit != "" || d.digits != 0):
		return d, fmt.Errorf("the time %.40q needs a unit: s, ms, us or ns", text)
	}
	return d, nil
}

func parseDecimal(text string) (d decimal, ok bool) {
	number, power, scaled := strings.Cut(text, "e")
	if scaled {
		exponent, err := strconv.ParseInt(power, 10, 8)
		if d.exponent = int(exponent); err != nil {
			return d, false
		}
	}
	whole, fraction, _ := strings.Cut(number, ".")
	d.exponent -= len(fraction)
	for _, part := range [...]string{whole, fraction} {
		for _, c := range []byte(part) {
			switch {
			case c < '0' || c > '9':
				return d, false
			case d.digits < 1e17:
				d.digits = 10*d.digits + uint64(c-'0')
			default:
				d.exponent++
			}
		}
	}
	return d, len(whole)+len(fraction) > 0
}

// times gives the first whole nanosecond that is no earlier than a multiple.
func (d decimal) times(n uint64) (time.Duration, error) {
	high, low := bits.Mul64(d.digits, n)
	var roundUp uint64
	for e := d.exponent; e < 0 && high|low != 0; e++ {
		quotient, rest := bits.Div64(high%10, low, 10)
		high, low, roundUp = high/10, quotient, max(roundUp, min(rest, 1))
	}
	for e := d.exponent; e > 0 && high == 0 && low != 0; e-- {
		high, low = bits.Mul64(low, 10)
	}
	if high != 0 || low > math.MaxInt64 || time.Duration(low) > latest {
		return 0, fmt.Errorf("the time is later than %d hours", latest/time.Hour)
	}
	return time.Duration(low + roundUp), nil
}
