package turnaround

// MarkCritical marks the named tasks, and no others, as those that the scheduler
// is meant to favour. It gives the names that it found.
func (r *Run) MarkCritical(names []string) (found []string) {
	tasks, responses := r.ByKey(), map[string]*Response{}
	for i := range r.Tasks {
		r.Tasks[i].Critical = false
	}
	for i := range r.Responses {
		r.Responses[i].Critical = false
		responses[Key(r.Responses[i].Name)] = &r.Responses[i]
	}
	for _, name := range names {
		task, response := tasks[Key(name)], responses[Key(name)]
		if task != nil {
			task.Critical = true
			response, _ = findKernelName(responses, name)
		}
		if response != nil {
			response.Critical = true
		}
		if task != nil || response != nil {
			found = append(found, name)
		}
	}
	return found
}
