package fll

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCourseAgreesWithSteppingTheFLL(t *testing.T) {
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 6))
		fll := loopAtReset()
		fll.write(conf2, random.Uint32N(100)<<16|6<<10|16<<4|(6+random.Uint32N(4)))
		fll.write(integrator, random.Uint32N(500)<<16)
		fll.write(conf1, (2+random.Uint32N(2))<<30|random.Uint32N(4)<<26|(500+random.Uint32N(8000)))
		c, cycle := plotCourse(fll, 7, 1000), uint64(1000)
		for edge := uint64(7); edge < 10_000; edge++ {
			p, start := c.at(edge)
			cycles := (&period{picoseconds: fll.outputPeriod()}).cyclesBefore(referencePeriod)
			_, found, into := c.find(cycle + cycles - 1)
			if p.fll != fll || start != cycle || cycles > 0 && (found != edge || into != cycles-1) {
				require.FailNow(t, "the course is off", "seed %d, edge %d", seed, edge)
			}
			cycle += cycles
			fll.nextPeriod()
		}
	}
}
