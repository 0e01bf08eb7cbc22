package main

import (
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"example.com/systemicrisk/riskkit/internal/base/progress"
)

// onScreen returns what a terminal shows of some output, in which a carriage return goes back to the line's start.
func onScreen(output string) string {
	lines := strings.Split(output, "\n")
	for i, line := range lines {
		shown := ""
		for text := range strings.SplitSeq(line, "\r") {
			shown = text + shown[min(len(text), len(shown)):]
		}
		lines[i] = strings.TrimRight(shown, " ")
	}
	return strings.Join(lines, "\n")
}

func TestTheStatusLineGivesWay(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var screen strings.Builder
		line := &statusLine{screen: &screen, width: func() int { return 40 }}
		defer progress.Watch(line.show)()
		after := func(wait time.Duration, want string) {
			t.Helper()
			time.Sleep(wait)
			line.lock.Lock()
			defer line.lock.Unlock()
			if got := onScreen(screen.String()); got != want {
				t.Errorf("the screen shows %q, want %q", got, want)
			}
		}
		task := progress.Begin("work\n")
		after(time.Second, "work?: 1 s")
		task.Report(1, 4)
		after(time.Second, "[=====               ] work?: 25%, 2 s,")
		task.Report(4, 4)
		_, _ = fmt.Fprintln(line.sharing(&screen), "note")
		after(0, "note\n")
		after(time.Second, "note\nwork?: 3 s")

		pager, pipe := io.Pipe()
		go func() { _, _ = fmt.Fprintln(line.feeding(pipe), "a row") }()
		after(time.Second, "note\n")
		_, _ = io.CopyN(io.Discard, pager, 6)
		after(time.Second, "note\nwork?: 5 s")

		keyboard, typist := io.Pipe()
		go func() { _, _ = io.ReadAll(line.fedBy(keyboard)) }()
		after(time.Second, "note\n")
		_ = typist.Close()
		after(time.Second, "note\nwork?: 7 s")
		task.End()
		after(0, "note\n")
	})
}
