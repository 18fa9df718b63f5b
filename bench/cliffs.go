package main

import (
	"context"
	"fmt"
)

const cliffsDir = guestDir + "cliffs/"

// A cliff is firmware that does all the time what could make a translator fall off its fast path.
type cliff struct {
	workload
	what string
	// against is what QEMU runs: the same, or the plain work if QEMU lacks something or is itself slowed by it.
	against workload
	least   float64
}

func cliffs() []cliff {
	guest := func(name, function, file string, flags ...string) workload {
		return workload{name: "cliff-" + name, function: function + "_run", sources: []string{cliffsDir + file + ".c"}, flags: flags}
	}
	plain := guest("plain", "plain", "around_calls")
	same := func(w workload, what string, least float64) cliff { return cliff{w, what, w, least} }
	besidePlain := func(w workload, what string, least float64) cliff {
		return cliff{w, what + ", against the plain work", plain, least}
	}
	const half = 0.5
	return []cliff{
		same(plain, "The plain work", 2),
		same(guest("packed", "packed", "data"), "Misaligned words in packed records", 1.5),
		same(guest("user-mode", "user_mode", "user_mode"), "User mode behind the PMP", 2),
		same(guest("switching", "switching", "switching"), "A task switch by ecall every 170 instructions", 2),
		besidePlain(guest("counters", "counters", "around_calls"), "Counters restarted and read around each call", 1),
		besidePlain(guest("devices", "devices", "around_calls"), "A pin written and the timer read around each call", 1),
		besidePlain(guest("tick", "tick", "around_calls"), "A 10 kHz tick", 2),
		besidePlain(guest("uart", "uart", "around_calls"), "A UART that is kept sending", half),
		besidePlain(guest("uart-waiting", "uart_waiting", "around_calls"), "Waiting for the UART", half),
		besidePlain(guest("accessors", "accessors", "around_calls"), "A fence and two devices' accessor functions around each call", half),
		besidePlain(guest("timer-waiting", "timer_waiting", "around_calls"), "Waiting for the timer's count", half),
		besidePlain(guest("denormal", "denormal", "denormal", "-march=rv32imfc", "-mabi=ilp32f"), "Denormal floats", half),
		besidePlain(guest("beside-code", "beside_code", "data"), "Data next to code", half),
		besidePlain(guest("across-banks", "across_banks", "data"), "Copies across all banks", half),
		besidePlain(guest("jump-table", "jump_table", "control"), "A jump table", half),
		besidePlain(guest("recursion", "recursion", "control"), "Recursion 2,000 deep", half),
		besidePlain(guest("divides", "divides", "control"), "Divides of every latency", half),
		besidePlain(guest("loops-by-csr", "loops_by_csr", "control"), "Hardware loops set up by CSR", half),
	}
}

func (c cliff) measure(ctx context.Context, b *bench) error {
	var trials [2]trial
	for i, w := range []workload{c.workload, c.against} {
		r, err := b.repeater(ctx, w, apart())
		if err != nil {
			return err
		}
		if trials[i], err = r.trial(b, []emulator{b.emulator(rtl, "--uart", "none"), qemu}[i], false); err != nil {
			return err
		}
	}
	mips, err := b.race(ctx, trials[:]...)
	if err == nil {
		b.results.add(fmt.Sprintf("%s (%s MIPS)", c.what, formatFigure("%.0f", mips[0])), mips[0]/mips[1], atLeast(c.least, timesQEMU))
	}
	return err
}
