package load

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/build"
)

// before returns how much there was to read, for comparing a trial with. That is what the first reading kept.
// If it was refused, it is the most that either reading saw.
func (a *adviser) before(trial outcome) build.Extent {
	if a.first.err == nil {
		return a.first.left
	}
	first, second := a.first.whole, trial.whole
	return build.Extent{Rows: max(first.Rows, second.Rows), Banks: max(first.Banks, second.Banks), Lent: second.Lent}
}

// isSensible reports whether a remedy under which the input reads is worth offering. It is not if it loses too many
// of the banks, or if it names a column that then seems to hold no money.
func (a *adviser) isSensible(r note.Remedy, trial outcome, before build.Extent) bool {
	// A remedy must keep this share of the banks. One for a refusal could get past any fault by dropping enough of
	// them, so it is held to more than one for a note, which may rightly pick out a small part.
	const afterRefusal, afterNote = 0.5, 0.2
	fewest := afterNote * float64(before.Banks)
	if a.first.err != nil {
		fewest = afterRefusal * float64(before.Banks)
	}
	changes := func(setting string) bool {
		return slices.ContainsFunc(r.Changes, func(c note.Change) bool { return c.Setting == setting })
	}
	switch {
	case changes("column") && trial.notes.Has(note.NoMoney):
		return false
	case changes("where"): // a filter that keeps just half is likely to split the banks, and not to pick a date
		return before.Banks == 0 || float64(trial.left.Banks) > fewest
	}
	return float64(trial.left.Banks) >= fewest
}

// effect says what a trial kept, as in "keeps 3 of 4 banks, 86.5% of the amount lent". It is "" if it kept everything.
func effect(trial outcome, before build.Extent) string {
	const rounding = 1e-9
	left := trial.left
	var kept []string
	if left.Banks < before.Banks {
		kept = append(kept, words.Number(left.Banks)+" of "+words.Count(before.Banks, "bank"))
	}
	if left.Rows < before.Rows && (kept == nil || left.Rows != left.Banks) { // unless a row is a bank, as just said
		kept = append(kept, words.Number(left.Rows)+" of "+words.Count(before.Rows, trial.noun))
	}
	if (kept != nil || trial.whole.Lent > 0) && left.Lent < (1-rounding)*before.Lent {
		percent := math.Floor(1000*left.Lent/before.Lent) / 10 // rounded down, so that it never says 100%
		kept = append(kept, fmt.Sprintf("%v%% of the amount lent", percent))
	}
	if kept == nil {
		return ""
	}
	return "keeps " + strings.Join(kept, ", ")
}
