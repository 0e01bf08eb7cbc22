package load

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/build"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// A Report says how a file was read, as far as it was.
type Report struct {
	input   Input
	table   *cells.Table
	reading *roles.Reading
	tally   *build.Tally
	notes   note.List
	banks   int // that were left once the table was matched with a network; 0 if it was not
}

// A Fact is one thing that a report says. Its subject may be empty.
type Fact struct{ Property, Subject, Value string }

type facts []Fact

func (f *facts) add(property, subject, value string) {
	if value != "" {
		*f = append(*f, Fact{property, subject, value})
	}
}

// Facts lists what is known of the file.
func (r *Report) Facts() []Fact {
	var f facts
	f.add("file", "", r.input.Path)
	t := r.table
	if t == nil {
		return f
	}
	f.add("format", "", t.Format)
	f.add("encoding", "", t.Encoding)
	f.add("separator", "", t.Separator)
	f.add("worksheet", "", t.Worksheet)
	if r.reading != nil {
		r.addReading(&f)
	}
	if r.tally != nil {
		r.addTally(&f)
	}
	for _, sentence := range r.notes.In(note.Flags) {
		f.add("note", "", strings.TrimLeft(strings.TrimPrefix(sentence, t.Name), ",: "))
	}
	return f
}

func (r *Report) addReading(f *facts) {
	reading := r.reading
	f.add("layout", "", string(reading.Layout))
	line := "none"
	if reading.Header.Line > 0 {
		line = strconv.Itoa(reading.Header.Line)
	}
	f.add("header line", "", line)
	if m := reading.Matrix; m != nil {
		f.add("labels", "", m.Labels)
		down, across := "lenders", "borrowers"
		if reading.Rows == "borrow" {
			down, across = across, down
		}
		f.add("rows", down, strconv.Itoa(len(m.Rows)))
		f.add("columns", across, strconv.Itoa(len(m.Columns)))
		for _, name := range m.Ignored {
			f.add("column", name, "left out: it describes the banks")
		}
		for _, l := range m.TotalColumns {
			f.add("column", l.Label, "left out: it is a total")
		}
		for _, l := range m.TotalRows {
			f.add("row", l.Label, "left out: it is a total")
		}
	}
	addRoles(f, "column", reading.Columns)
	addRoles(f, "item", reading.Items)
}

func addRoles(f *facts, property string, a roles.Assignment) {
	uses := make([][]string, len(a.Names))
	for _, use := range a.Uses {
		uses[use.Column] = append(uses[use.Column], use.Role.Name)
	}
	for i, name := range a.Names {
		f.add(property, cmp.Or(name, fmt.Sprint("number ", i+1)), cmp.Or(strings.Join(uses[i], " and "), "left out: "+a.Reasons[i]))
	}
}

func (r *Report) addTally(f *facts) {
	noun := "rows"
	if r.reading.Layout == roles.Square || r.reading.Layout == roles.Wide {
		noun = "cells"
	}
	f.add("decimal mark", "", r.tally.Decimal)
	if r.tally.Totals != nil {
		f.add(noun+" kept", "", strconv.Itoa(r.tally.Kept))
	}
	skipped := 0
	for _, s := range r.tally.Skipped {
		f.add(noun+" skipped", s.Reason, strconv.Itoa(s.Count))
		skipped++
	}
	if skipped == 0 && r.tally.Totals != nil {
		f.add(noun+" skipped", "", "0")
	}
	unit := cmp.Or(r.tally.Unit.Text, "not stated")
	if scale := r.input.Scale; scale != 0 {
		unit += fmt.Sprintf(", multiplied by %v", scale)
	}
	f.add("unit", "", unit)
	for _, total := range r.tally.Totals {
		f.add("total", total.Name, words.Amount(total.Value))
	}
	if r.banks > 0 && r.banks != r.tally.Left.Banks {
		f.add("total", "banks that are used", strconv.Itoa(r.banks))
	}
}

// Flags returns the flags that repeat the reading, with each guess spelt out.
func (r *Report) Flags() string {
	if r.tally == nil {
		return ""
	}
	t, in := r.table, r.input.With(r.columns()...)
	if in.Worksheet = t.Worksheet; !strings.HasPrefix(t.Encoding, "utf-") {
		in.Encoding = t.Encoding
	}
	if !strings.HasPrefix(t.Separator, "'") {
		in.Separator = t.Separator
	}
	if t.Delimited() {
		in.Decimal = r.tally.Decimal
	}
	if m := r.reading.Matrix; m != nil {
		in.Labels = m.Labels
	}
	flags := "--" + in.Name + " " + words.Shell(cmp.Or(in.Path, "FILE"))
	for _, c := range in.changes() {
		flag := note.Changes(in.Name, []note.Change{c}, note.Flags)
		if c.Setting == "encoding" || c.Setting == "separator" || c.Setting == "decimal" { // for this file alone
			flag = "--" + in.Name + flag[1:]
		}
		flags += " " + flag
	}
	// Single quotes come through CSV unchanged, so that the flags can be copied from it.
	return quotedWord().ReplaceAllStringFunc(flags, func(word string) string {
		if word[0] != '"' || strings.Contains(word, "'") {
			return word
		}
		return "'" + word[1:len(word)-1] + "'"
	})
}

var quotedWord = pattern.Lazy(`\\'|'[^']*'|"[^"]*"`)

// columns names the column of each role. A figure that is a sum of columns is left to be found again.
func (r *Report) columns() (changes []note.Change) {
	reading := r.reading
	for _, a := range []roles.Assignment{reading.Columns, reading.Items} {
		for _, use := range a.Uses {
			summed := slices.ContainsFunc(a.Uses, func(other roles.Use) bool { return other.Role == use.Role && other.Column != use.Column })
			if use.Role != roles.Direction && !summed && (reading.Layout != roles.Wide || use.Role.Measure == roles.Names) {
				changes = append(changes, use.Role.Given(a.Handle(use.Column)))
			}
		}
	}
	if reading.Columns.Has(roles.Lender) && !reading.Columns.Has(roles.Amount) {
		changes = append(changes, roles.Amount.Given(roles.None))
	}
	return changes
}
