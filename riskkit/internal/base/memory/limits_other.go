//go:build !linux && !darwin

package memory

// budgets knows of no limit on this system, so every job is let through.
func budgets() []budget { return nil }
