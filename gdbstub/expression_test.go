package gdbstub

import (
	"encoding/hex"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func bytecode(t testing.TB, text string) Expression {
	code, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	require.NoError(t, err)
	return code
}

func TestExpressions(t *testing.T) {
	target := &fakeTarget{}
	target.registers[1][2] = 0xFFFFFFF0
	copy(target.memory[:], "\x01\x02\x03\x04\x05\x06\x07\x88")
	const minusSeven = "22f9 1608"
	for text, want := range map[string]int64{
		"2207 2205 02": 12, "2205 2207 03": -2, "2207 2205 04": 35,
		minusSeven + "2202 05": -3, minusSeven + "2202 06": 1<<63 - 4, minusSeven + "2202 07": -1, minusSeven + "2202 08": 1,
		"2201 2228 09": 1 << 40, minusSeven + "2201 0a": -4, minusSeven + "223c 0b": 15, "2201 22ff 09": 0,
		"2200 0e": 1, "220c 220a 0f": 8, "220c 220a 10": 14, "220c 220a 11": 6, "2200 12": -1,
		"2203 2203 13": 1, minusSeven + "2200 14": 1, minusSeven + "2200 15": 0, minusSeven + "2a04": 9,
		"231000 17": 1, "231001 18": 0x0302, "2400001000 19": 0x04030201, "25ffffffff00001000 1a 2238 0b": 0x88,
		"260002": 0xFFFFFFF0, "260002 1620": -16,
		"2205 2201 200008 12": 5, "2205 2200 200008 12": -6, "2205 210006 12": 5,
		"2203 28 04": 9, "2203 2204 29": 3, "2203 2204 2b 03": 1, "2203 2204 3201": 3,
		"2201 2202 2203 33": 2, "2201 2202 2203 33 29": 1, "2201 2202 2203 33 29 29": 3,
	} {
		got, err := bytecode(t, text+"27").Evaluate(target)
		require.NoError(t, err, text)
		assert.Equal(t, want, int64(got), text)
	}
	for _, text := range []string{
		"", "27", "2201", "22", "2201 02 27", "2201 2200 05 27", "2201 2200 08 27", "2200 19 27", "260009 27", "210000", "2201 28 210002",
		"21ffff", "2201 3201 27", "2201 2201 01 27", "2201 2201 ff 27",
	} {
		_, err := bytecode(t, text).Evaluate(target)
		assert.Error(t, err, text)
		assert.True(t, Condition{AnyOf: []Expression{bytecode(t, "220027"), bytecode(t, text)}}.Holds(target), "GDB gets to report %q", text)
	}
}

func FuzzExpression(f *testing.F) {
	f.Add([]byte(bytecode(f, "260002 1620 231000 19 14 20000e 2200 27")))
	f.Add([]byte(bytecode(f, "258000000000000000 22ff 1608 05 28 3201 33 27")))
	target := &fakeTarget{}
	f.Fuzz(func(t *testing.T, code []byte) {
		if value, err := Expression(code).Evaluate(target); err != nil {
			assert.Zero(t, value)
		}
	})
}
