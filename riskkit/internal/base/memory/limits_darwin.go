package memory

import "golang.org/x/sys/unix"

// budgets allows all of the machine's memory, since macOS compresses and swaps
// out what others hold, and enforces no limit on a process.
func budgets() []budget {
	total, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return nil
	}
	held := metric("/memory/classes/total:bytes")
	return []budget{{bytes: float64(total) - held, limit: "on this machine", virtual: true}}
}
