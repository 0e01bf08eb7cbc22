package progress

import (
	"io"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

// shown runs some work on a simulated clock, and returns the lines that a watcher is given. An empty one clears.
func shown(t *testing.T, work func()) (lines []string) {
	synctest.Test(t, func(*testing.T) {
		defer Watch(func(s Status) {
			if s == (Status{}) {
				lines = append(lines, "")
			} else {
				lines = append(lines, s.String())
			}
		})()
		work()
		time.Sleep(time.Minute)
	})
	return slices.Compact(lines)
}

func TestWhatIsShown(t *testing.T) {
	const second = time.Second
	for name, c := range map[string]struct {
		work func()
		want []string
	}{
		"quick work": {func() {
			for range 100 {
				task := Begin("quick")
				time.Sleep(Delay / 2)
				task.End()
			}
		}, nil},
		"work that counts nothing": {func() {
			defer Begin("slow").End()
			time.Sleep(2 * second)
		}, []string{"slow: 0 s", "slow: 1 s", "slow: 2 s", ""}},
		"a slow part, and then quick ones": {func() {
			defer Begin("whole").End()
			part := Begin("part")
			time.Sleep(second)
			part.End()
			for range 4 {
				part := Begin("quick")
				time.Sleep(second / 4)
				part.End()
			}
		}, []string{"part: 0 s", "part: 1 s", "whole: 1 s", "whole: 2 s", ""}},
		"two phases, each with its own guess": {func() {
			defer Begin("job").End()
			Current().Report(1, 2)
			time.Sleep(second)
			Current().Report(2, 2)
			time.Sleep(second / 5)
			Current().Report(1, 11)
			time.Sleep(second / 5)
		}, []string{"job: 50%, 0 s, about 1 s left", "job: 50%, 1 s, about 1 s left", "job: 1 s", "job: 9%, 1 s, about 1 s left", ""}},
		"a reader": {func() {
			task := Begin("reading")
			defer task.End()
			_, _ = io.CopyN(io.Discard, task.Reader(strings.NewReader("12345678"), 8), 2)
			time.Sleep(Delay + Interval/2)
		}, []string{"reading: 25%, 0 s, about 2 s left", ""}},
	} {
		if got := shown(t, c.work); !slices.Equal(got, c.want) {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestNothingIsKeptWhileNobodyWatches(t *testing.T) {
	allocations := testing.AllocsPerRun(10, func() {
		defer Begin("work").End()
		Current().Report(1, 2)
	})
	if allocations != 0 {
		t.Errorf("%v allocations", allocations)
	}
}
