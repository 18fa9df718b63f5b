package soc_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/pulpemu/pulpemu/internal/develop/testenv"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
	"github.com/pulpemu/pulpemu/wire"
)

// Press a button, and see it on the wires.
func ExampleMachine_DrivePins() {
	image, err := loader.Open("../testdata/board/button.elf")
	if err != nil {
		log.Fatal(err)
	}
	machine, err := soc.New(image, soc.Config{Stdout: os.Stdout})
	if err != nil {
		log.Fatal(err)
	}
	defer machine.Close()

	const button, itsLine = wire.GPIO0 + 3, wire.IRQ0 + 15
	if err := machine.DrivePins([]wire.Change{{At: 7 * time.Millisecond, Wire: button, High: true}}); err != nil {
		log.Fatal(err)
	}
	var rises []wire.Change
	machine.WatchWires(func(waves wire.Waveform) {
		for _, change := range waves.Changes {
			if change.High && (change.Wire == button || change.Wire == itsLine) {
				rises = append(rises, change)
			}
		}
	})
	machine.Run(context.Background(), soc.Limits{})
	fmt.Println(rises)
	// Output:
	// press the button
	// pressed
	// [{7ms gpio3 true} {7.00006ms irq15 true}]
}

// thermometer is an I2C part that reads one degree more each time, and is part of snapshots.
type thermometer struct{ degrees byte }

func (*thermometer) Start(_ time.Duration, _ uint8, read bool) bool { return read }
func (*thermometer) Write(time.Duration, byte) bool                 { return false }
func (*thermometer) Stop(time.Duration)                             {}

func (t *thermometer) Read(time.Duration) byte {
	t.degrees++
	return t.degrees
}

func (t *thermometer) Save() (restore func()) {
	saved := *t
	return func() { *t = saved }
}

func boardMachine(t *testing.T, body string) *soc.Machine {
	image, err := loader.Open(testenv.Compile(t, "main.c", `
#define REGISTER(address) (*(volatile unsigned *)(address))
#define I2C(offset) REGISTER(0x1a102180 + (offset))
#define PWM(offset) REGISTER(0x1a105000 + (offset))
#define START(channel, data) (I2C(channel) = (unsigned)data, I2C(channel + 4) = sizeof data, I2C(channel + 8) = 16)
int main(void) { REGISTER(0x1a102000) = 4; `+body+"}"))
	require.NoError(t, err)
	machine, err := soc.New(image, soc.Config{EndEndlessLoops: true})
	require.NoError(t, err)
	t.Cleanup(machine.Close)
	return machine
}

func TestAPartOfOnesOwnGoesBackWithTheMachine(t *testing.T) {
	machine := boardMachine(t, `
static const unsigned list[] = {0, 0x70000091, 0x40000000, 0x60000000, 0x20000000};
static volatile unsigned char got[2];
START(0x00, got), START(0x20, list);
while (I2C(8) & 16) {}
return got[0] * 100 + got[1];`)
	require.NoError(t, machine.AttachI2C(0, 0x48, &thermometer{degrees: 20}))
	machine.Run(t.Context(), soc.Limits{Time: 300 * time.Microsecond})
	midway := machine.Snapshot()
	for _, goBack := range []func(){func() { machine.Restore(midway) }, machine.Reset, func() {}} {
		assert.Equal(t, uint32(2122), machine.Run(t.Context(), soc.Limits{}).ExitCode)
		goBack()
	}
}

func TestPollingASlowDeviceIsNoEndlessLoop(t *testing.T) {
	for _, body := range []string{
		"PWM(0x104) = 1, PWM(4) = 0xff1800, PWM(8) = 999 << 16, PWM(0) = 1; while (PWM(0x2c) < 900) {}",
		"static const unsigned list[] = {0xe000ffff, 0xa00000ff}; START(0x20, list); while (I2C(0x30) & 4) {} while (!(I2C(0x30) & 4)) {}",
	} {
		stop := boardMachine(t, body+"return 0;").Run(t.Context(), soc.Limits{})
		assert.Equal(t, soc.Stop{Reason: soc.Exited, PC: stop.PC}, stop, body)
	}
}
