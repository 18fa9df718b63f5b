package turnaround

import "math"

// Undercount says that a run's misses may be too few. A task that starves or
// overruns does not block between its jobs, so they make one activation and one
// miss, and the worse run can have the better count.
type Undercount struct {
	Own Response
	// Other is the same task in Beside, where it has more misses.
	Other  Response
	Beside *Run
}

// Undercounts holds each task against the run in which it missed most often.
func Undercounts(runs []*Run) map[*Run]Undercount {
	most := map[string]Undercount{}
	for _, run := range runs {
		for _, response := range run.Responses {
			if key := Key(response.Name); run.Error == "" && response.Misses > most[key].Other.Misses {
				most[key] = Undercount{Other: response, Beside: run}
			}
		}
	}
	found := map[*Run]Undercount{}
	for _, run := range runs {
		for i := 0; i < len(run.Responses) && run.Error == ""; i++ {
			u := most[Key(run.Responses[i].Name)]
			if u.Own = run.Responses[i]; u.Own.Misses < u.Other.Misses && u.swallowed() > float64(u.Other.Misses-u.Own.Misses) {
				found[run] = u
				break
			}
		}
	}
	return found
}

// swallowed is how many of the activations that the task lacks would fit into
// its late responses, at the rate that they have in the other run.
func (u Undercount) swallowed() float64 {
	machine := u.Beside.Machine
	if machine == nil || machine.Nanoseconds == 0 || u.Own.Worst == nil || u.Own.Activations >= u.Other.Activations {
		return 0
	}
	period := float64(machine.Nanoseconds) / float64(u.Other.Activations)
	return min(float64(u.Other.Activations-u.Own.Activations), float64(u.Own.Misses)*math.Floor(float64(*u.Own.Worst)/period))
}
