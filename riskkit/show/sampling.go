package show

import (
	"fmt"
	"html"
	"math"

	"example.com/systemicrisk/riskkit/internal/cell/display"
)

// chanceLimit is the widest gap, in standard errors, that is put down to chance.
const chanceLimit = 3

// Consistent checks a simulated value against one that should be exact. It
// shows both if they are within three standard errors, and otherwise ends the
// cell, as chance alone does about once in 370 seeds. There is no tolerance to
// choose. For a theory that is only approximate, use [Gap].
func Consistent(what string, simulated, stdError, exact float64) {
	apart := standardErrors(what, simulated, stdError, exact)
	text := fmt.Sprintf("%s: %s is %.1f standard errors from %.5g", what, withError(simulated, stdError), apart, exact)
	if apart > chanceLimit {
		Check(fmt.Errorf("%s, and more than %d is too far to be chance", text, chanceLimit))
	}
	line("✓ " + text)
}

// Holds checks a claim that is not an equality, such as that one mean is below
// another. It shows the claim if it is true, and otherwise ends the cell.
func Holds(claim string, ok bool) {
	if !ok {
		Check(fmt.Errorf("this does not hold: %s", claim))
	}
	line("✓ " + claim)
}

// Gap shows how far a simulated value is from an approximation to it, in per
// cent and in standard errors, and says whether chance could explain that. It
// gives no tick, and no gap ends the cell.
func Gap(what string, simulated, stdError, approximation float64) {
	apart := standardErrors(what, simulated, stdError, approximation)
	side, verdict := "above", "which could be chance"
	if simulated < approximation {
		side = "below"
	}
	if approximation != 0 {
		side = fmt.Sprintf("%.1f%% %s", 100*math.Abs(simulated/approximation-1), side)
	}
	if apart > chanceLimit {
		verdict = "too many for chance"
	}
	line(fmt.Sprintf("%s: %s is %s %.5g. That is %.1f standard errors, %s.", what, withError(simulated, stdError), side,
		approximation, apart, verdict))
}

func standardErrors(what string, simulated, stdError, predicted float64) float64 {
	if gap := simulated - predicted; !(stdError > 0) || math.IsInf(stdError, 0) || math.IsNaN(gap) || math.IsInf(gap, 0) {
		Check(fmt.Errorf("%s: cannot compare %v ± %v with %v: all must be finite, and the standard error above 0", what,
			simulated, stdError, predicted))
	}
	return math.Abs(simulated-predicted) / stdError
}

// withError rounds both numbers at the second digit of the error.
func withError(value, stdError float64) string {
	decimals := max(0, 1-int(math.Floor(math.Log10(stdError))))
	return fmt.Sprintf("%.*f ± %.*f", decimals, value, decimals, stdError)
}

// line shows a sentence as it stands, without Markdown or LaTeX.
func line(text string) {
	send("", map[display.MIME]any{display.Text: text, display.HTML: `<div class="tex2jax_ignore mathjax_ignore">` + html.EscapeString(text) + "</div>"})
}
