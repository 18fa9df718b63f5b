package pins_test

import (
	"cmp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding/unicode"

	"github.com/pulpemu/pulpemu/internal/host/pins"
	"github.com/pulpemu/pulpemu/wire"
)

const header = "$timescale 100 us $end\n$var wire 1 ! gpio3 $end\n$enddefinitions $end\n"

func pulses() map[string]string {
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("7ms gpio3 1\r\n7500µs gpio3 0\r\n")
	return map[string]string{
		"plain":         "# a press\n7ms gpio3 1\n\n7.5ms gpio3 0 # and its end\n",
		"any case":      "7MS GPIO3 High\n7500US Gpio3 LOW",
		"any order":     "0.0075s gpio3 0\n7e6ns gpio3 1\n",
		"other names":   "7 ms\tgpio_3\t1\n7.5\u00a0ms gpio[03] 0\n",
		"a spreadsheet": "\uFEFF7ms,gpio3,1\r\n7.5ms;gpio3;0;;\r\n,,\r\n",
		"a header":      "sep=;\nTime;Pin;Level\n\"7ms\";\"gpio3\";\"1\"\n\"7.5 ms\";\"gpio3\";0\n",
		"CR alone":      "# a press\r7ms gpio3 1\r7.5ms gpio3 0\r",
		"a code page":   "# appuy\xe9\n7ms gpio3 1\n7500\xb5s gpio3 0",
		"many digits":   "0.00700000000000000000000000s gpio3 1\n7499999.25ns gpio3 0",
		"UTF-16":        utf16,
		"a VCD":         header + "#0\n$dumpvars\nx!\n$end\n#70\n1!\n#72\n1!\n#75\nz!\n",
		"sigrok's VCD":  "META samplerate: 10000\n" + header + "#0 0!\n#70 1!\n#75 0!\n",
		"a vector": `$timescale 1ps $end $var real 64 r volts $end $var wire 4 # GPIO [5:2] $end $enddefinitions $end
			#7000000000 b10 # r1.5 r $comment #1 $end #7499999001 b0 #`,
		"a test bench": `$timescale 500us $end $scope module tb $end $scope module dut $end $var wire 1 a gpio3 $end
			$upscope $end $var reg 1 b gpio [3] $end $upscope $end $enddefinitions $end #0 1a #14 1b #15 0b`,
	}
}

func TestEveryFormGivesTheSamePulse(t *testing.T) {
	for name, file := range pulses() {
		changes, err := pins.Read(strings.NewReader(file))
		require.NoError(t, err, name)
		assert.Equal(t, []wire.Change{
			{At: 7 * time.Millisecond, Wire: wire.GPIO0 + 3, High: true}, {At: 7500 * time.Microsecond, Wire: wire.GPIO0 + 3},
		}, changes, name)
	}
}

func mistakes() map[string]string {
	return map[string]string{
		"":                            "is empty",
		"\x7fELF\x00":                 "line 1: is not text",
		"\r\n\r\n7 gpio3 1":           `line 3: the time "7" needs a unit`,
		"7m gpio3 1":                  `line 1: the time "7m" needs a unit`,
		"-1ms gpio3 1":                `line 1: "-1ms" is not a time`,
		"7,5ms gpio3 1":               `line 1: "7,5ms gpio3 1" is not a time, a pin and a level`,
		"1e99s gpio3 1":               "line 1: the time is later than",
		`"7,5ms";gpio3;1`:             "is not a time, a pin and a level",
		"time gpio3 1":                `line 1: "time" is not a time`,
		"0 gpio32 1":                  `line 1: there is no pin "gpio32"`,
		"0 gpio3 2":                   `line 1: the level "2" is not`,
		"1ms gpio3 1\n1000us gpio3 0": "line 2: line 1 gives gpio3 the other level at 1ms",
		header + "#5\n#4":             "line 5: the time goes back",
		header + "#5x":                `line 4: "#5x" is not a VCD's time`,
		header + "1?":                 `line 4: no $var declares a signal with the code "?"`,
		header + "7!":                 `line 4: "7" is not a level for gpio3`,
		header + "b1":                 "cut short",
		header[:30]:                   "cut short",
		header[23:]:                   "line 2: the VCD has no $timescale",
		"$var wire 2 ! gpio3 $end":    "gpio3 must be 1 bit wide",
		"$var wire 1 ? gpio3 $end" + "\n" + header: "two signals in the VCD are called gpio3",
		strings.Replace(header, "gpio3", "D3", 1):  "no signal in the VCD is called gpio0",
	}
}

func TestMistakesAreNamed(t *testing.T) {
	for file, want := range mistakes() {
		_, err := pins.Read(strings.NewReader(file))
		assert.ErrorContains(t, err, want, "%q", file)
	}
	_, err := pins.Read(strings.NewReader("\n" + strings.Repeat("7", 2<<20)))
	assert.ErrorContains(t, err, "line 2: is longer than")
	_, err = pins.Read(strings.NewReader("$timescale 1ns $end $var wire 32 ! gpio $end $enddefinitions $end\n" +
		strings.Repeat("b0 !\nb"+strings.Repeat("1", 32)+" !\n", 70_000)))
	assert.ErrorContains(t, err, "more than 4000000 changes")
}

func FuzzRead(f *testing.F) {
	for _, file := range pulses() {
		f.Add(file)
	}
	for file := range mistakes() {
		f.Add(file)
	}
	f.Fuzz(func(t *testing.T, file string) {
		changes, _ := pins.Read(strings.NewReader(file))
		assert.True(t, slices.IsSortedFunc(changes, func(a, b wire.Change) int { return cmp.Compare(a.At, b.At) }))
		for _, change := range changes {
			assert.GreaterOrEqual(t, change.At, time.Duration(0))
			assert.Less(t, change.Wire, wire.GPIO0+32)
		}
	})
}
