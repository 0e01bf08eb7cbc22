package show

import (
	"fmt"
	"html"
	"time"

	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/cell/display"
)

func init() {
	if inNotebook() {
		watchProgress()
	}
}

// watchProgress shows slow work in the cell for as long as it lasts. What it leaves behind is an empty output,
// which "riskkit run" does not store.
func watchProgress() (stop func()) {
	out := NewOutput()
	return progress.Watch(func(s progress.Status) {
		if s == (progress.Status{}) {
			send(out.id, map[display.MIME]any{display.Text: ""})
		} else {
			send(out.id, barData(s.String(), s.Done, s.Total))
		}
	})
}

// barData is a bar with a text. Without a total, the bar only moves to and fro.
func barData(text string, done, total int) map[display.MIME]any {
	count := ""
	if total > 0 {
		count = fmt.Sprintf(` value="%d" max="%d"`, done, total)
	}
	const bar = `<div class="tex2jax_ignore mathjax_ignore"><progress%s></progress> %s</div>`
	return map[display.MIME]any{display.Text: text, display.HTML: fmt.Sprintf(bar, count, html.EscapeString(text))}
}

// Progress returns a function that draws a live progress bar, for the option
// riskkit.Progress or for a loop of your own. Unlike the line that any slow helper
// shows by itself, this bar stays in the notebook. Outside a notebook it prints one line, at
// the end. The finished bar shows no timing, so a notebook's saved output stays the same.
func Progress(label string) func(done, total int) {
	out := NewOutput()
	var drawn time.Time
	return func(done, total int) {
		if done < total && (time.Since(drawn) < progress.Interval || !inNotebook()) {
			return
		}
		text := fmt.Sprintf("%s: %s of %s", label, words.Number(done), words.Number(total))
		send(out.id, barData(text, done, total))
		drawn = time.Now()
	}
}
