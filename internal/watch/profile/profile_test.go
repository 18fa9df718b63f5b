package profile

import (
	"bytes"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	pprof "github.com/google/pprof/profile"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

const elapsed = int(csr.NumEvents)

type result struct {
	*pprof.Profile
	file      []byte
	report    *tasks.Report
	truncated bool
}

func profileOf(t *testing.T, img *loader.Image, model soc.Model, room int, others ...soc.Observer) result {
	m, err := soc.New(img, soc.Config{Model: model, BankConflicts: model == soc.RTL})
	require.NoError(t, err)
	defer m.Close()
	for _, other := range others {
		m.Observe(other)
	}
	accountant := tasks.Attach(m)
	p := Start(m, accountant)
	p.tree.room = room
	require.Equal(t, soc.TimeLimit, m.Run(t.Context(), soc.Limits{Time: 40 * time.Millisecond}).Reason)
	var file bytes.Buffer
	require.NoError(t, p.Finish(&file, "app.elf"))
	parsed, err := pprof.ParseData(file.Bytes())
	require.NoError(t, err)
	return result{parsed, file.Bytes(), accountant.Report(), p.Truncated()}
}

// stacks sums one value of a task's samples by their functions, outermost first.
func (r result) stacks(task string, value int) map[string]int64 {
	sums := map[string]int64{}
	for _, s := range r.Sample {
		if s.Label["task"][0] != task || s.Value[value] == 0 {
			continue
		}
		var names []string
		for _, location := range s.Location {
			for _, line := range location.Line {
				names = append(names, line.Function.Name)
			}
		}
		slices.Reverse(names)
		sums[strings.Join(names, " ")] += s.Value[value]
	}
	return sums
}

func (r result) requireEqualsAccounts(t *testing.T) {
	want := map[string]counts{r.report.Outside.Name: {r.report.Outside.CPU.Cycles, r.report.Outside.CPU.Events}}
	for _, task := range r.report.Tasks {
		want[task.Name] = counts{task.CPU.Cycles, task.CPU.Events}
	}
	for _, h := range r.report.Handlers {
		want[h.Name()] = counts{h.Cycles, h.Events}
	}
	for name, counts := range want {
		for value, count := range counts.values() {
			var sum int64
			for _, s := range r.Sample {
				if s.Label["task"][0] == name {
					sum += s.Value[value]
				}
			}
			require.Equal(t, count, sum, "%s of %s", r.SampleType[value].Type, name)
		}
	}
}

func TestProfile(t *testing.T) {
	source, err := os.ReadFile("testdata/calls.c")
	require.NoError(t, err)
	img, err := loader.Open(testenv.CompileOnKernel(t, "calls.c", string(source), "-O2", "-DconfigTICK_RATE_HZ=1000"))
	require.NoError(t, err)
	t.Run("blocks give the file that stepping gives", func(t *testing.T) {
		for _, model := range []soc.Model{soc.RTL, soc.GVSoC} {
			stepped := profileOf(t, img, model, maxNodes, soc.Observer{Step: func(*soc.Step) {}})
			assert.Equal(t, stepped.String(), profileOf(t, img, model, maxNodes).String(), model)
		}
	})

	for _, model := range []soc.Model{soc.RTL, soc.GVSoC} {
		t.Run(model.String(), func(t *testing.T) {
			r := profileOf(t, img, model, maxNodes)
			r.requireEqualsAccounts(t)
			assert.False(t, r.truncated)
			assert.Less(t, len(r.Sample), 3000, "recursion makes few stacks")
			for _, task := range []string{"one", "two"} {
				branches := r.stacks(task, int(csr.Branch))
				assert.EqualValues(t, 30000, branches["body inlined leaf"])
				assert.EqualValues(t, 500+11, branches["body leaf"])
				assert.EqualValues(t, 7, branches["body escape leaf"])
				assert.EqualValues(t, 1, branches["body jump_table"])
				assert.EqualValues(t, 1<<12, branches["body tree tree leaf"]+branches["body tree tree tree leaf"])
			}
			assert.Contains(t, r.stacks("(interrupt 10)", int(csr.Instr)), "freertos_risc_v_trap_handler vPortHandleTrap xTaskIncrementTick")
		})
	}

	t.Run("sleep is charged to the wfi", func(t *testing.T) {
		r := profileOf(t, img, soc.RTL, maxNodes)
		longest := slices.MaxFunc(r.Sample, func(a, b *pprof.Sample) int { return int(a.Value[elapsed] - b.Value[elapsed]) })
		at := longest.Location[0].Line[0]
		assert.Equal(t, "vApplicationIdleHook", at.Function.Name)
		text, err := os.ReadFile(testenv.Path(t, at.Function.Filename))
		require.NoError(t, err)
		assert.Contains(t, strings.Split(string(text), "\n")[at.Line-1], "wfi")
		assert.Less(t, longest.Value[csr.Cycles], longest.Value[elapsed]/100)
		assert.Equal(t, r.file, profileOf(t, img, soc.RTL, maxNodes).file, "equal runs give equal files")
	})

	t.Run("too many stacks lose callers but no count", func(t *testing.T) {
		r := profileOf(t, img, soc.RTL, 20)
		assert.True(t, r.truncated)
		r.requireEqualsAccounts(t)
		assert.EqualValues(t, 30000+500+1<<12+7+11, r.stacks("one", int(csr.Branch))["leaf"])
	})
}
