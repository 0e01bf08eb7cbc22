package load

import (
	"errors"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/read/build"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// An outcome is what came of reading an input, as far as advice needs to know.
type outcome struct {
	notes       note.List
	err         error
	whole, left build.Extent  // as in build.Tally
	also        []note.Change // the changes to another file that were made to match this reading
	work        int           // what the reading cost, in cells
	noun        string        // what an entry is: "row" or "cell"
}

// Limits on trying advice. Work is counted in cells, so that the same file always gets the same advice.
const (
	workAfterRefusal = 40_000_000 // a few seconds, for a user who has nothing else to wait for
	workForNotes     = 500_000    // so little that a large file is read only once
	mostTrials       = 100
	mostSteps        = 12  // faults that one remedy may have to get past
	mostChanges      = 200 // in one remedy; more than that could not be passed, or checked
)

// An adviser tries remedies on an input. A trial is one more reading of it, with a remedy's changes made.
type adviser struct {
	in           Input
	first        outcome // of the reading without any remedy
	try          func(Input) outcome
	work, trials int    // what is left of each
	obstacle     string // the first fault that a remedy led to, and could not get past
}

// advise returns the notes and the refusal of an outcome, with only those remedies under which the input reads.
// A remedy for a refusal grows until it gets past every fault. Each says what it would leave out.
func advise(in Input, first outcome, try func(Input) outcome) (note.List, error) {
	a := &adviser{in: in, first: first, try: try, work: workForNotes, trials: mostTrials}
	notes := slices.Clone(first.notes)
	for i := range notes {
		n := &notes[i]
		if n.Input != "" { // it came with a dataframe, and is about the file that the frame was read from
			continue
		}
		n.Input = in.Name
		if first.err != nil {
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

// canBeTried reports whether a remedy leaves nothing for the user to fill in.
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

// tried returns those of some remedies that work, each grown by up to so many steps.
// Those that cannot be tried, or for which no work is left, are returned as they are.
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
// It returns every way that ends in a sensible reading.
func (a *adviser) follow(r note.Remedy, steps int) []note.Remedy {
	o := a.try(a.in.With(r.Changes...))
	a.work, a.trials = a.work-o.work, a.trials-1
	switch {
	case errors.Is(o.err, cells.ErrSpent):
		r.Effect = "not tried"
		return []note.Remedy{r}
	case o.err == nil:
		before := a.before(o)
		if !a.isSensible(r, o, before) {
			return nil
		}
		r.Effect, r.Changes = effect(o, before), slices.Concat(o.also, r.Changes)
		return []note.Remedy{r}
	}
	refusal := refusalOf(o.err)
	var working []note.Remedy
	if steps > 1 {
		working = a.tried(extended(r, refusal.Remedies), steps-1)
	}
	if working == nil && a.obstacle == "" && a.isObstacle(r, o.err) {
		refusal.Input = a.in.Name
		a.obstacle = refusal.Statement()
	}
	return working
}

// extended joins a remedy with each of some further ones. It leaves out any that would undo it, or that the user would
// have to fill in. An option of the whole run cannot be tried either, but it has nothing to fill in.
func extended(r note.Remedy, further []note.Remedy) (longer []note.Remedy) {
	for _, next := range further {
		isOption := next.Changes[0].Setting == ""
		if overrules(next, r) || !canBeTried(next) && !isOption {
			continue
		}
		purpose := r.Purpose
		if !strings.Contains(purpose, next.Purpose) {
			purpose += ", and " + next.Purpose
		}
		longer = append(longer, note.Remedy{Purpose: purpose, Changes: slices.Concat(r.Changes, next.Changes)})
	}
	return longer
}

// isObstacle reports whether the error that a remedy led to is a second fault in the file, and so worth telling.
func (a *adviser) isObstacle(r note.Remedy, err error) bool {
	if a.first.err == nil || errors.Is(err, roles.ErrOtherTable) {
		return false
	}
	// A fault of the whole table, once rows have been dropped, is likely to come from dropping them.
	refusal, last := refusalOf(err), r.Changes[len(r.Changes)-1].Setting
	selfMade := refusal.Place.Line == 0 && (last == "exclude" || last == "missing")
	return !selfMade && refusal.Text != refusalOf(a.first.err).Text
}

// overrules reports whether one remedy would undo a part of another.
func overrules(next, earlier note.Remedy) bool {
	return slices.ContainsFunc(next.Changes, func(c note.Change) bool {
		return slices.ContainsFunc(earlier.Changes, func(e note.Change) bool {
			same := c.Input == e.Input && c.Setting == e.Setting && c.Name == e.Name
			return same && (c.Setting != "exclude" || c.Value == e.Value) // exclusions add to each other
		})
	})
}
