package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
)

// savedRun saves a run of tasks a, b, ... from pairs of a start and a printed time.
func savedRun(t *testing.T, name string, ticks ...int) string {
	var tasks []string
	for i := 0; i < len(ticks); i += 2 {
		tasks = append(tasks, fmt.Sprintf(`{"name": "%c", "start": %d, "turnaround": %d, "from_creation": %d}`, 'a'+i/2, ticks[i], ticks[i+1], ticks[i]+ticks[i+1]))
	}
	return savedAs(t, name+".json", fmt.Sprintf(`{"version": 1, "runs": [{"name": %q, "tasks": [%s]}]}`, name, strings.Join(tasks, ",")))
}

func TestLabelsMakeAPapersFigures(t *testing.T) {
	charts := filepath.Join(t.TempDir(), "new", "figures")
	args := []string{
		"compare", "--base", "old", "--critical", "a,z", "--svg", charts,
		"--label", "small/new", savedRun(t, "1", 0, 5, 5, 5), "--label", "small/old", savedRun(t, "2", 0, 10, 0, 10),
		"--label", "large/old", savedRun(t, "3", 0, 50, 0, 50), "--label", "large/new", savedRun(t, "4", 0, 10, 10, 40),
	}
	got := pulpemu(t, args...)
	require.Zero(t, got.status, got.stderr)
	assert.Contains(t, got.stderr, `no run has a task named "z"`)
	assert.Regexp(t, `small +change +large +change\n.*\nold +20 +100\nnew +15 +-25.0% +60 +-40.0%\n\nCritical.*\n.*\n.*\nold +10 +50\nnew +5 +-50.0% +10 +-80.0%\n`, got.stdout)
	assert.Contains(t, contentsOf(t, filepath.Join(charts, "turnaround-large.svg")), "10 (-80.0%)")

	saved := pulpemu(t, append(args, "--format=json")...)
	require.Zero(t, saved.status, "charts replace charts")
	assert.Equal(t, got.stdout, pulpemuWith(t.Context(), saved.stdout, "compare", "-").stdout, "the JSON keeps labels, bases and marks")
}

func TestFiguresNameTheirTrouble(t *testing.T) {
	a, b, log := savedRun(t, "first", 0, 1), savedRun(t, "second", 0, 2), savedAs(t, "a.log", "a time : 1\n")
	charts := filepath.Join(t.TempDir(), "figures")
	for want, args := range map[string][]string{
		"once for each input":        {"--label=x", a, b},
		"--label x/y is given twice": {"--label=x/y", "--label=x/y", a, b},
		"--label needs GROUP/NAME":   {"--label=/", a},
		"cannot share a name":        {"--label=x", testenv.Path(t, "testdata/released/sweep.json")},
		"did you mean second":        {"--base=secnod", a, b},
		`no run in h is named "x"`:   {"--label=g/x", "--label=h/y", "--base=x", a, b},
		"no run has a task named":    {"--critical=q", a, b},
		"--svg: cannot write":        {"--svg", a, b},
		"starts are not known: have": {"--by=from-creation", "--format=csv", a, log},
		"--by critical needs":        {"--by=critical", "--format=csv", a},
		"misses needs a run":         {"--by=misses", "--format=csv", a},
		"--fail-above needs --by":    {"--fail-above=1", a},
		"needs a time with its unit": {"--fail-above=1", "--by=worst-response", a},
	} {
		got := pulpemu(t, append([]string{"compare", "--svg", charts}, args...)...)
		assert.Equal(t, exitCompareTrouble, got.status, args)
		assert.Contains(t, got.stderr, want)
		require.NoError(t, os.RemoveAll(charts))
	}
	pulpemu(t, "compare", "--svg", charts, "absent.log")
	assert.NoDirExists(t, charts)
}

func TestGatesGoByTheirFigure(t *testing.T) {
	sliced, late := savedRun(t, "sliced", 0, 10, 0, 10), savedRun(t, "late", 6, 5, 11, 5)
	for _, c := range []struct {
		args   string
		status int
		says   string
	}{
		{"--fail-over=0", 0, "would be broken with --by from-creation"},
		{"--fail-over=0 --by=total", 0, ""},
		{"--fail-over=0 --by=from-creation", 1, "late: total from creation is +35%"},
		{"--fail-over=10 --by=critical --critical=a", 0, ""},
		{"--fail-over=10 --by=critical --critical=b", 1, "critical tasks' total from creation is +60%"},
		{"--fail-over=0 --by=last-finish", 1, "last finish is +60%"},
		{"--fail-over=0 --by=last-finish --base=late", 0, ""},
		{"--fail-above=16 --by=last-finish", 0, ""},
		{"--fail-above=15 --by=last-finish", 1, "late: last finish: 16, above the limit of 15"},
	} {
		got := pulpemu(t, append(strings.Fields("compare "+c.args), sliced, late)...)
		assert.Equal(t, c.status, got.status, c.args)
		assert.Equal(t, c.says == "", got.stderr == "", got.stderr)
		assert.Contains(t, got.stderr, c.says)
	}
}

func TestAFailedRunLeavesTheOldFigures(t *testing.T) {
	page, elf := savedAs(t, "report.html", "old"), sweptFirmware(t)
	got := pulpemu(t, "compare", "--html", page, "--svg", filepath.Dir(page), "--set=mode=EXIT", elf)
	assert.Equal(t, exitCompareTrouble, got.status)
	assert.Equal(t, "old", contentsOf(t, page))
	assert.Contains(t, contentsOf(t, page+".partial"), "exited with status 3")
	assert.Contains(t, got.stderr, "no chart is written")
}

func TestRunsOnOtherMachinesNameTheFlag(t *testing.T) {
	elf, saved := sweptFirmware(t), filepath.Join(t.TempDir(), "base.json")
	for _, c := range []struct{ base, other, advice string }{
		{"--bank-conflicts=false", "--bank-conflicts", "with --bank-conflicts=false."},
		{"--bank-conflicts", "--bank-conflicts=false", "with --bank-conflicts=true."},
		{"--bank-conflicts=false", "--model=gvsoc", "with --model=rtl --bank-conflicts=false."},
		{"--model=gvsoc", "--zfinx", "with --model=gvsoc and without --zfinx."},
		{"--ext-events", "--engine=interp", "with --ext-events."},
		{"--max-time=1s", "--engine=interp", ""},
	} {
		require.Zero(t, pulpemu(t, "run", "--json", saved, c.base, elf).status)
		got := pulpemu(t, "compare", c.other, saved, elf).stdout
		assert.Equal(t, c.advice != "", strings.Contains(got, "another machine"), got)
		assert.Contains(t, got, c.advice)
	}
	assert.Regexp(t, `"flags": \[\s*"--max-time=1s"\s*\],\s*"image_sha256": "[0-9a-f]{64}",\s*"pulpemu_version": "[^"]`, contentsOf(t, saved))
}

func TestAReleasedBaselineIsTooOldToTell(t *testing.T) {
	args := []string{"compare", "--by=cycles", "--fail-over=0", testenv.Path(t, "testdata/released/run.json"), testenv.Path(t, "testdata/vectors/soc/soc-banks.elf")}
	got := pulpemu(t, append(args, "--bank-conflicts")...)
	assert.Equal(t, exitGateBroken, got.status)
	assert.Regexp(t, `too old to tell.*--bank-conflicts=false`, got.stdout)
	assert.Zero(t, pulpemu(t, append(args, "--bank-conflicts=false")...).status)
}

func TestABaselineWhoseNamesKeptAPrefixStillGates(t *testing.T) {
	base := savedAs(t, "base.json", `{"version": 1, "runs": [{"tasks": [{"name": "sim-1 | a", "turnaround": 5}, {"name": "sim-1 | b", "turnaround": 5}]}]}`)
	got := pulpemu(t, "compare", "--fail-over=5", base, savedAs(t, "new.log", "a time : 5\nb time : 6\n"))
	assert.Equal(t, exitGateBroken, got.status)
	assert.Contains(t, got.stderr, "differ only in a prefix")
}

func TestLogsWithStartsHaveATrueLastFinish(t *testing.T) {
	sliced := savedAs(t, "sliced.log", "a time : 20\na start : 0\nb time : 19\nb start : 1\n")
	serial := savedAs(t, "serial.log", "a time : 10\na start : 0\nb time : 10\nb start : 10\n")
	assert.Regexp(t, `\ntotal +40 +30 +-25.0%\nlast finish +20 +20 +0.0%\n`, pulpemu(t, "compare", sliced, serial).stdout)
}

// assertHolds walks two JSON values, of which got may have more fields.
func assertHolds(t *testing.T, want, got any, path string) {
	switch want := want.(type) {
	case map[string]any:
		require.IsType(t, want, got, path)
		for name := range want {
			assertHolds(t, want[name], got.(map[string]any)[name], path+"."+name)
		}
	case []any:
		require.Len(t, got, len(want), path)
		for i := range want {
			assertHolds(t, want[i], got.([]any)[i], fmt.Sprintf("%s[%d]", path, i))
		}
	default:
		assert.Equal(t, want, got, path)
	}
}

func TestReleasedResultsOpenWhole(t *testing.T) {
	for _, name := range []string{"run.json", "sweep.json", "compare.json"} {
		path := testenv.Path(t, "testdata/released/"+name)
		var stored, rewritten any
		require.NoError(t, json.Unmarshal([]byte(contentsOf(t, path)), &stored))
		require.NoError(t, json.Unmarshal([]byte(pulpemu(t, "compare", "--format=json", "--by="+map[bool]string{true: "cycles", false: "total"}[name == "run.json"], path).stdout), &rewritten))
		assertHolds(t, stored, rewritten, name)
	}
	// Their accounting has the starts, so run to completion is not 72% ahead.
	got := pulpemu(t, "compare", "--base=pcer_policy=0", testenv.Path(t, "testdata/released/sweep.json"))
	assert.Regexp(t, `\ntotal +397 +260 +-34.5%\nlast finish +108 +108 +0.0%\n`, got.stdout)
}
