package library

import (
	"testing"
	"time"

	"github.com/pulpemu/pulpemu/accounts"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

func watchDemo(t *testing.T, deadlines map[string]time.Duration) (*soc.Machine, *accounts.Watcher) {
	image, err := loader.Open("../../firmware/demo.elf")
	if err != nil {
		t.Fatal(err)
	}
	machine, err := soc.New(image, soc.Config{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(machine.Close)
	watcher, err := accounts.Watch(machine, deadlines)
	if err != nil {
		t.Fatal(err)
	}
	return machine, watcher
}

func TestPerTaskAccounts(t *testing.T) {
	machine, watcher := watchDemo(t, map[string]time.Duration{"paths": time.Millisecond, "bitonic": time.Minute})
	if stop := machine.Run(t.Context(), soc.Limits{Time: time.Minute}); stop.Reason != soc.Exited {
		t.Fatal(stop)
	}
	tasks, err := watcher.Tasks()
	if err != nil || len(tasks) != 8 {
		t.Fatalf("%d tasks for seven workloads and the idle task: %v", len(tasks), err)
	}
	var instructions uint64
	for _, task := range tasks {
		instructions += task.Events[csr.Instr]
		if task.Finished == task.Idle || task.Lifetime != task.CPU+task.Waiting+task.Blocked {
			t.Errorf("%+v", task)
		}
		if missed := task.Misses == 1; missed != (task.Name == "paths") {
			t.Errorf("%s missed %d deadlines", task.Name, task.Misses)
		}
		// None ever blocks, so its one response is its life, less the start-up and its deletion.
		if rest := task.Lifetime - task.Response.Worst; task.Activations != 1 || rest < 0 || rest > time.Millisecond {
			t.Errorf("%s lived %v, and its worst of %d responses took %v", task.Name, task.Lifetime, task.Activations, task.Response.Worst)
		}
	}
	if all := machine.Stats().Events[csr.Instr]; instructions >= all || instructions < all*98/100 {
		t.Errorf("the tasks ran %d of %d instructions", instructions, all)
	}
}

func TestAccountsRefuseWhatTheyCannotKnow(t *testing.T) {
	machine, watcher := watchDemo(t, nil)
	start := machine.Snapshot()
	machine.Run(t.Context(), soc.Limits{Time: 30 * time.Millisecond})
	if _, err := accounts.Watch(machine, nil); err == nil {
		t.Error("a machine that has run was accepted")
	}
	machine.Restore(start)
	machine.Run(t.Context(), soc.Limits{Time: 50 * time.Millisecond})
	if _, err := watcher.Tasks(); err == nil {
		t.Error("time that ran twice was accounted for")
	}

	machine, watcher = watchDemo(t, map[string]time.Duration{"nobody": time.Second})
	machine.Run(t.Context(), soc.Limits{Time: 30 * time.Millisecond})
	if _, err := watcher.Tasks(); err == nil {
		t.Error("a deadline of no task passed for one that was met")
	}

	image, err := loader.Open("../uart/echo.elf")
	if err != nil {
		t.Fatal(err)
	}
	bare, err := soc.New(image, soc.Config{})
	if err != nil {
		t.Fatal(err)
	}
	defer bare.Close()
	if _, err := accounts.Watch(bare, nil); err == nil {
		t.Error("firmware without a kernel was accepted")
	}
}
