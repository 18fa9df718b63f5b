package soc_test

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"log"
	"time"

	"github.com/pulpemu/pulpemu/bus"
	"github.com/pulpemu/pulpemu/csr"
	"github.com/pulpemu/pulpemu/loader"
	"github.com/pulpemu/pulpemu/soc"
)

// Load an ELF file and run it to its end, with the cycles of the whole chip.
func Example() {
	image, err := loader.Open("../testdata/vectors/soc/soc-preempt.elf")
	if err != nil {
		log.Fatal(err)
	}
	var printed bytes.Buffer
	machine, err := soc.New(image, soc.Config{BankConflicts: true, Stdout: &printed})
	if err != nil {
		log.Fatal(err)
	}
	defer machine.Close()

	stop := machine.Run(context.Background(), soc.Limits{Time: time.Second})
	fmt.Println(stop.Reason, stop.ExitCode)
	fmt.Println(bytes.Count(printed.Bytes(), []byte("\n")), "lines,", machine.Events()[csr.Contention], "bank conflicts")
	// Output:
	// exited 0
	// 16 lines, 10869 bank conflicts
}

// Totals count every event whatever the firmware has enabled; CSR gives the counters as the firmware sees them.
func ExampleMachine_Stats() {
	image, err := loader.Open("../testdata/vectors/rtl/isa-m.elf")
	if err != nil {
		log.Fatal(err)
	}
	machine, err := soc.New(image, soc.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer machine.Close()
	machine.SetCSR(csr.PCER, 1<<csr.Branch)

	machine.Run(context.Background(), soc.Limits{})

	events := machine.Stats().Events
	fmt.Println(csr.Branch, events[csr.Branch], "counter", machine.CSR(csr.PCCR0+csr.Number(csr.Branch)))
	fmt.Println(csr.Jump, events[csr.Jump], "counter", machine.CSR(csr.PCCR0+csr.Number(csr.Jump)))
	// Output:
	// BRANCH 3769 counter 3769
	// JUMP 14266 counter 0
}

// doubler is a device with one register, which reads as twice what was written.
type doubler struct{ value uint32 }

func (d *doubler) Read(uint32, uint8, bus.Cycle) (uint32, error) { return 2 * d.value, nil }

func (d *doubler) Write(_ uint32, _ uint8, value uint32, _ bus.Cycle) error {
	d.value = value
	return nil
}

// Attach a device of your own. The firmware here is built in memory.
func ExampleMachine_Attach() {
	code, _ := binary.Append(nil, binary.LittleEndian, []uint32{
		0x200002B7, // lui  t0, 0x20000
		0x01500513, // li   a0, 21
		0x00A2A023, // sw   a0, 0(t0)
		0x0002A503, // lw   a0, 0(t0)
	})
	image := &loader.Image{Entry: bus.L2Base, Segments: []loader.Segment{{Addr: bus.L2Base, Data: code, Size: uint32(len(code))}}}
	machine, err := soc.New(image, soc.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer machine.Close()
	if err := machine.Attach(0x20000000, 4, &doubler{}); err != nil {
		log.Fatal(err)
	}

	machine.Run(context.Background(), soc.Limits{Steps: 4})

	const a0 = 10
	fmt.Println(machine.Reg(a0))
	// Output: 42
}
