package load

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/build"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// An outcome is what came of reading an input, as far as advice needs to know.
type outcome struct {
	notes       note.List
	err         error
	whole, left build.Extent
	also        []note.Change // of another file, that were made to match this reading
	work        int
	ofCells     bool // its entries are the cells of a matrix, and not rows
}

// Limits on trying advice. Work is counted in cells, so that the same file always gets the same advice.
const (
	workAfterRefusal = 40_000_000 // a few seconds, for a user who has nothing else to wait for
	workForNotes     = 500_000    // so little that a large file is read only once
	mostTrials       = 100
	mostSteps        = 12  // faults that one remedy may have to get past
	mostChanges      = 200 // in one remedy; more than that could not be passed, or checked
)

// An adviser tries remedies on an input.
type adviser struct {
	in           Input
	first        outcome
	try          func(Input) outcome
	work, trials int    // that are left
	obstacle     string // the first fault that a remedy led to, and could not get past
}

// advise returns the notes and the refusal of an outcome, with only those remedies under which the input reads.
// A remedy for a refusal grows until it gets past every fault. Each says what it would leave out.
func advise(in Input, first outcome, try func(Input) outcome) (note.List, error) {
	a := &adviser{in: in, first: first, try: try, work: workForNotes, trials: mostTrials}
	notes := slices.Clone(first.notes)
	for i := range notes {
		n := &notes[i]
		if n.Input != "" { // it came with a dataframe
			continue
		}
		if n.Input = in.Name; first.err != nil {
			n.Remedies = nil
		}
		n.Remedies = a.tried(n.Remedies, 1)
	}
	if first.err == nil {
		return notes, nil
	}
	if _, ok := errors.AsType[*note.Note](first.err); !ok {
		return notes, first.err
	}
	a.work = workAfterRefusal
	refusal := refusalOf(first.err)
	refusal.Input, refusal.Remedies = in.Name, a.tried(refusal.Remedies, mostSteps)
	if a.obstacle != "" && !slices.ContainsFunc(refusal.Remedies, canBeTried) {
		refusal.Text += ". Past this there is another fault: " + a.obstacle
	}
	return notes, refusal
}

func canBeTried(r note.Remedy) bool {
	return !slices.ContainsFunc(r.Changes, func(c note.Change) bool { return c.Open })
}

// refusalOf returns a copy of the refusal in an error, with whatever was said around it.
func refusalOf(err error) *note.Note {
	inner, ok := errors.AsType[*note.Note](err)
	if !ok {
		return note.Errorf(note.Place{}, "%w", err)
	}
	refusal := new(*inner)
	refusal.Remedies = slices.Clone(inner.Remedies)
	if before, _, _ := strings.Cut(err.Error(), inner.Error()); before != "" && inner.About == nil {
		refusal.Text = before + inner.Text
	} else if before != "" {
		refusal.Place.File = strings.TrimSuffix(before, ": ")
	}
	return refusal
}

// named says which input an error is about, and drops the advice that has not been tried.
func named(err error, input string) error {
	if _, ok := errors.AsType[*note.Note](err); !ok {
		return err
	}
	refusal := refusalOf(err)
	refusal.Input, refusal.Remedies = input, slices.DeleteFunc(refusal.Remedies, canBeTried)
	return refusal
}

// tried returns those of some remedies that work, each with up to so many steps.
func (a *adviser) tried(remedies []note.Remedy, steps int) (working []note.Remedy) {
	for _, r := range remedies {
		switch {
		case len(r.Changes) > mostChanges:
		case !canBeTried(r):
			working = append(working, r)
		case a.work < a.first.work || a.trials == 0:
			r.Effect = "not tried"
			working = append(working, r)
		default:
			working = append(working, a.follow(r, steps)...)
		}
	}
	return working
}

// follow tries a remedy. If that leads to another refusal, it goes on with the remedies of that one.
func (a *adviser) follow(r note.Remedy, steps int) []note.Remedy {
	o := a.try(a.in.With(r.Changes...))
	a.work, a.trials = a.work-o.work, a.trials-1
	switch {
	case errors.Is(o.err, cells.ErrSpent):
		r.Effect = "not tried"
		return []note.Remedy{r}
	case o.err == nil:
		var sensible bool
		if r.Effect, sensible = a.judge(r, o); !sensible {
			return nil
		}
		r.Changes = slices.Concat(o.also, r.Changes)
		return []note.Remedy{r}
	}
	refusal := refusalOf(o.err)
	var longer []note.Remedy
	for _, next := range refusal.Remedies {
		if changes := slices.Concat(r.Changes, next.Changes); steps > 1 && !overrules(next, r) && (canBeTried(next) || next.Changes[0].Setting == "") {
			purpose := r.Purpose
			if !strings.Contains(purpose, next.Purpose) {
				purpose += ", and " + next.Purpose
			}
			longer = append(longer, note.Remedy{Purpose: purpose, Changes: changes})
		}
	}
	working := a.tried(longer, steps-1)
	// A fault of the whole table, once rows have been dropped, is likely to come from dropping them.
	selfMade := refusal.Place.Line == 0 && slices.Contains([]string{"exclude", "missing"}, r.Changes[len(r.Changes)-1].Setting)
	if working == nil && a.first.err != nil && a.obstacle == "" && !selfMade && !errors.Is(o.err, roles.ErrOtherTable) && refusal.Text != refusalOf(a.first.err).Text {
		refusal.Input = a.in.Name
		a.obstacle = refusal.Statement()
	}
	return working
}

// overrules reports whether one remedy would undo a part of another.
func overrules(next, earlier note.Remedy) bool {
	return slices.ContainsFunc(next.Changes, func(c note.Change) bool {
		return slices.ContainsFunc(earlier.Changes, func(e note.Change) bool {
			return c.Input == e.Input && c.Setting == e.Setting && c.Name == e.Name && (c.Setting != "exclude" || c.Value == e.Value)
		})
	})
}

// judge says what a reading leaves out. It is not sensible if it loses most of the banks to get past a fault,
// or nearly all of them to settle a doubt, or if it names a column that then seems to hold no money.
func (a *adviser) judge(r note.Remedy, o outcome) (effect string, sensible bool) {
	before, fewest := a.first.left, 0.2
	if w := a.first.whole; a.first.err != nil {
		before, fewest = build.Extent{Rows: max(w.Rows, o.whole.Rows), Banks: max(w.Banks, o.whole.Banks), Lent: o.whole.Lent}, 0.5
	}
	const rounding = 1e-9
	var kept []string
	if o.left.Banks < before.Banks {
		kept = append(kept, words.Number(o.left.Banks)+" of "+words.Count(before.Banks, "bank"))
	}
	if o.left.Rows < before.Rows && (kept == nil || o.left.Rows != o.left.Banks) {
		kept = append(kept, words.Number(o.left.Rows)+" of "+words.Count(before.Rows, map[bool]string{false: "row", true: "cell"}[o.ofCells]))
	}
	if (kept != nil || o.whole.Lent > 0) && o.left.Lent < (1-rounding)*before.Lent {
		kept = append(kept, fmt.Sprintf("%v%% of the amount lent", math.Floor(1000*o.left.Lent/before.Lent)/10))
	}
	if kept != nil {
		effect = "keeps " + strings.Join(kept, ", ")
	}
	changes := func(setting string) bool {
		return slices.ContainsFunc(r.Changes, func(c note.Change) bool { return c.Setting == setting })
	}
	switch {
	case changes("column") && o.notes.Has(note.NoMoney):
		return effect, false
	case changes("where"): // a true date or class has most banks
		return effect, before.Banks == 0 || float64(o.left.Banks) > fewest*float64(before.Banks)
	}
	return effect, float64(o.left.Banks) >= fewest*float64(before.Banks)
}
