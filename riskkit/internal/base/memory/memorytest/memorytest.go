// Package memorytest lets a test measure the heap without depending on how busy the machine is.
package memorytest

import (
	"os"
	"os/exec"
	"runtime/metrics"
	"testing"
)

// Exactly runs the body of a top-level test in a process of its own, in which everything stops for each collection
// of garbage. Otherwise all that is allocated during a collection counts as live, and a busy machine makes that more.
// The settings, such as "GOGC=15", are added to the environment of that process.
func Exactly(t *testing.T, body func(), settings ...string) {
	const exact = "gcstoptheworld=1"
	if os.Getenv("GODEBUG") == exact {
		body()
		return
	}
	again := exec.CommandContext(t.Context(), os.Args[0], "-test.v", "-test.run", "^"+t.Name()+"$")
	again.Env = append(append(os.Environ(), "GODEBUG="+exact), settings...)
	out, err := again.CombinedOutput()
	t.Logf("%s", out)
	if err != nil {
		t.Fatal(err)
	}
}

// Live returns the bytes that the last collection found in use.
func Live() float64 { return read("/gc/heap/live:bytes") }

// WithGarbage returns those bytes, and all that have been allocated since.
func WithGarbage() float64 { return read("/memory/classes/heap/objects:bytes") }

func read(measure string) float64 {
	sample := []metrics.Sample{{Name: measure}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}
