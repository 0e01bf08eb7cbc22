package build

import (
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// notebook returns a copy of the cells.Table, to take the notes of one use. A table of banks may be applied to many
// networks at once, and the notes of one must not reach another.
func (t *bankTable) notebook() *cells.Table {
	return new(*t.table)
}

// banks returns the rows that are banks, without the totals and the excluded ones. It refuses a repeated name.
// A row that seems to be a total or a group is a bank if the network has one of that name.
func (t *bankTable) banks(notes *cells.Table, net *network.Network, excluded []string) ([]bankRow, error) {
	var totals []bankRow
	var left, doubted, twice []string
	var refusal *note.Note
	isGroup, out := notice.Aggregates(t.names()), roles.Choices{Exclude: excluded}
	rows, seen := make([]bankRow, 0, len(t.rows)), make(map[string]int, len(t.rows))
	for i, row := range t.rows {
		key := network.Key(row.name)
		first, repeated := seen[key]
		switch {
		case out.Excludes(row.name):
			left = append(left, row.name)
		case row.total && (repeated || !hasBank(net, row.name)):
			totals = append(totals, row)
		case row.name == "":
			return nil, t.checkName("", cells.Text, row.at, roles.Bank)
		case repeated:
			twice = append(twice, row.name)
			if refusal == nil {
				refusal = t.refuseRepeat(row.at, words.Quote(row.name), rows[first].at.Line)
			}
		default:
			seen[key], rows = len(rows), append(rows, row)
			if isGroup[i] && !hasBank(net, row.name) {
				doubted = append(doubted, row.name)
			}
		}
	}
	if refusal != nil {
		t.offerOtherNames(refusal, "if they are different banks")
		slices.Sort(twice)
		return nil, refusal.Offer("to leave out every bank whose name is repeated",
			note.Exclude(slices.Compact(twice)...)...)
	}
	if totals != nil {
		notes.NoteAt(totals[0].at.Line, note.Format, "skipped %s, from %s",
			words.Count(len(totals), totalRow), words.Quote(totals[0].name))
	}
	if left != nil {
		notes.Notef(note.LeftOut, "left out %s", words.List(slices.Compact(left)))
	}
	sums := lists.Without(t.unnamedTotals(rows, net), func(name string) bool { return slices.Contains(doubted, name) })
	noteAggregates(notes, append(doubted, sums...))
	if len(rows) == 0 {
		return nil, t.errNoBanks()
	}
	return rows, nil
}

func hasBank(net *network.Network, name string) bool {
	_, ok := net.Lookup(name)
	return ok
}

// offerOtherNames offers the columns that give each row a name of its own.
func (t *bankTable) offerOtherNames(n *note.Note, purpose string) {
	for _, f := range t.facets {
		if f.Identifies(t.count) || t.reading.Layout == roles.Long && f.Identifies(len(t.rows)) {
			n.Offer(purpose, roles.Bank.Given(f.Handle))
		}
	}
}

// incomplete lists the banks that have a blank for a figure which is not optional.
func (t *bankTable) incomplete(rows []bankRow, optional func(*roles.Role) bool) (names []string) {
	for _, row := range rows {
		for j, use := range t.uses {
			if math.IsNaN(row.values[j]) && !optional(use.Role) && !row.total && row.name != "" {
				names = append(names, row.name)
				break
			}
		}
	}
	return names
}

// checkFigures refuses the figures that are blank and not optional, or else those that are negative and may not be.
func (t *bankTable) checkFigures(rows []bankRow, optional func(*roles.Role) bool) error {
	var blank, negative faults
	for i := range rows {
		row := &rows[i]
		for j, use := range t.uses {
			if value := row.values[j]; math.IsNaN(value) && !optional(use.Role) {
				blank.add(row.name, t.table.ErrorAt(t.placeOf(row, j), "%s has no value for %s",
					use.Role.Name, words.Quote(row.name)))
			} else if value < 0 && !use.Role.Signed && !use.Role.Further {
				negative.add(row.name, t.table.ErrorAt(t.placeOf(row, j), `%s cannot be negative, but is "%s" for %s`,
					use.Role.Name, words.Amount(value), words.Quote(row.name)))
			}
		}
	}
	switch {
	case blank.first != nil && t.reading.Missing != "drop":
		return blank.refusal().Offer("to leave out the banks with blanks, and their loans", dropMissing)
	case blank.first != nil:
		return blank.withoutThem()
	case negative.first != nil:
		return negative.withoutThem()
	}
	return nil
}
