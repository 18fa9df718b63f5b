package main

import (
	"errors"
	"math/big"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/pflag"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/internal/session"
	"github.com/pulpemu/pulpemu/soc"
)

// machineFlags are the flags of every command that runs firmware.
type machineFlags struct {
	machine   soc.Config
	conflicts *pflag.Flag
	maxCycles cycleCount
	maxTime   guestTime
	additions session.Additions
}

func addMachineFlags(flags *pflag.FlagSet) *machineFlags {
	m := &machineFlags{}
	flags.Var(&m.machine.Model, "model", "count cycles and events as the chip does, or as GVSoC does: `rtl|gvsoc`")
	flags.BoolVar(&m.machine.BankConflicts, "bank-conflicts", true, "in the rtl model, let fetch, data and the uDMA compete for the banks of L2; =false gives perfect memory")
	m.conflicts = flags.Lookup("bank-conflicts")
	flags.BoolVar(&m.machine.Zfinx, "zfinx", false, "keep floats in the integer registers, as GVSoC's pulp chip does")
	m.addChipIndependent(flags)
	return m
}

// addChipIndependent declares the flags that still apply where something else
// chooses the chip.
func (m *machineFlags) addChipIndependent(flags *pflag.FlagSet) {
	flags.BoolVar(&m.machine.ExtEvents, "ext-events", false, "make counters 11 to 16 count LD_EXT to CSR_HAZARD")
	flags.Var(&m.machine.Engine, "engine", "translate or interpret, with the same results: `auto|jit|interp`")
	flags.Var(&m.maxCycles, "max-cycles", "stop after `N` guest cycles, such as 5000000 or 5e6")
	flags.Var(&m.maxTime, "max-time", "stop after this `DURATION` of guest time, such as 2s or 500ms")
	flags.StringArrayVar(&m.additions.Settings, "set", nil, "overwrite an initialised global (repeatable): `SYMBOL=VALUE`")
	flags.StringArrayVar(&m.additions.Loads, "load", nil, "add an ELF, HEX or S-record file, or raw bytes at an address (repeatable): `FILE[@ADDRESS]`")
	flags.StringVar(&m.additions.Entry, "entry", "", "start at this `ADDRESS` or symbol")
}

func (m *machineFlags) config() (soc.Config, error) {
	config := m.machine
	if config.BankConflicts && config.Model != soc.RTL {
		if m.conflicts.Changed {
			return config, errors.New("--bank-conflicts needs --model rtl: GVSoC has no bank conflicts")
		}
		config.BankConflicts = false
	}
	return config, nil
}

func (m *machineFlags) limits() soc.Limits {
	return soc.Limits{Cycles: bus.Cycle(m.maxCycles), Time: time.Duration(m.maxTime), AtOnce: m.maxCycles != 0 || m.maxTime != 0}
}

// args gives the flags that differ from their defaults and name no file, for another command line.
func (m *machineFlags) args() []string {
	var args []string
	add := func(given bool, arg string) {
		if given {
			args = append(args, arg)
		}
	}
	add(m.machine.Model != soc.RTL, "--model="+m.machine.Model.String())
	add(m.machine.Engine != soc.Auto, "--engine="+m.machine.Engine.String())
	add(!m.machine.BankConflicts, "--bank-conflicts=false")
	add(m.machine.ExtEvents, "--ext-events")
	add(m.machine.Zfinx, "--zfinx")
	add(m.maxCycles != 0, "--max-cycles="+m.maxCycles.String())
	add(m.maxTime != 0, "--max-time="+m.maxTime.String())
	add(m.additions.Entry != "", "--entry="+m.additions.Entry)
	for _, setting := range m.additions.Settings {
		add(true, "--set="+setting)
	}
	return args
}

// cycleCount is a limit in cycles. Zero stands for none, and cannot be asked for.
type cycleCount bus.Cycle

func (c *cycleCount) Type() string   { return "cycles" }
func (c *cycleCount) String() string { return strconv.FormatUint(uint64(*c), 10) }

func (c *cycleCount) Set(text string) error {
	const precision = 128
	if f, _, err := big.ParseFloat(text, 0, precision, big.ToNearestEven); err == nil && f.IsInt() {
		if n, _ := f.Uint64(); n > 0 {
			*c = cycleCount(min(bus.Cycle(n), bus.Never))
			return nil
		}
	}
	return errors.New("expected a whole number above 0, such as 5000000 or 5e6")
}

// guestTime is a limit in time. Zero stands for none, and cannot be asked for.
type guestTime time.Duration

func (t *guestTime) Type() string { return "duration" }

func (t *guestTime) String() string {
	if *t == 0 {
		return "0"
	}
	return strings.Replace(time.Duration(*t).String(), "µ", "u", 1)
}

func (t *guestTime) Set(text string) error {
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 {
		return errors.New("expected a time above 0 with its unit, such as 2s or 500ms")
	}
	*t = guestTime(d)
	return nil
}
