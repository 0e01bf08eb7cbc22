package load

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/build"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/graphfile"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// A job is one sort of table to read.
type job[T any] struct {
	name      string // of the input, unless the user gave another
	ignores   string // the settings that cannot apply to it, separated by spaces
	interpret func(*cells.Table, roles.Choices) (*roles.Reading, error)
	construct func(*build.Builder) (T, error)
}

// An attempt is what came of reading one of a file's tables.
type attempt[T any] struct {
	Report
	outcome
	result T
}

// read runs a job, and tries the advice that it gives.
func read[T any](in Input, j job[T]) (T, note.List, error) {
	in, done := in.prepared(j.name)
	defer done()
	first := j.run(in)
	notes, err := advise(in, first.outcome, func(other Input) outcome { return j.run(other).outcome })
	in.report(first.Report, notes)
	if err != nil {
		var none T
		return none, nil, err
	}
	return first.result, notes, nil
}

// prepared returns the input with its name, and ready to be read more than once. The caller calls done afterwards.
func (in Input) prepared(name string) (_ Input, done func()) {
	in.Name, in.IsHeader = cmp.Or(in.Name, name), roles.KnownHeader
	in.Source, done = in.Repeatable()
	return in, done
}

func (in Input) report(r Report, notes note.List) {
	r.notes = notes
	if in.Report != nil {
		*in.Report = r
	}
}

// run reads an input once. It tries every table in it, since a workbook may have several, and then chooses one.
func (j job[T]) run(in Input) attempt[T] {
	chosen, work := attempt[T]{Report: Report{input: in}}, 0
	if i := slices.IndexFunc(in.Where, func(p roles.Pair) bool { return p.Name == graphfile.Time }); i >= 0 {
		in.Time = in.Where[i].Value
	}
	err := in.validate()
	if err == nil {
		err = cells.Read(in.Source, func(tables []*cells.Table) error {
			attempts := make([]attempt[T], len(tables))
			for i, t := range tables {
				noteOtherSheets(t, tables)
				attempts[i] = j.try(in, t)
				work += t.Work
			}
			chosen = choose(attempts, in)
			return chosen.err
		})
	}
	chosen.err, chosen.work = err, work
	return chosen
}

// try takes one table through the other two stages: it finds the roles, and builds the result.
func (j job[T]) try(in Input, t *cells.Table) (a attempt[T]) {
	a.input, a.table = in, t
	if a.reading, a.err = j.interpret(t, in.Choices); a.err == nil {
		b := build.New(t, a.reading)
		in.noteUnused(t, a.reading.Layout, j.ignores)
		a.result, a.err = j.construct(b)
		a.tally, a.whole, a.left, a.noun = &b.Tally, b.Whole, b.Left, entryNoun(a.reading.Layout)
	}
	a.outcome.notes = t.Notes
	return a
}

// entryNoun says what an entry of a table is: a cell in a matrix or in wide form, and otherwise a row.
func entryNoun(layout roles.Layout) string {
	if layout == roles.Square || layout == roles.Wide {
		return "cell"
	}
	return "row"
}

func (in Input) validate() error {
	allowed := []string{"comma", "semicolon", "tab", "pipe", "space"}
	if in.Separator != "" && !slices.Contains(allowed, in.Separator) {
		return fmt.Errorf("separator %s is not one of %s", words.Quote(in.Separator), strings.Join(allowed, ", "))
	}
	return in.Validate()
}

func noteOtherSheets(t *cells.Table, all []*cells.Table) {
	var hidden []string
	for _, other := range all {
		if other != t && other.Hidden {
			hidden = append(hidden, other.Worksheet)
		}
	}
	if hidden != nil {
		t.Notef(note.Format, "read this worksheet and no other; the workbook also has the hidden %s", words.List(hidden))
	} else if len(all) > 1 {
		t.Notef(note.Format, "read this worksheet and no other")
	}
}

// choose takes the one table that is of the sort wanted. Tables that are empty, of another sort or hidden give way to
// the rest. If one of the rest is faulty, its refusal stands even though another could be read, since it may be the one
// that the user meant. Of several faulty ones, that is likeliest of the one that was read furthest.
func choose[T any](all []attempt[T], in Input) attempt[T] {
	prefer := func(among []attempt[T], test func(attempt[T]) bool) []attempt[T] {
		if kept := lists.Only(among, test); len(kept) > 0 {
			return kept
		}
		return among
	}
	failed := func(a attempt[T]) bool { return a.err != nil }
	attempts := prefer(all, func(a attempt[T]) bool { return !errors.Is(a.err, cells.ErrEmpty) })
	attempts = prefer(attempts, func(a attempt[T]) bool { return !errors.Is(a.err, roles.ErrOtherTable) })
	attempts = prefer(attempts, func(a attempt[T]) bool { return !a.table.Hidden })
	sheets := func(attempts []attempt[T]) (choices []note.Change) {
		for _, a := range attempts {
			choices = append(choices, note.Set("worksheet", a.table.Worksheet))
		}
		return choices
	}
	chosen := slices.MaxFunc(prefer(attempts, failed), func(a, b attempt[T]) int { return a.table.Work - b.table.Work })
	if sound := lists.Without(attempts, failed); len(sound) > 1 {
		file := note.Place{File: cmp.Or(in.Path, "the input")}
		chosen.err = note.Errorf(file, "%d worksheets could each be the table", len(sound)).
			Choose("to name one", sheets(sound)...)
	} else if chosen.err != nil && len(all) > 1 {
		refusal := refusalOf(chosen.err)
		for i := range refusal.Remedies { // each names this worksheet, since it might make another fit as well
			r := &refusal.Remedies[i]
			r.Changes = append([]note.Change{note.Set("worksheet", chosen.table.Worksheet)}, r.Changes...)
		}
		others := lists.Without(all, func(a attempt[T]) bool { return a.table == chosen.table })
		chosen.err = refusal.Choose("to read another worksheet", sheets(others)...)
	}
	return chosen
}
