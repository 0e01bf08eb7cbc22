package build

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// match pairs the rows with the banks of a network. It returns the rows that are banks, and the network with the same
// banks in the same order. A bank that this table excludes leaves the network too, with its loans.
func (t *bankTable) match(notes *cells.Table, net *network.Network) (*network.Network, []bankRow, error) {
	table, c := *t, t.reading.Choices
	if c.MatchByOrder && net.Size() > 0 {
		var err error
		if net, table.rows, err = t.matchByOrder(notes, net); err != nil {
			return nil, nil, err
		}
	}
	absent := func(name string) bool { return !hasBank(net, name) }
	var blank []string
	if c.Missing == "drop" {
		blank = t.incomplete(table.rows, t.optional)
		if net.Notes.Has(note.Reconstructed) { // its loans meet the totals of all its banks, so it cannot lose any now
			blank = lists.Only(blank, absent)
		}
	}
	inNetwork := slices.DeleteFunc(slices.Concat(c.Exclude, blank), absent)
	excluded := slices.Concat(net.Origin.Excluded, inNetwork, t.excluded, blank)
	if len(c.MustExclude) > 0 {
		if err := t.checkExcluded(excluded, slices.Concat(t.names(), net.Names)); err != nil {
			return nil, nil, err
		}
	}
	if len(inNetwork) > 0 {
		before := len(net.Creditors)
		net = without(net, inNetwork)
		notes.Notef(note.LeftOut, "left out %s of %s",
			words.Count(before-len(net.Creditors), "loan"), words.List(inNetwork))
	}
	rows, err := table.banks(notes, net, excluded)
	if err != nil {
		return nil, nil, err
	}
	names, err := t.checkCoverage(notes, net, rows)
	if err != nil {
		return nil, nil, err
	}
	net = net.Reordered(names)
	unit := cmp.Or(net.Origin.Unit, t.origin().Unit)
	if unit != net.Origin.Unit || len(excluded) > len(net.Origin.Excluded) {
		net = net.WithNotes(nil) // a copy, since the caller's network must not change
		net.Origin.Unit, net.Origin.Excluded = unit, excluded
	}
	return net, rows, nil
}

var matchByOrder = note.Set("match-by-order", "")

// matchByOrder names the banks of a numbered network after the rows, or unnamed rows after the network.
func (t *bankTable) matchByOrder(notes *cells.Table, net *network.Network) (*network.Network, []bankRow, error) {
	if !t.unnamed && !net.Origin.Numbered {
		if !slices.ContainsFunc(t.rows, func(row bankRow) bool { return hasBank(net, row.name) }) {
			return nil, nil, t.table.Errorf("is for banks that are only numbered, from 0 or 1 without a gap, " +
				"but both files name theirs").
				Concerning(matchByOrder)
		}
		return net, t.rows, nil
	}
	rows := lists.Without(t.rows, func(row bankRow) bool { return row.total })
	if len(rows) != net.Size() {
		return nil, nil, t.table.Errorf("needs a row for each bank, but there are %s for %s",
			words.Count(len(rows), "row"), words.Count(net.Size(), "bank")).
			Concerning(matchByOrder)
	}
	notes.Notef(note.Guessed, "its rows were matched to the banks by their order, %s to %s and so on",
		words.Quote(rows[0].name), words.Quote(net.Names[0]))
	if t.unnamed {
		for i := range rows {
			rows[i].name = net.Names[i]
		}
		return net, rows, nil
	}
	named := net.WithNotes(nil)
	named.Names, named.Origin.Numbered = make([]string, len(rows)), false
	for i, row := range rows {
		named.Names[i] = row.name
	}
	named.Origin.Rows.Names = slices.Clone(net.Origin.Rows.Names)
	for i, name := range named.Origin.Rows.Names {
		if bank, ok := net.Lookup(name); ok {
			named.Origin.Rows.Names[i] = named.Names[bank]
		}
	}
	return named, rows, nil
}

// checkCoverage refuses rows that miss a bank of the network. It returns the name of each row, as the network spells it.
func (t *bankTable) checkCoverage(notes *cells.Table, net *network.Network, rows []bankRow) ([]string, error) {
	names, covered, linked := make([]string, len(rows)), make([]bool, net.Size()), make([]bool, len(rows))
	var unlinked []string
	for i, r := range rows {
		names[i] = r.name
		if bank, ok := net.Lookup(r.name); ok {
			names[i], covered[bank], linked[i] = net.Names[bank], true, true
		} else {
			unlinked = append(unlinked, r.name)
		}
	}
	if slices.Contains(covered, false) {
		return nil, t.refuseUncovered(net, covered, names, unlinked)
	}
	if len(unlinked) > 0 && net.Size() > 0 {
		notes.Notef(note.Format, "%s without any loan: %s", words.Count(len(unlinked), "bank"), words.List(unlinked))
		notePairs(notes, "bank", names, func(i int) bool { return !linked[i] })
	}
	return names, nil
}

// refuseUncovered names the banks that have no row. Where a row without loans has another form of a bank's
// name, the two are likely to be one, and leaving the bank out would be bad advice.
func (t *bankTable) refuseUncovered(net *network.Network, covered []bool, names, unlinked []string) error {
	const mostCompared = 100_000 // pairs of names
	var missed, pairs []string
	for bank, name := range net.Names {
		if covered[bank] {
			continue
		}
		missed = append(missed, name)
		if len(missed)*len(names) > mostCompared {
			continue
		}
		forms := lists.Only(unlinked, func(other string) bool { return notice.SameBank(name, other) })
		foldsAlike := func(other string) bool { return notice.Fold(other) == notice.Fold(name) }
		if i := slices.IndexFunc(names, foldsAlike); i >= 0 {
			forms = names[i : i+1]
		}
		if len(forms) > 0 {
			pairs = append(pairs, words.Quote(name)+" and "+words.List(forms))
		}
	}
	where := ""
	if net.Lines != nil {
		where = fmt.Sprintf(", named on line %d of %s", net.Lines[slices.Index(covered, false)], net.Source)
	}
	refusal := t.table.Errorf("there is no row for bank %s%s", words.Quote(missed[0]), where)
	if pairs == nil {
		refusal.Text += cmp.Or(words.Suggest(missed[0], unlinked), words.Suggest(missed[0], names))
	}
	if len(missed) > 1 {
		refusal.Text += ", nor for " + words.List(missed[1:])
	}
	if pairs != nil {
		refusal.Text += "; where these are one bank, spell it alike in both files: " + strings.Join(pairs, "; ")
	}
	if net.Origin.Numbered || t.unnamed {
		refusal.Offer("if the rows are in the order of the banks", matchByOrder)
	}
	t.offerOtherNames(refusal, "to take the names from another column")
	if pairs == nil && 2*len(missed) <= net.Size() { // going without most of the banks would be no remedy
		refusal.Offer("to leave out the banks without a row", note.Exclude(missed...)...)
	}
	return refusal
}
