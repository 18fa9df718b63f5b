package uart

// Transfers reports whether a channel is running.
func (u *Words) Transfers() (reads, writes bool) { return u.out.running, u.in.running }
