package show

import (
	"fmt"
	"html"
	"time"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/cell/display"
)

// Progress returns a function that draws a live progress bar, for the option
// riskkit.Progress. Outside a notebook it prints one line, at the end. The
// finished bar shows no timing, so a notebook's saved output stays the same.
func Progress(label string) func(done, total int) {
	const interval = 200 * time.Millisecond
	out := NewOutput()
	var drawn time.Time
	return func(done, total int) {
		if done < total && (time.Since(drawn) < interval || !inNotebook()) {
			return
		}
		text := fmt.Sprintf("%s: %s of %s", label, words.Number(done), words.Number(total))
		bar := fmt.Sprintf(`<div class="tex2jax_ignore mathjax_ignore"><progress value="%d" max="%d"></progress> %s</div>`, done, total, html.EscapeString(text))
		send(out.id, map[display.MIME]any{display.Text: text, display.HTML: bar})
		drawn = time.Now()
	}
}
