package sweep

import (
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/internal/text"
)

func TestParseAxis(t *testing.T) {
	for text, want := range map[string]string{
		"n=1,2,4":                "1 2 4",
		"n=0..5":                 "0 1 2 3 4 5",
		" n = -2..-1, 7 ":        "-2 -1 7",
		"n=0..0x10:7":            "0 7 14",
		"n=0.5,ROUNDS,0xff,3..3": "0.5 ROUNDS 0xff 3",
		"n=18446744073709551614..18446744073709551615": "18446744073709551614 18446744073709551615",
	} {
		axis, err := ParseAxis(text)
		require.NoError(t, err)
		assert.Equal(t, Axis{"n", strings.Fields(want)}, axis)
	}
	for text, want := range map[string]string{
		"n": "SYMBOL=VALUES", "=1": "SYMBOL=VALUES", "n=": "missing", "n=1,,2": "missing", "n=5..0": "empty",
		"n=0..": "not a range", "n=0.5..2": "not a range", "n=0...2": "not a range", "n=0..5:0": "above 0",
		"n=1,0..2": "1 comes twice", "n=0..4000000000": "at most", "n=a\nb": "line break",
	} {
		_, err := ParseAxis(text)
		assert.ErrorContains(t, err, want, text)
	}
}

func TestPointsAreEveryCombinationInOrder(t *testing.T) {
	points, err := Points([]Axis{{"a", []string{"1", "2"}}, {"b", []string{"x"}}, {"c", []string{"y"}}, {"d", []string{"3", "4"}}})
	require.NoError(t, err)
	var got []string
	for _, point := range points {
		got = append(got, strings.Join(point.Strings(), " "))
	}
	assert.Equal(t, []string{"a=1 b=x c=y d=3", "a=1 b=x c=y d=4", "a=2 b=x c=y d=3", "a=2 b=x c=y d=4"}, got)

	thousand := make([]string, 1000)
	_, err = Points([]Axis{{"a", thousand}, {"b", thousand}})
	assert.ErrorContains(t, err, "at most")
	_, err = Points([]Axis{{"a", thousand}, {"a", thousand}})
	assert.ErrorContains(t, err, "varied twice")
}

func TestResultNamesSortAndStayInTheirDirectory(t *testing.T) {
	var names []string
	for i := range 120 {
		names = append(names, ResultName("my fw", i, 120, Point{{"w[0]", "../" + strings.Repeat("é", 300)}}))
	}
	assert.True(t, slices.IsSorted(names))
	assert.Len(t, slices.Compact(names), 120)
	assert.Regexp(t, `^my_fw-001-w_0_=\.\._+\.json$`, names[0])
	assert.Less(t, len(names[0]), 255)
}

func TestAShellSplitsACommandIntoItsWords(t *testing.T) {
	words := []string{"a b", "", "it's", `"$HOME"`, "`echo x`", "$(echo x)", "a;b|c&d", "*", "w[0]=1", "~", "#", `\`, "{1,2}", "é", "=ls", "a\x1b[2J\t'\xff\u202eb"}
	line, err := CommandLine(append([]string{"printf", `%s\n`}, words...))
	require.NoError(t, err)
	assert.Equal(t, text.Printable(line), line)
	out, err := exec.Command(testenv.Need(t, "sh"), "-c", line).Output()
	require.NoError(t, err)
	assert.Equal(t, strings.Join(words, "\n")+"\n", string(out))

	_, err = CommandLine([]string{"a\nb"})
	assert.Error(t, err)
}

func FuzzParseAxis(f *testing.F) {
	f.Add("n=1,2..9:3,x")
	f.Fuzz(func(t *testing.T, text string) {
		axis, err := ParseAxis(text)
		if err != nil {
			return
		}
		require.NotEmpty(t, axis.Values)
		again, err := ParseAxis(axis.Symbol + "=" + strings.Join(axis.Values, ","))
		require.NoError(t, err)
		require.Equal(t, axis, again)
	})
}
