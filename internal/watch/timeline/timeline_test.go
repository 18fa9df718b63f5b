package timeline

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/internal/watch/tasks"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

const application = `
#include "FreeRTOS.h"
#include "board.h"
#include "task.h"
static void talker(void *unused) {
	(void)unused;
	vTaskDelay(5);
	console_print("say \"<b>\\\xff\"\r\n\n");
	for (int i = 0; i < 110; i++) console_print("0123456789");
	console_flush();
	vTaskDelete(NULL);
}
static void napper(void *unused) { (void)unused; for (;;) vTaskDelay(1); }
int main(void) {
	xTaskCreate(talker, "a\"b\\c", 256, NULL, 1, NULL);
	xTaskCreate(napper, "napper", 256, NULL, 2, NULL);
	vTaskStartScheduler();
	return 1;
}`

type event struct {
	Ph, Name, Cat string
	Tid           track
	Ts, Dur       float64
	Args          struct {
		Name   string
		Cycles uint64
	}
}

func nanoseconds(microseconds float64) time.Duration {
	return time.Duration(math.Round(microseconds * 1000))
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestTimeline(t *testing.T) {
	img, err := loader.Open(testenv.CompileOnKernel(t, "app.c", application, "-O0", "-DconfigTICK_RATE_HZ=1000"))
	require.NoError(t, err)
	boot := func(t *testing.T) (*soc.Machine, *tasks.Accountant) {
		m, err := soc.New(img, soc.Config{})
		require.NoError(t, err)
		t.Cleanup(m.Close)
		return m, tasks.Attach(m)
	}

	t.Run("agrees with the accounts", func(t *testing.T) {
		m, accountant := boot(t)
		var file bytes.Buffer
		recorder := Record(&file, "title", m, accountant, func(err error) { t.Error(err) })
		m.Run(t.Context(), soc.Limits{Time: 500 * time.Millisecond})
		assert.NotZero(t, file.Len(), "it is streamed")
		require.NoError(t, recorder.Close())
		names, byTrack := parse(t, file.Bytes())

		report := accountant.Report()
		for _, task := range report.Tasks {
			assert.Equal(t, task.Name, names[trackOf(task.ID)])
			var ran, blocked time.Duration
			var switches uint64
			var life []time.Duration
			for _, e := range byTrack[trackOf(task.ID)] {
				switch e.Cat {
				case "task":
					ran, switches = ran+nanoseconds(e.Dur)+1, switches+1
				case "blocked":
					blocked += nanoseconds(e.Dur) + 1
				case "life":
					life = append(life, nanoseconds(e.Ts))
				}
			}
			assert.Equal(t, task.CPU.Time+task.Interrupted.Time, ran, task.Name)
			assert.Equal(t, task.Blocked.Time, blocked, task.Name)
			assert.Equal(t, task.Switches, switches, task.Name)
			if task.Status == tasks.Finished {
				assert.Equal(t, []time.Duration{task.Created.Time, task.Finish.Time}, life)
			}
		}
		assert.Equal(t, tasks.Finished, report.Tasks[0].Status)
		handlerCycles := map[string]uint64{}
		for _, e := range byTrack[trapTrack] {
			handlerCycles[e.Name] += e.Args.Cycles
		}
		require.Len(t, handlerCycles, 2)
		for _, h := range report.Handlers {
			assert.EqualValues(t, h.Cycles, handlerCycles[h.Cause.String()])
		}

		lines := byTrack[outputTrack]
		require.Len(t, lines, 3)
		assert.Equal(t, "say \"<b>\\\ufffd\"", lines[0].Name)
		assert.Equal(t, strings.Repeat("0123456789", 110), lines[1].Name+lines[2].Name)
		const byteAt115200Baud = 86.8
		assert.InEpsilon(t, maxLine*byteAt115200Baud, lines[1].Dur, 0.1)
		assert.InDelta(t, 6000, lines[0].Ts, 1500)
	})

	t.Run("is whole wherever the run stops", func(t *testing.T) {
		for steps := uint64(1); steps < 60000; steps += 1499 {
			m, accountant := boot(t)
			var file bytes.Buffer
			recorder := Record(&file, "title", m, accountant, func(err error) { t.Error(err) })
			m.Run(t.Context(), soc.Limits{Steps: steps})
			require.NoError(t, recorder.Close())
			_, byTrack := parse(t, file.Bytes())
			var covered uint64
			for _, events := range byTrack {
				for _, e := range events {
					if e.Cat == "task" {
						covered += e.Args.Cycles
					}
				}
			}
			require.EqualValues(t, m.Now(), covered)
		}
	})

	t.Run("reports a failure to write once", func(t *testing.T) {
		m, accountant := boot(t)
		full := errors.New("full")
		var failures []error
		recorder := Record(writerFunc(func([]byte) (int, error) { return 0, full }), "title", m, accountant,
			func(err error) { failures = append(failures, err) })
		m.Run(t.Context(), soc.Limits{Time: 500 * time.Millisecond})
		assert.Equal(t, []error{full}, failures)
		assert.Equal(t, full, recorder.Close())
	})
}

// parse also checks that no two slices of a track touch: rounding could make them overlap.
func parse(t *testing.T, file []byte) (names map[track]string, byTrack map[track][]event) {
	var document struct{ TraceEvents []event }
	require.NoError(t, json.Unmarshal(file, &document))
	slices.SortStableFunc(document.TraceEvents, func(a, b event) int { return cmp.Compare(a.Ts, b.Ts) })
	names, byTrack = map[track]string{}, map[track][]event{}
	busyUntil := map[track]time.Duration{}
	for _, e := range document.TraceEvents {
		switch {
		case e.Ph == "X":
			require.GreaterOrEqual(t, nanoseconds(e.Ts), busyUntil[e.Tid], "%+v", e)
			busyUntil[e.Tid] = nanoseconds(e.Ts) + nanoseconds(e.Dur) + 1
			fallthrough
		case e.Ph == "i":
			byTrack[e.Tid] = append(byTrack[e.Tid], e)
		case e.Name == "thread_name":
			names[e.Tid] = e.Args.Name
		}
	}
	return names, byTrack
}
