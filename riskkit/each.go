package riskkit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/load"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// Each runs a study once for each value of a column, such as each quarter or
// each layer. The values are those of the first of the Files that has the column,
// with dates in order of time. Every file that has it is cut down to the rows with
// that value, and the others are passed whole. It returns the results one after
// another, with that column first.
func Each(column string, files Files, run func(Files) (*frame.Frame, error)) (*frame.Frame, error) {
	task := progress.Begin("running for each " + column)
	defer task.End()
	values, parts, err := files.split(column)
	if err != nil {
		return nil, err
	}
	tables, notes := make([]*frame.Frame, len(parts)), make([]note.List, len(parts))
	for i, part := range parts {
		task.Report(i, len(parts))
		f, err := run(part)
		if err == nil && f == nil {
			err = errors.New("the study gave no table")
		}
		if err = cmp.Or(err, f.Err()); err != nil {
			return nil, fmt.Errorf("for %s %s: %w", column, words.Quote(values[i]), err)
		}
		if slices.Contains(f.Names(), column) {
			return nil, fmt.Errorf("cannot run once for each %s: the result has a column of that name already",
				words.Quote(column))
		}
		notes[i] = note.Of(f)
		tables[i] = f.Constant(column, values[i]).Select(append([]string{column}, f.Names()...)...)
	}
	all, said := frame.Concat(tables...), labelled(notes, values)
	if capitalVaries(parts) {
		said.Add(note.Assumed, "The balance sheets give no capital, so it follows from the loans, "+
			"and differs with each %s. To hold it fixed, give capital and total_assets.", column)
	}
	return note.Replace(all, said), all.Err()
}

// labelled joins the notes of the runs, one run for each value. A note that every run gave is kept as it is. Any other
// gains the values whose runs gave it.
func labelled(notes []note.List, values []string) (all note.List) {
	for _, n := range slices.Concat(notes...).Tidy() {
		var holds []string
		for i, list := range notes {
			if slices.ContainsFunc(list.Tidy(), func(other note.Note) bool { return other.Statement() == n.Statement() }) {
				holds = append(holds, values[i])
			}
		}
		if len(holds) > 0 && len(holds) < len(values) {
			if n.Place.File == "" {
				n.Text = "For " + words.List(holds) + ": " + n.Text
			} else {
				n.Text = "for " + words.List(holds) + ", " + n.Text
			}
		}
		all = append(all, n)
	}
	return all
}

func (f *Files) sources() []*Source {
	return []*Source{&f.Loans, &f.Banks, &f.Totals, &f.Known, &f.Losses, &f.Scenarios, &f.Holdings, &f.Markets}
}

// split returns the values of a column in the first file that has it, and the files cut down to each.
func (f Files) split(column string) (values []string, parts []Files, err error) {
	// A column with more values than this is likely to hold names or amounts, and to have been given by mistake.
	const mostValues = 1000
	var having []int // the files that have the column, by their place in sources
	for i, source := range f.sources() {
		if !source.given() {
			continue
		}
		if *source, err = source.Load(); err != nil {
			return nil, nil, err
		}
		found, err := load.Values(source.input(), column)
		if err != nil {
			return nil, nil, err
		}
		if values == nil {
			values = found
		}
		if len(values) > mostValues {
			return nil, nil, fmt.Errorf("cannot run once for each %s: it has %s, and the most is %s",
				words.Quote(column), words.Count(len(values), "value"), words.Number(mostValues))
		}
		if found == nil {
			continue
		}
		lacking := slices.DeleteFunc(slices.Clone(values), func(v string) bool { return slices.Contains(found, v) })
		if len(lacking) > 0 {
			return nil, nil, fmt.Errorf("cannot run once for each %s: %s has no rows for %s; add them, "+
				"or keep only the other values in every file",
				words.Quote(column), cmp.Or(source.Path, "one table"), words.List(lacking))
		}
		having = append(having, i)
	}
	if header := f.layerHeader(column, values); header != "" {
		return f.split(header)
	}
	if len(values) == 0 {
		return nil, nil, fmt.Errorf("cannot run once for each %s: no file has values in a column of that name",
			words.Quote(column))
	}
	return values, of(values, func(value string) Files {
		part := f
		for _, i := range having {
			*part.sources()[i] = part.sources()[i].only(column, value)
		}
		return part
	}), nil
}

// layerHeader lets the user ask for each "layer" even if the file calls that column something else, such as
// exposure_type. It returns the name in the file, or "" if there is no call for one.
func (f Files) layerHeader(column string, values []string) string {
	if column != "layer" || len(values) > 0 || !f.Loans.given() {
		return ""
	}
	net, err := load.Network(f.Loans.input())
	if err != nil || net.Origin.Rows.Headers[column] == column {
		return ""
	}
	return net.Origin.Rows.Headers[column]
}

// only returns the source with just the rows that have a value in a column. It drops any earlier Where on that column,
// since two conditions on one column would keep the rows that meet either.
func (s Source) only(column, value string) Source {
	conditions := s.where.pairs()
	s.where = ""
	for _, c := range conditions {
		if !strings.EqualFold(c.Name, column) {
			s = s.Where(c.Name, c.Value)
		}
	}
	return s.Where(column, value)
}

// capitalVaries reports whether the banks' capital changes from one run to the next, although the balance sheets are
// the same. That happens if they give only external assets and liabilities: capital then follows from the loans, which
// differ. It compares the first two runs, and leaves a file that cannot be read for the study to report.
func capitalVaries(parts []Files) bool {
	if len(parts) < 2 || !parts[0].Banks.given() {
		return false
	}
	if a, b := parts[0], parts[1]; a.Banks.where != b.Banks.where || a.Loans.where == b.Loans.where {
		return false
	}
	var capital [2][]float64
	for i, part := range parts[:2] {
		net, first := load.Network(part.Loans.input())
		banks, second := load.ReadBanks(part.Banks.input())
		if cmp.Or(first, second) != nil {
			return false
		}
		sheets, err := banks.Apply(net, Paper())
		if err != nil || sheets.FromRatios {
			return false
		}
		capital[i] = of(sheets.Sheets, contagion.Sheet.Capital)
	}
	const rounding = 1e-6
	return !floats.EqualApprox(capital[0], capital[1], rounding)
}
