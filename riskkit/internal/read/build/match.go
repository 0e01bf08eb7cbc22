package build

import (
	"cmp"
	"fmt"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// match returns the rows that are banks, and the network with the same banks in the same order.
func (t *bankTable) match(notes *cells.Table, net *network.Network) (*network.Network, []bankRow, error) {
	table, c := *t, t.reading.Choices
	if c.MatchByOrder && net.Size() > 0 {
		var err error
		if net, table.rows, err = t.matchByOrder(notes, net); err != nil {
			return nil, nil, err
		}
	}
	inNetwork := slices.DeleteFunc(slices.Clone(c.Exclude), func(name string) bool { _, ok := net.Lookup(name); return !ok })
	excluded := slices.Concat(net.Origin.Excluded, inNetwork, t.excluded)
	if len(c.MustExclude) > 0 {
		if err := t.checkExcluded(excluded, slices.Concat(t.names(), net.Names)); err != nil {
			return nil, nil, err
		}
	}
	if len(inNetwork) > 0 {
		before := len(net.Creditors)
		net = without(net, inNetwork)
		notes.Notef("left out %s of %s", words.Count(before-len(net.Creditors), "loan"), words.List(inNetwork))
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
	if unit := cmp.Or(net.Origin.Unit, t.origin().Unit); unit != net.Origin.Unit || len(excluded) > len(net.Origin.Excluded) {
		net = net.WithNotes(nil)
		net.Origin.Unit, net.Origin.Excluded = unit, excluded
	}
	return net, rows, nil
}

// matchByOrder names the banks of a numbered network after the rows, or unnamed rows after the network.
func (t *bankTable) matchByOrder(notes *cells.Table, net *network.Network) (*network.Network, []bankRow, error) {
	if !t.unnamed && !net.Origin.Numbered {
		if !slices.ContainsFunc(t.rows, func(row bankRow) bool { _, ok := net.Lookup(row.name); return ok }) {
			return nil, nil, t.table.Errorf("--match-by-order is for banks that are only numbered, from 0 or 1 without a gap, but both files name theirs")
		}
		return net, t.rows, nil
	}
	rows := slices.DeleteFunc(slices.Clone(t.rows), func(row bankRow) bool { return row.total })
	if len(rows) != net.Size() {
		return nil, nil, t.table.Errorf("--match-by-order needs a row for each bank, but there are %s for %s", words.Count(len(rows), "row"), words.Count(net.Size(), "bank"))
	}
	notes.Notef("its rows were matched to the banks by their order, %s to %s and so on", words.Quote(rows[0].name), words.Quote(net.Names[0]))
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
	return named, rows, nil
}

// checkCoverage refuses sheets that miss a bank, and returns the banks in their order.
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
	bank := slices.Index(covered, false)
	if bank < 0 {
		if len(unlinked) > 0 && net.Size() > 0 {
			notes.Notef("%s without any loan: %s", words.Count(len(unlinked), "bank"), words.List(unlinked))
			notePairs(notes, names, func(i int) bool { return !linked[i] })
		}
		return names, nil
	}
	name, where := net.Names[bank], ""
	if net.Lines != nil {
		where = fmt.Sprintf(", named on line %d of %s", net.Lines[bank], net.Source)
	}
	if i := slices.IndexFunc(unlinked, func(other string) bool { return notice.Fold(other) == notice.Fold(name) }); i >= 0 {
		unlinked = unlinked[i : i+1]
	}
	return nil, t.table.Errorf("column %d has no row for bank %s%s%s; %s", rows[0].at.Column+1, words.Quote(name), where,
		cmp.Or(words.Suggest(name, unlinked), words.Suggest(name, names)), t.wayToCover(net, covered, name))
}

func (t *bankTable) wayToCover(net *network.Network, covered []bool, missed string) string {
	const mostShown = 10
	for _, f := range t.facets {
		if slices.Contains(f.values, missed) && 2*len(f.values) > net.Size() && !f.all(numeral.Is) || len(f.values) == net.Size() && f.all(func(value string) bool { _, ok := net.Lookup(value); return ok }) {
			return "to take the names from another column, pass " + t.reading.ColumnFlag(roles.Bank, f.handle)
		}
	}
	var flags string
	count := 0
	for bank, name := range net.Names {
		if count += btoi(!covered[bank]); !covered[bank] && count <= mostShown {
			flags += " --exclude " + words.Shell(name)
		}
	}
	switch {
	case (net.Origin.Numbered || t.unnamed) && (len(t.rows) == net.Size() || count == net.Size()):
		return "if the rows are in the order of the banks, pass --match-by-order"
	case count > mostShown:
		return fmt.Sprintf("%s have none: spell the names alike, name their column with %s, or leave banks out with --exclude", words.Count(count, "bank"), t.reading.ColumnFlag(roles.Bank, "NAME"))
	}
	return "add what is missing, or leave out the loans with" + flags
}
