package load

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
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
		fate := cmp.Or(strings.Join(uses[i], " and "), "left out: "+a.Reasons[i])
		f.add(property, cmp.Or(name, fmt.Sprint("number ", i+1)), fate)
	}
}

func (r *Report) addTally(f *facts) {
	noun := entryNoun(r.reading.Layout) + "s"
	f.add("decimal mark", "", r.tally.Decimal)
	if r.tally.Totals != nil {
		f.add(noun+" kept", "", strconv.Itoa(r.tally.Kept))
	}
	for _, s := range r.tally.Skipped {
		f.add(noun+" skipped", s.Reason, strconv.Itoa(s.Count))
	}
	if len(r.tally.Skipped) == 0 && r.tally.Totals != nil {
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
