// Package memory compares what a job needs with what the process may still use,
// so that it runs on fewer workers, or is refused at once, instead of dying.
package memory

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

// A Need is the most bytes that a job will hold at once, beyond what the process
// holds already. It leaves out garbage. Floats keep products of sizes from overflowing.
type Need struct {
	What      string // starts the refusal, such as "reconstructing 5,000 banks"
	Shared    float64
	PerWorker float64

	ofGrowth bool
}

const (
	// small is a need that is not worth the system calls.
	small = 16 << 20
	// reserve is kept back for the runtime, which maps its heap 64 MiB at a time.
	reserve = 64 << 20
	// usable is the share of the rest that may be live. The collector needs the remainder.
	usable = 0.95
)

// Check returns a [*ShortError] if the job does not fit with one worker.
func (n Need) Check() error {
	_, err := n.Workers(1)
	return err
}

// Workers returns how many of the wanted workers fit, or a [*ShortError] if not
// even one does. When the job and the heap take much of what there is, it also sets the
// runtime's soft memory limit, so that garbage is collected before it matters.
func (n Need) Workers(wanted int) (int, error) {
	all := n.Shared + float64(wanted)*n.PerWorker
	if see := auditor.Load(); see != nil {
		(*see)(all, n.ofGrowth)
	}
	if all <= small && pretended.Load() == nil {
		return wanted, nil
	}
	b := available()
	if all > b.bytes {
		runtime.GC() // an earlier job's garbage is not in use
		b = available()
	}
	if one := n.Shared + n.PerWorker; one > b.bytes {
		return 0, &ShortError{n.What, one, b.bytes, b.limit}
	}
	if held := heapInUse(); held+all > (held+b.bytes)/4 && pretended.Load() == nil {
		collectWithin(b.bytes / usable)
	}
	if all > b.bytes {
		return max(1, int((b.bytes-n.Shared)/n.PerWorker)), nil
	}
	return wanted, nil
}

// A ShortError says that a job needs more memory than there is.
type ShortError struct {
	What              string
	Needed, Available float64
	Limit             string // where the tightest limit comes from
}

func (e *ShortError) Error() string {
	return fmt.Sprintf("%s needs about %s of memory, but only %s is available %s", e.What, Size(e.Needed), Size(e.Available), e.Limit)
}

// Size writes a number of bytes to three figures, such as "1.25 GB".
func Size(bytes float64) string {
	units := []string{"bytes", "kB", "MB", "GB", "TB", "PB"}
	for bytes >= 999.5 && len(units) > 1 {
		bytes, units = bytes/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", bytes, units[0])
}

// A budget is what one limit leaves.
type budget struct {
	bytes float64
	limit string
	// virtual says that the limit counts pages that were given back to the system.
	virtual bool
}

var pretended atomic.Pointer[budget]

// Pretend makes exactly so many bytes available until undo is called. It is for
// tests, which must not run in parallel with others.
func Pretend(bytes float64) (undo func()) {
	pretended.Store(&budget{bytes: bytes, limit: "in this test"})
	return func() { pretended.Store(nil) }
}

var auditor atomic.Pointer[func(float64, bool)]

// Audit has see told the bytes of every need that is checked, and whether a [Growth] checks it, until undo is called.
// Like [Pretend], it is for tests.
func Audit(see func(bytes float64, ofGrowth bool)) (undo func()) {
	auditor.Store(&see)
	return func() { auditor.Store(nil) }
}

// available returns the tightest budget, which is infinite if no limit is known.
func available() budget {
	if b := pretended.Load(); b != nil {
		return *b
	}
	free, released := metric("/memory/classes/heap/free:bytes"), metric("/memory/classes/heap/released:bytes")
	least := budget{bytes: math.Inf(1)}
	for _, b := range budgets() {
		// The system counts the heap's idle pages as used, but a job can have them.
		if b.bytes += free; b.virtual {
			b.bytes += released
		}
		if b.bytes = max(0, b.bytes-reserve) * usable; b.bytes < least.bytes {
			least = b
		}
	}
	return least
}

// ownLimit is the soft limit that collectWithin set last.
var ownLimit atomic.Int64

// collectWithin makes the collector keep the process within so many more bytes
// than it uses now. A limit that the user has set stands.
func collectWithin(bytes float64) {
	if now := debug.SetMemoryLimit(-1); now != math.MaxInt64 && now != ownLimit.Load() {
		return
	}
	used := metric("/memory/classes/total:bytes") - metric("/memory/classes/heap/free:bytes") - metric("/memory/classes/heap/released:bytes")
	ownLimit.Store(int64(used + bytes))
	debug.SetMemoryLimit(int64(used + bytes))
}

func metric(name string) float64 {
	sample := []metrics.Sample{{Name: name}}
	metrics.Read(sample)
	return float64(sample[0].Value.Uint64())
}
