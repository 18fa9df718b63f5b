package read

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/internal/results/turnaround"
)

func sharedLog(t testing.TB, policy string) string {
	data, err := os.ReadFile(testenv.Path(t, "testdata/logs/tacle-uc1-"+policy+".log"))
	require.NoError(t, err)
	return string(data)
}

func readLog(t require.TestingT, text string) (turnaround.Run, []string) {
	runs, notes, err := Runs("a.log", strings.NewReader(text), nil)
	require.NoError(t, err)
	require.Len(t, runs, 1)
	return runs[0], notes
}

func readWith(t require.TestingT, expression, text string) turnaround.Run {
	pattern, err := NewPattern(expression)
	require.NoError(t, err)
	runs, _, err := Runs("a.log", strings.NewReader(text), pattern)
	require.NoError(t, err, expression)
	return runs[0]
}

// turnarounds gives "name=ticks" for each task.
func turnarounds(run turnaround.Run) string {
	var parts []string
	for _, task := range run.Finished() {
		parts = append(parts, fmt.Sprintf("%s=%v", task.Name, *task.Turnaround))
	}
	return strings.Join(parts, ",")
}

func eachLine(before, after string) func(string) string {
	return func(log string) string {
		return before + strings.ReplaceAll(strings.TrimSuffix(log, "\n"), "\n", after+"\n"+before) + after + "\n"
	}
}

func replacing(from, to string) func(string) string {
	return func(log string) string { return strings.ReplaceAll(log, from, to) }
}

func encoded(e encoding.Encoding) func(string) string {
	return func(log string) string {
		text, err := e.NewEncoder().String(strings.ReplaceAll(log, "\n", "\r\n"))
		if err != nil {
			panic(err)
		}
		return text
	}
}

func powerShell(log string) string {
	return encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))(log)
}

const chatter = `make[1]: Entering directory '/home/me/app'
riscv32-unknown-elf-gcc -Os -c main.c -o main.o
main.c:12:5: warning: format '%d' expects argument of type 'int'
   12 |     printf("%s time : %d\n", name, ticks);
echo "bitonic time : 5" > expected.txt
On branch 2
# Start time: 12:00:01 on May 01,2024
#    Time: 1234 ns  Iteration: 0  Instance: /tb_pulp
# End time: 12:10:01 on May 01,2024, Elapsed time: 0:10:00
Simulation time: 1234 ns
Build time: 3.5 s
uptime: 12
real	0m1.234s
make[1]: Leaving directory '/home/me/app'
`

type form struct {
	name string
	save func(string) string
}

// The ways in which logs get saved, in the order in which they can add up.
func spacings() []form {
	return []form{
		{"tight", replacing(" time : ", " TIME:")},
		{"loose", replacing(" time : ", " \t Time   :\t ")},
		{"no-break spaces", replacing(" ", "\u00a0")},
		{"labelled counters", replacing("JUMP ", "jump: ")},
		{"trailing spaces", eachLine("  ", " \t")},
		{"coloured values", replacing(" : ", " : \x1b[38;5;208m")},
	}
}

func linePrefixes() []form {
	var forms []form
	for _, prefix := range []string{
		"# [STDOUT-CL31_PE0] ", "[STDOUT-CL31_PE0]", "# ", "[31 0] ", "[12:00:01] ", "[12:00:01:123] ", "[2024-05-01 12:00:01.123] ",
		"[   12.345678] ", "[0.000001 0.000001] ", "[Wed May  1 12:00:01.123 2024] ", "[INFO] ", "12:00:01.123 -> ", "12:00:01 ",
		"12:00:01 PM: ", "May 01 12:00:01 ", "2024-05-01T12:00:01.1234567Z ", "2024-05-01 12:00:01,123 ", "2024-05-01T12:00:01+02:00 ",
		"01/05/2024 12:00:01 | ", "1714564801.123456 ", "(12:00:01.123) ", "May  1 12:00:01 rig picocom[12]: ", "# 1234500ns: ",
	} {
		forms = append(forms, form{prefix, eachLine(prefix, "")})
	}
	return append(forms,
		form{"colours", eachLine("\x1b[1;32m", "\x1b(B\x1b[m\x1b[K")},
		form{"window title", eachLine("\x1b]0;me@rig: ~\a\x1b[?2004l", "")})
}

func surroundings() []form {
	prepend := func(text string) func(string) string { return func(log string) string { return text + log } }
	return []form{
		{"chatter", func(log string) string { return chatter + log + chatter }},
		{"CRLF", replacing("\n", "\r\n")},
		{"LF CR", replacing("\n", "\n\r")},
		{"CR CR LF", replacing("\n", "\r\r\n")},
		{"CR", replacing("\n", "\r")},
		{"BOM", prepend("\ufeff")},
		{"noise", prepend("\x00\x00\xff\x80\xfe\x00")},
		{"noise like a BOM", prepend("\xff\xfe")},
		{"noise like a UTF-32 BOM", prepend("\xff\xfe\x00\x00")},
		{"noise with a stray escape", prepend("\xff\x1b")},
		{"noise like JSON", prepend("{\xff")},
		{"noise that an editor replaced", prepend("\ufffd\ufffd")},
		{"a cut line, then noise", prepend("Boot\x00\xff")},
		{"noise with a line end in it", prepend("\xff\r!")},
		{"noise like the start of a character set", prepend("\xff\x1b(")},
		{"long noise", prepend(strings.Repeat("\x00", 3*maxLineBytes))},
		{"noise at the end", func(log string) string { return strings.TrimSpace(log) + "\xff\x00\x1a" }},
	}
}

func encodings() []form {
	return []form{
		{"PowerShell", powerShell},
		{"UTF-16BE", encoded(unicode.UTF16(unicode.BigEndian, unicode.UseBOM))},
		{"UTF-16LE without a BOM", encoded(unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM))},
		{"UTF-16BE without a BOM", encoded(unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM))},
		{"UTF-32", encoded(utf32.UTF32(utf32.LittleEndian, utf32.UseBOM))},
		{"gzip", gzipped},
	}
}

func TestReadsTheReferenceLogs(t *testing.T) {
	base, notes := readLog(t, sharedLog(t, "round-robin"))
	other, _ := readLog(t, sharedLog(t, "lowest-cost"))
	assert.Empty(t, notes)
	assert.Equal(t, turnaround.Totals{Turnaround: 131655, LastFinish: 19954}, base.Totals())
	assert.Equal(t, turnaround.Totals{Turnaround: 104637, LastFinish: 19964}, other.Totals())
	percent, ok := turnaround.NewBase(&base).Change(turnaround.ByTotal, &other)
	assert.True(t, ok)
	assert.InDelta(t, -20.52, percent, 0.01)
	assert.Equal(t, turnaround.Counters{
		"LD_STALL": 19388074, "JMP_STALL": 0, "IMISS": 0, "JUMP": 32544538, "BRANCH": 104885617, "BRANCH_TAKEN": 53826678, "RVC": 426425943,
	}, base.Tasks[0].Counters)
	for _, task := range base.Tasks {
		assert.Equal(t, task.Cost, task.Counters.Cost(), "the firmware's cost of %s", task.Name)
	}
}

func TestSavedLogsReadAsCleanOnes(t *testing.T) {
	for _, policy := range []string{"round-robin", "lowest-cost"} {
		log := sharedLog(t, policy)
		want, _ := readLog(t, log)
		for _, forms := range [][]form{spacings(), linePrefixes(), surroundings(), encodings()} {
			for _, f := range forms {
				runs, notes, err := Runs("a.log", iotest.OneByteReader(strings.NewReader(f.save(log))), nil)
				if assert.NoError(t, err, f.name) {
					assert.Equal(t, []turnaround.Run{want}, runs, f.name)
					assert.Empty(t, notes, f.name)
				}
			}
		}
	}
}

func TestFormsAddUp(t *testing.T) {
	log := sharedLog(t, "round-robin")
	want, _ := readLog(t, log)
	testenv.Property(t, func(t *rapid.T) {
		saved := log
		for _, forms := range [][]form{spacings(), linePrefixes(), linePrefixes(), surroundings(), encodings()} {
			if at := rapid.IntRange(-1, len(forms)-1).Draw(t, "form"); at >= 0 {
				t.Log(forms[at].name)
				saved = forms[at].save(saved)
			}
		}
		if strings.HasPrefix(saved, "\xff\xfe"+strings.Repeat("\x00", 4*maxLineBytes)) {
			t.Skip("so many zeros behind a UTF-32 mark read as noise, and the log is refused")
		}
		got, _ := readLog(t, saved)
		require.Equal(t, want, got)
	})
}

func TestAnyNoiseAtResetLeavesTheResults(t *testing.T) {
	log := sharedLog(t, "round-robin")
	want, _ := readLog(t, log)
	got, _ := readLog(t, "\xff\x1b["+log)
	require.Equal(t, want, got, "noise that makes a colour code of the first letter")
	testenv.Property(t, func(t *rapid.T) {
		got, _ := readLog(t, "\xff"+string(rapid.SliceOfN(rapid.Byte(), 0, 40).Draw(t, "noise"))+log)
		require.Equal(t, want, got)
	})
}

func TestNames(t *testing.T) {
	for line, want := range map[string]string{
		"Bitonic time : 123":                "Bitonic=123",
		"lift  controller time:7 ticks":     "lift controller=7",
		"[12:00:01] 2 way merge time : 007": "2 way merge=7",
		"<script> time : 1":                 "<script>=1",
		"=1+1 time : 1":                     "=1+1=1",
		"[idle] time : 1":                   "[idle]=1",
		"#1 time : 1":                       "#1=1",
		"run time time : 0":                 "run time=0",
		"filter::run time : 4":              "filter::run=4",
		"Größe 上 time : 5":                  "Größe 上=5",
		"Bob's task time : 5":               "Bob's task=5",
		powerShell("上上 😀 time : 5\n"):       "上上 😀=5",
	} {
		run, notes := readLog(t, line)
		assert.Equal(t, want, turnarounds(run), line)
		assert.Empty(t, notes, line)
	}
}

func TestCountersFindTheirTask(t *testing.T) {
	run, notes := readLog(t, `a LD_STALL=1, JUMP=2
a time : 10
jump 2 time : 20
JUMP 2 rvc 5 HEAP 77
jump 2 cost 9
b time : 30
`)
	assert.Empty(t, notes)
	assert.Equal(t, []turnaround.Task{
		{Name: "a", Turnaround: new(turnaround.Ticks(10)), Counters: turnaround.Counters{"LD_STALL": 1, "JUMP": 2}, Cost: new(uint64(3))},
		{Name: "jump 2", Turnaround: new(turnaround.Ticks(20)), Counters: turnaround.Counters{"RVC": 5}, Cost: new(uint64(9))},
		{Name: "b", Turnaround: new(turnaround.Ticks(30)), Counters: turnaround.Counters{}},
	}, run.Tasks)
}

func TestAmbiguousLinesAreRefusedWithTheirPlace(t *testing.T) {
	for line, want := range map[string]string{
		"b time : 1,234":                       `"1,234", not a whole number`,
		"b time : 1.234":                       `"1.234", not a whole number`,
		"b time : 11 129":                      `"11 129", not a whole number`,
		"b time : -5":                          `"-5", not a whole number`,
		"b time : 0x10":                        `"0x10", not a whole number`,
		"b time : 12make[1]: Leaving":          "not a whole number",
		"b time : abc":                         "not a whole number",
		"b time :":                             "is missing",
		"b time : 12\xff34":                    "noise cuts through",
		"b time : 1c time : 2":                 "two results on one line",
		"b time : c time : 12":                 "two results on one line",
		"b time : 99999999999999999999":        "too large",
		strings.Repeat("b", 300) + " time : 1": "too long",
	} {
		for _, end := range []string{"\n", "\r\n", "\n\r", "\r"} {
			log := "a time : 1" + end + end + line + end
			for _, saved := range []string{log, encoded(unicode.UTF16(unicode.LittleEndian, unicode.UseBOM))(strings.ReplaceAll(log, "\r\n", "\n"))} {
				_, _, err := Runs("a.log", strings.NewReader(saved), nil)
				assert.ErrorContains(t, err, "a.log:3: ", "%q", saved)
				assert.ErrorContains(t, err, want, "%q", saved)
			}
		}
	}
}

func TestWhatIsPassedOverIsSaid(t *testing.T) {
	for line, want := range map[string]string{
		"a LD_STALL 12\xff34 JUMP 5":                       "noise cuts through",
		"b time : 12 ms":                                   "not in ticks",
		"Total time : 12":                                  "looks like a summary",
		"[12:00:01] time : 12":                             "names no task",
		"a LD_STALL 1,234 JUMP 5":                          "not pairs",
		"a LD_STALL 12 JR_ST":                              "not pairs",
		"b LD_STALL 1 JUMP 2 BRANCH 3":                     "has no time",
		"b time : 1" + strings.Repeat("x", 2*maxLineBytes): "too long",
	} {
		run, notes := readLog(t, "a time : 1\n"+line+"\n")
		assert.Equal(t, "a=1", turnarounds(run))
		assert.Empty(t, run.Tasks[0].Counters)
		if assert.Len(t, notes, 1, want) {
			assert.Regexp(t, "^a.log:2: .*"+want, notes[0])
		}
	}
	_, notes := readLog(t, "a time : 1\n"+strings.Repeat("b time : 1 ms\n", 100))
	assert.Len(t, notes, maxNotes+1)
	assert.Equal(t, "a.log: and 50 more such lines", notes[maxNotes])
}

func TestACodePageIsNotGuessedInSilence(t *testing.T) {
	run, notes := readLog(t, "Gr\xf6\xdfe time : 1\n")
	assert.Equal(t, "Größe=1", turnarounds(run))
	assert.Equal(t, []string{`a.log:1: the line is not UTF-8; its task is read as "Größe"`}, notes)

	_, notes = readLog(t, "\x83\x41 time : 1\n") // Shift JIS
	assert.Equal(t, []string{`a.log:1: the line is not UTF-8; its task is read as "A"`}, notes)
}

func TestALogWithoutResults(t *testing.T) {
	for log, want := range map[string]string{"": "a.log:1: no result: it is empty", chatter: "a.log:14: no result"} {
		_, _, err := Runs("a.log", strings.NewReader(log), nil)
		assert.ErrorIs(t, err, ErrNoResults)
		assert.ErrorContains(t, err, want)
	}
}

func TestAFailedReadIsNotTakenForTheEnd(t *testing.T) {
	broken := errors.New("input/output error")
	for _, repeats := range []int{1, 1000} {
		log := strings.Repeat(sharedLog(t, "round-robin"), repeats)
		_, _, err := Runs("a.log", io.MultiReader(strings.NewReader(log), iotest.ErrReader(broken)), nil)
		assert.ErrorIs(t, err, broken)
	}
}

func TestRunsAppendedInAnotherEncodingCount(t *testing.T) {
	log := sharedLog(t, "round-robin")
	for _, saved := range []string{
		powerShell(log) + powerShell(log) + powerShell(log),
		powerShell(log) + log + powerShell(log),
		log + powerShell(log) + powerShell(log),
		log + powerShell(log) + log,
		log + log + powerShell(log),
	} {
		run, notes := readLog(t, saved)
		assert.Empty(t, notes)
		require.NotNil(t, run.Repeats)
		assert.Equal(t, 3, run.Repeats.Count)
		assert.True(t, run.Repeats.Identical)
	}
}

func TestPatterns(t *testing.T) {
	for _, c := range []struct{ pattern, log, want string }{
		{`^(\w+) took (\d+)$`, "\x1b[1m[12:00:01] a took 5\x1b[0m \r\nb time : 1\n", "a=5"},
		{`(?P<turnaround>[\d.]+) ms for (?P<name>.+)`, "0.1 ms for a b\n0.2 ms for c\n", "a b=0.1,c=0.2"},
		{`\[(?P<task>\w+)\] (\d+)`, "[t1] 5\n", "t1=5"},
		{`"task": "(\w+)", "ticks": (\d+)`, `{"task": "a", "ticks": 5}`, "a=5"},
		{`(?P<name>\w+)=(?P<ticks>\d+)|(?P<ticks>\d+)@(?P<name>\w+)`, "a=1\n2@b\n", "a=1,b=2"},
		{`(Total) time : (\d+)`, "Total time : 5", "Total=5"},
	} {
		assert.Equal(t, c.want, turnarounds(readWith(t, c.pattern, c.log)))
	}

	pattern, err := NewPattern(`(?P<name>\w+);(?P<turnaround>[^;]*);(?P<ld_stall>\w+)`)
	require.NoError(t, err)
	runs, _, err := Runs("a.log", strings.NewReader("a;0.1;7\nb;0.2;8\nb JUMP 1\n"), pattern)
	require.NoError(t, err)
	assert.Equal(t, turnaround.Counters{"LD_STALL": 8, "JUMP": 1}, runs[0].Tasks[1].Counters)
	assert.Equal(t, turnaround.Ticks(0.3), runs[0].Totals().Turnaround)
	for _, line := range []string{"a;1,5;7", "a;NaN;7", "a;1e3;7", "a;.;7", "a;;7", "a;1;x"} {
		_, _, err := Runs("a.log", strings.NewReader(line), pattern)
		assert.ErrorContains(t, err, "a.log:1: --pattern", line)
	}
	for _, bad := range []string{`(`, `\w+`, `(\d+)`, `(a)(b)(c)`, `(?P<who>\w+) (\d+)`} {
		_, err := NewPattern(bad)
		assert.Error(t, err, bad)
	}
}

// FuzzRead also holds that what is read survives being stored.
func FuzzRead(f *testing.F) {
	const log = "a time : 1\na LD_STALL 2 cost 3\nb time : 4\n"
	for _, forms := range [][]form{spacings(), linePrefixes(), surroundings()[:11], encodings()} {
		for _, saved := range forms {
			f.Add([]byte(saved.save(log + log)))
		}
	}
	f.Add([]byte(`{"version":1,"runs":[{"name":"a","tasks":[{"name":"t","turnaround":1,"counters":{"JUMP":1}}]},{"name":"b","tasks":[]}]}`))
	for _, prefix := range toolPrefixes() {
		f.Add([]byte(prefixed(prefix, log+"LD_STALL : 5\nb start : 1\nTotal time : 5\nme : 1\n")))
	}
	runs, _, _ := Runs("a.log", strings.NewReader(log), nil)
	for _, other := range []string{ourCSV(f, runs), sample(f, "typed.csv"), "Title\n,x\na,\"1,234.5\"\nb,1E3\n", tarred("a", log, "b", log), zipped("a", log), sample(f, "clean.log.bz2")} {
		f.Add([]byte(other))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		runs, _, err := Runs("a.log", bytes.NewReader(data), nil)
		if err != nil {
			require.Contains(t, err.Error(), "a.log")
			return
		}
		var first, second bytes.Buffer
		require.NoError(t, turnaround.WriteJSON(&first, runs))
		again, notes, err := Runs("a.json", bytes.NewReader(first.Bytes()), nil)
		require.NoError(t, err)
		require.Empty(t, notes)
		require.NoError(t, turnaround.WriteJSON(&second, again))
		require.Equal(t, first.String(), second.String())
	})
}

func FuzzPattern(f *testing.F) {
	f.Add(`(\w+) took (\S+)`, "a took 1.5\na took 2\n")
	f.Add(`(?P<name>.*);(?P<ticks>.*);(?P<cost>.*)`, "a;1;2")
	f.Fuzz(func(t *testing.T, expression, log string) {
		pattern, err := NewPattern(expression)
		if err != nil {
			return
		}
		runs, _, _ := Runs("a.log", strings.NewReader(log), pattern)
		for _, run := range runs {
			require.NoError(t, check(&run))
		}
	})
}
