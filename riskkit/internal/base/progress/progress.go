// Package progress keeps track of what the process is busy with, so that long work is never silent.
//
// Work that may be slow begins a [Task], and counts its steps if it can. A terminal or a notebook [Watch]es, and is
// shown a [Status] at regular intervals. Since a clock drives the display, a phase that counts nothing still shows
// that it is alive. While nobody watches, a task costs next to nothing.
package progress

import (
	"fmt"
	"io"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// Delay is how long a task runs before it is shown, so that quick work shows nothing.
	Delay = 500 * time.Millisecond
	// Interval is the time between two updates of the display.
	Interval = 200 * time.Millisecond
)

// A Status describes the work in hand. The zero Status means that there is none, and clears the display.
type Status struct {
	Task        string        // such as "reading loans.csv"
	Done, Total int           // steps; both are 0 unless the task is part of the way through a count
	Elapsed     time.Duration // since the outermost task began
	Left        time.Duration // a guess at what the rest of the count will take
}

// String gives the status in a line, such as "reading loans.csv: 40%, 2 s, about 3 s left".
func (s Status) String() string {
	if s.Total == 0 {
		return fmt.Sprintf("%s: %.0f s", s.Task, s.Elapsed.Seconds())
	}
	return fmt.Sprintf("%s: %.0f%%, %.0f s, about %.0f s left",
		s.Task, math.Floor(100*s.Share()), s.Elapsed.Seconds(), math.Ceil(s.Left.Seconds()))
}

// Share is the part of the count that is done, from 0 to 1.
func (s Status) Share() float64 { return float64(s.Done) / float64(max(1, s.Total)) }

// A watcher shows the tasks that are open.
type watcher struct {
	sync.Mutex
	show  func(Status)
	open  []*Task // in the order in which they began
	timer *time.Timer
	shown bool
}

var watching atomic.Pointer[watcher]

// Watch has show called at every interval while there is slow work, and with the zero Status before the last open
// task ends. Its calls do not overlap. There is one watcher for the whole process, until stop is called.
func Watch(show func(Status)) (stop func()) {
	w := &watcher{show: show}
	watching.Store(w)
	return func() {
		watching.CompareAndSwap(w, nil)
		w.Lock()
		defer w.Unlock()
		w.open = nil
		w.rest()
	}
}

// tick shows the newest task that has lasted long enough. So a loop over many quick tasks shows as the loop.
func (w *watcher) tick() {
	w.Lock()
	defer w.Unlock()
	if len(w.open) == 0 {
		return
	}
	for _, task := range slices.Backward(w.open) {
		if time.Since(task.began) >= Delay {
			w.show(task.status(w.open[0].began))
			w.shown = true
			break
		}
	}
	w.timer.Reset(Interval)
}

// rest stops the clock and clears the display.
func (w *watcher) rest() {
	if w.timer != nil {
		w.timer.Stop()
	}
	if w.shown {
		w.show(Status{})
		w.shown = false
	}
}

// A Task is a piece of work that has begun. It is nil if nobody watches, and its methods then do nothing.
type Task struct {
	watcher *watcher
	name    string
	began   time.Time

	count       sync.Mutex // guards the fields below, so that work never waits for the display
	done, total int
	counting    time.Time // when the present count began
}

// Begin opens a task, which the caller must end. Its name says what is being done, such as "clearing".
func Begin(name string) *Task {
	w := watching.Load()
	if w == nil {
		return nil
	}
	now := time.Now()
	task := &Task{watcher: w, name: name, began: now, counting: now}
	w.Lock()
	defer w.Unlock()
	if w.open = append(w.open, task); len(w.open) == 1 {
		w.timer = time.AfterFunc(Delay, w.tick)
	}
	return task
}

// Current returns the task that began last of those that are open, or nil.
func Current() *Task {
	w := watching.Load()
	if w == nil {
		return nil
	}
	w.Lock()
	defer w.Unlock()
	if len(w.open) == 0 {
		return nil
	}
	return w.open[len(w.open)-1]
}

// End closes the task. If it was the last one open, the display is clear when End returns.
func (t *Task) End() {
	if t == nil {
		return
	}
	w := t.watcher
	w.Lock()
	defer w.Unlock()
	if w.open = slices.DeleteFunc(w.open, func(open *Task) bool { return open == t }); len(w.open) == 0 {
		w.rest()
	}
}

// Report says that so many steps are done, of a total. A task with several phases may start to count again.
func (t *Task) Report(done, total int) {
	if t == nil {
		return
	}
	t.count.Lock()
	defer t.count.Unlock()
	if done == 0 || done < t.done || t.total != 0 && total != t.total {
		t.counting = time.Now()
	}
	t.done, t.total = done, total
}

func (t *Task) status(start time.Time) Status {
	t.count.Lock()
	defer t.count.Unlock()
	s := Status{Task: t.name, Elapsed: time.Since(start)}
	if 0 < t.done && t.done < t.total {
		s.Done, s.Total = t.done, t.total
		s.Left = time.Duration(float64(time.Since(t.counting)) * (1/s.Share() - 1))
	}
	return s
}

// Reader returns a reader that reports the bytes read from r, of a total.
func (t *Task) Reader(r io.Reader, total int) io.Reader {
	if t == nil {
		return r
	}
	return &countingReader{r: r, task: t, total: total}
}

type countingReader struct {
	r           io.Reader
	task        *Task
	done, total int
}

func (c *countingReader) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.done += n
	c.task.Report(c.done, c.total)
	return n, err
}
