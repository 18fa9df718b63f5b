package port

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/pulpemu/pulpemu/bus"
)

type runner func()

func (r runner) Run() { r() }

func TestAlarmsRingOnTimeInTheOrderOfTheirMaking(t *testing.T) {
	var hub Hub
	var alarms [3]Alarm
	var rung [][2]int
	for i, at := range []bus.Cycle{20, 10, 10} {
		alarms[i] = (&Socket{&hub, runner(func() {
			rung = append(rung, [2]int{i, int(hub.Now)})
			alarms[i].Set(bus.Never)
		})}).Alarm()
		alarms[i].Set(at)
	}
	hub.Settle()
	assert.EqualValues(t, 10, alarms[1].Others())

	alarms[0].Set(30)
	assert.False(t, hub.Settle())
	alarms[0].Set(5)
	assert.True(t, hub.Settle())
	hub.Advance(100)
	assert.Equal(t, [][2]int{{0, 5}, {1, 10}, {2, 10}}, rung)
	assert.Equal(t, bus.Never, hub.Due())
}

func TestMaskedLineWaitsUntilSomebodyLooks(t *testing.T) {
	var hub Hub
	var line Line
	line = (&Socket{&hub, runner(func() {
		line.Raise()
		line.Expect(bus.Never)
	})}).Line(3)
	line.Expect(10)
	hub.Settle()
	hub.Advance(100)
	assert.False(t, line.Pending())
	hub.CatchUpLines(1 << 3)
	assert.True(t, line.Pending())
}

func TestEachLineKeepsTheCycleFromWhichItHasWaited(t *testing.T) {
	var hub Hub
	for _, pending := range []uint32{1 << 2, 1<<2 | 1<<9, 1 << 2} {
		hub.Advance(hub.Now + 10)
		hub.SetLines(^uint32(0), pending)
		hub.Settle()
	}
	shown, until := hub.ShownAt(25)
	assert.Equal(t, Shown{from: 20, Active: 1<<2 | 1<<9, Since: 10, Line: 9, LineSince: 20}, *shown)
	assert.EqualValues(t, 30, until)
	shown, _ = hub.ShownAt(30)
	assert.Equal(t, Shown{from: 30, Active: 1 << 2, Since: 10, Line: 2, LineSince: 10}, *shown)
}
