package load

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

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

func (in Input) prepared(name string) (_ Input, done func()) {
	in.Name, in.IsHeader = cmp.Or(in.Name, name), roles.KnownHeader
	in.Source, done = in.Repeatable()
	return in, done
}

func (in Input) report(r Report, notes note.List) {
	if r.notes = notes; in.Report != nil {
		*in.Report = r
	}
}

// run joins the three stages. Of several worksheets, it takes the only one that fits.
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
				a := &attempts[i]
				a.input, a.table = in, t
				noteOtherSheets(t, tables)
				if a.reading, a.err = j.interpret(t, in.Choices); a.err == nil {
					b := build.New(t, a.reading)
					in.noteUnused(t, a.reading.Layout, j.ignores)
					a.result, a.err = j.construct(b)
					a.tally, a.whole, a.left = &b.Tally, b.Whole, b.Left
					a.ofCells = a.reading.Layout == roles.Square || a.reading.Layout == roles.Wide
				}
				a.outcome.notes, work = t.Notes, work+t.Work
			}
			chosen = choose(attempts, in)
			return chosen.err
		})
	}
	chosen.err, chosen.work = err, work
	return chosen
}

func (in Input) validate() error {
	if allowed := []string{"", "comma", "semicolon", "tab", "pipe", "space"}; !slices.Contains(allowed, in.Separator) {
		return fmt.Errorf("separator %s is not one of comma, semicolon, tab, pipe, space", words.Quote(in.Separator))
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

// choose takes the one table that is of the sort wanted, faulty or not. A hidden worksheet gives way to a visible one.
func choose[T any](attempts []attempt[T], in Input) attempt[T] {
	filter := func(all []attempt[T], keep func(attempt[T]) bool) []attempt[T] {
		if kept := slices.DeleteFunc(slices.Clone(all), func(a attempt[T]) bool { return !keep(a) }); len(kept) > 0 {
			return kept
		}
		return all
	}
	all := attempts
	attempts = filter(attempts, func(a attempt[T]) bool { return !errors.Is(a.err, cells.ErrEmpty) })
	attempts = filter(attempts, func(a attempt[T]) bool { return !errors.Is(a.err, roles.ErrOtherTable) })
	attempts = filter(attempts, func(a attempt[T]) bool { return !a.table.Hidden })
	sheets := func(attempts []attempt[T]) (choices []note.Change) {
		for _, a := range attempts {
			choices = append(choices, note.Set("worksheet", a.table.Worksheet))
		}
		return choices
	}
	fit := slices.DeleteFunc(slices.Clone(attempts), func(a attempt[T]) bool { return a.err != nil })
	chosen := slices.MaxFunc(filter(attempts, func(a attempt[T]) bool { return a.err != nil }), func(a, b attempt[T]) int { return a.table.Work - b.table.Work })
	if len(fit) > 1 {
		chosen.err = note.Errorf(note.Place{File: cmp.Or(in.Path, "the input")}, "%d worksheets could each be the table", len(fit)).Choose("to name one", sheets(fit)...)
	} else if chosen.err != nil && len(all) > 1 {
		refusal := refusalOf(chosen.err)
		for i := range refusal.Remedies { // they are for this worksheet, and might make another fit as well
			r := &refusal.Remedies[i]
			r.Changes = append([]note.Change{note.Set("worksheet", chosen.table.Worksheet)}, r.Changes...)
		}
		others := slices.DeleteFunc(slices.Clone(all), func(a attempt[T]) bool { return a.table == chosen.table })
		chosen.err = refusal.Choose("to read another worksheet", sheets(others)...)
	}
	return chosen
}
