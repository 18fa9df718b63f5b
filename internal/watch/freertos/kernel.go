// Package freertos reads a FreeRTOS kernel's tasks out of guest memory.
//
// The guest may be stopped anywhere: before its lists exist, in the middle of
// an update, or after it has overwritten them. Every walk is therefore bounded
// and every pointer checked, and what cannot be read is left out.
package freertos

import (
	"encoding/binary"
	"strings"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/loader"
)

// Memory is guest memory, read without side effects.
type Memory interface {
	ReadMemory(addr bus.Addr, p []byte) error
}

// Kernel knows where one firmware image keeps its scheduler's state. It holds
// nothing of a run, so machines may share it.
type Kernel struct {
	layout layout

	current, running, suspensions, taskCount, tickCount, pendedTicks, idle loader.Symbol

	ready, pendingReady, suspended, terminating loader.Symbol
	delayed                                     [2]loader.Symbol

	trapHandlers []bus.Addr
	pcer         pcer
}

// Find locates the kernel in an image. It reports false if there is none.
func Find(img *loader.Image) (*Kernel, bool) {
	k := &Kernel{
		current:      variable(img, "pxCurrentTCB", "pxCurrentTCBs"),
		running:      variable(img, "xSchedulerRunning"),
		suspensions:  variable(img, "uxSchedulerSuspended"),
		taskCount:    variable(img, "uxCurrentNumberOfTasks"),
		tickCount:    variable(img, "xTickCount"),
		pendedTicks:  variable(img, "xPendedTicks", "uxPendedTicks"),
		idle:         variable(img, "xIdleTaskHandle", "xIdleTaskHandles"),
		ready:        variable(img, "pxReadyTasksLists"),
		pendingReady: variable(img, "xPendingReadyList"),
		suspended:    variable(img, "xSuspendedTaskList"),
		terminating:  variable(img, "xTasksWaitingTermination"),
		delayed:      [2]loader.Symbol{variable(img, "xDelayedTaskList1"), variable(img, "xDelayedTaskList2")},
	}
	if k.current.Addr == 0 {
		return nil, false
	}
	k.pcer = findPCER(img)
	k.layout = defaultLayout(k.delayed[0].Size)
	if data := img.DWARF(); data != nil {
		k.layout.refine(data)
	}
	for _, role := range []string{"trap", "exception", "ctxt", "interrupt", "mtimer_interrupt"} {
		if handler, ok := img.Symbol("freertos_risc_v_" + role + "_handler"); ok {
			k.trapHandlers = append(k.trapHandlers, handler.Addr)
		}
	}
	return k, true
}

// variable gives the first of the named symbols that exists, or the zero Symbol.
func variable(img *loader.Image, names ...string) loader.Symbol {
	for _, name := range names {
		if symbol, ok := img.Symbol(name); ok {
			return symbol
		}
	}
	// Link-time optimisation gives file-local variables a suffix.
	for _, symbol := range img.Symbols() {
		if strings.HasPrefix(symbol.Raw, names[0]+".") {
			return symbol
		}
	}
	return loader.Symbol{}
}

// CurrentPointer is the address of pxCurrentTCB.
func (k *Kernel) CurrentPointer() bus.Addr { return k.current.Addr }

// Current gives the control block that pxCurrentTCB names, or 0. Inside a trap
// handler it changes before the new task's registers are loaded.
func (k *Kernel) Current(mem Memory) bus.Addr { return pointer(mem, k.current.Addr) }

// SchedulerRunning reports whether vTaskStartScheduler has set its flag, which
// it does shortly before the first task runs.
func (k *Kernel) SchedulerRunning(mem Memory) bool {
	if k.running.Addr == 0 {
		return k.Current(mem) != 0
	}
	flag, _ := value(mem, k.running)
	return flag != 0
}

// SchedulerSuspended reports whether vTaskSuspendAll forbids a context switch.
func (k *Kernel) SchedulerSuspended(mem Memory) bool {
	depth, _ := value(mem, k.suspensions)
	return depth != 0
}

// TickCount gives xTickCount.
func (k *Kernel) TickCount(mem Memory) (uint64, bool) { return value(mem, k.tickCount) }

// TaskCount gives the kernel's own count of its tasks. Tasks finds fewer while
// one is on its way from one list to another.
func (k *Kernel) TaskCount(mem Memory) (uint64, bool) { return value(mem, k.taskCount) }

func value(mem Memory, symbol loader.Symbol) (uint64, bool) {
	if symbol.Addr == 0 {
		return 0, false
	}
	if symbol.Size == 0 {
		return integer(mem, symbol.Addr, wordSize)
	}
	return integer(mem, symbol.Addr, symbol.Size)
}

// wordMemory reads RAM with no buffer, which ReadMemory would put on the heap at every context switch.
type wordMemory interface {
	Word(addr bus.Addr) (word uint32, ok bool)
}

func integer(mem Memory, addr bus.Addr, size uint32) (uint64, bool) {
	if ram, can := mem.(wordMemory); can && size == wordSize {
		if word, ok := ram.Word(addr); ok {
			return uint64(word), true
		}
	}
	var bytes [8]byte
	if size == 0 || size > 8 || mem.ReadMemory(addr, bytes[:size]) != nil {
		return 0, false
	}
	return binary.LittleEndian.Uint64(bytes[:]), true
}

// pointer reads a pointer to a kernel structure, and gives 0 for one that cannot be valid.
func pointer(mem Memory, addr bus.Addr) bus.Addr {
	target, ok := integer(mem, addr, wordSize)
	if !ok || target%wordSize != 0 {
		return 0
	}
	return bus.Addr(target)
}
