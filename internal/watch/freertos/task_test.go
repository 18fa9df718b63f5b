package freertos

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/loader"
)

func frozenScheduler(t *testing.T, flags ...string) (*loader.Image, *Kernel, memory) {
	t.Helper()
	source, err := os.ReadFile("testdata/lists.c")
	require.NoError(t, err)
	return load(t, testenv.Compile(t, "lists.c", string(source), flags...))
}

func summary(tasks []Task) string {
	var words []string
	for _, task := range tasks {
		words = append(words, fmt.Sprintf("%s:%v:%d", task.Name, task.State, task.Priority))
	}
	return strings.Join(words, " ")
}

func TestTasksInEachLayout(t *testing.T) {
	const want = "urgent:Running:3 third:Ready:1 first:Ready:1 second:Ready:1 woken:Ready:0 sleeper:Blocked:0 " +
		"listener:Blocked:0 notified:%v:0 parked:Suspended:0 g?ne?:Deleted:0"
	for _, flags := range []string{"-g", "-DPADDING", "-DGUARDS -DPADDING -gdwarf-4", "-g0", "-g0 -DGUARDS", "-g0 -DFULL_END", "-g0 -DGUARDS -DFULL_END"} {
		t.Run(flags, func(t *testing.T) {
			_, kernel, mem := frozenScheduler(t, strings.Fields(flags)...)
			tasks := kernel.Tasks(mem)
			cost, hasCost := kernel.Cost(mem, tasks[2].TCB)
			if strings.Contains(flags, "-g0") { // only DWARF tells where notifications and costs are
				assert.Equal(t, fmt.Sprintf(want, Suspended), summary(tasks))
				assert.False(t, hasCost)
			} else {
				require.Equal(t, fmt.Sprintf(want, Blocked), summary(tasks))
				assert.Equal(t, uint64(1<<40), cost)
			}
			ticks, _ := kernel.TickCount(mem)
			assert.Equal(t, uint64(513), ticks)
		})
	}
}

func TestNoKernel(t *testing.T) {
	img, err := loader.Open(testenv.Path(t, "testdata/vectors/gvsoc/c_control.elf"))
	require.NoError(t, err)
	_, ok := Find(img)
	assert.False(t, ok)
}

func TestOneBrokenLinkLosesNoTask(t *testing.T) {
	img, kernel, mem := frozenScheduler(t)
	first, _ := img.Symbol("first")
	parked, _ := img.Symbol("parked")
	want := summary(kernel.Tasks(mem))
	for _, next := range []bus.Addr{0, 0xDEADBEEC, first.Addr + 4, first.Addr + 5, parked.Addr + 4} {
		mem.set(first.Addr+8, next)
		assert.Equal(t, want, summary(kernel.Tasks(mem)), "next = %v", next)
	}
	assert.Empty(t, kernel.Tasks(make(memory, len(mem))), "lists that are not set up yet")
}

func TestCorruptListsGiveOnlyRealTasks(t *testing.T) {
	img, kernel, intact := frozenScheduler(t)
	var genuine []bus.Addr
	for _, task := range kernel.Tasks(intact) {
		genuine = append(genuine, task.TCB)
	}
	data := img.Segments[0]
	word := rapid.Map(rapid.Uint32Range(0, data.Size/4-1), func(i uint32) bus.Addr { return data.Addr + bus.Addr(4*i) })
	anything := rapid.Map(rapid.Uint32(), func(v uint32) bus.Addr { return bus.Addr(v) })
	testenv.Property(t, func(t *rapid.T) {
		mem := slices.Clone(intact)
		for range rapid.IntRange(1, 60).Draw(t, "faults") {
			mem.set(word.Draw(t, "at"), rapid.OneOf(word, anything).Draw(t, "value"))
		}
		seen := map[bus.Addr]bool{}
		for _, task := range kernel.Tasks(mem) {
			require.False(t, seen[task.TCB], "listed twice")
			seen[task.TCB] = true
			// Damage can forge a control block, but only one whose item names it as owner.
			require.True(t, slices.Contains(genuine, task.TCB) || pointer(mem, task.TCB+16) == task.TCB)
		}
	})
}
