package build

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A Kind is a sort of table with one amount in each entry.
type Kind struct {
	Name   string        // also the prefix of its flags
	Keys   []*roles.Role // a label, with or without a bank
	Figure *roles.Role

	Signed    bool // an amount may be negative
	Unbounded bool // an amount may be infinite
	Adds      bool // repeated entries are added up, and there may be no entries
}

// A Table is a list of entries, no two with the same bank and label.
type Table struct {
	Labels []string  // the assets or scenarios, in the order of the file
	Label  []int32   // of each entry, an index into Labels
	Bank   []int32   // of each entry, an index into the network; nil without banks
	Amount []float64 // of each entry
	Notes  note.List

	builder *Builder
	records []int32 // of each entry, the record that it comes from
}

// Errorf returns an error that names the file and place of an entry.
func (t *Table) Errorf(entry int, format string, args ...any) error {
	return t.builder.table.ErrorAt(t.builder.place(int(t.records[entry]), 0), format, args...)
}

// Entries builds a table about the banks of a network. If that is nil, any bank will do.
func (b *Builder) Entries(kind *Kind, net *network.Network) (*Table, error) {
	r, bankKey := b.reading, slices.Index(kind.Keys, roles.Bank)
	for _, role := range kind.Keys {
		b.addKey(role, newNameTable())
	}
	var origin network.Origin
	if net != nil {
		origin = net.Origin
	}
	r.Exclude, b.unbounded = slices.Concat(r.Exclude, origin.Excluded), kind.Unbounded
	read := b.list
	if r.Layout == roles.Wide {
		read = b.wide
	}
	if err := read(); err != nil {
		return nil, err
	}
	if b.count == 0 && !kind.Adds {
		return nil, b.table.Errorf("there are no rows below the header")
	}
	if bankKey >= 0 {
		b.exclude("amount", bankKey)
		if err := b.checkExcluded(origin.Excluded, b.keys[bankKey].names.keys); err != nil {
			return nil, err
		}
	}
	banks, err := b.findBanks(bankKey, net)
	err = cmp.Or(err, b.checkOrigin(b.table, origin), b.judgeAmounts("row", kind.Signed), b.scaleAmounts())
	if err != nil {
		return nil, err
	}
	for record := 0; record < b.count && !kind.Signed; record++ {
		*b.amount(record) = math.Abs(*b.amount(record)) // it is negative only if it is to be reversed
	}
	if err := b.mergeEntries(kind); err != nil {
		return nil, err
	}
	t := b.collect(kind, banks)
	if kind.Figure == roles.Loss && net != nil {
		noteSmallLosses(b.table, t.Amount, net)
	}
	return t, nil
}

// findBanks returns the network's number for each name of a key, or nil if the key is -1. It refuses a bank that the
// network lacks, unless the name is that of a total, whose records it drops.
func (b *Builder) findBanks(key int, net *network.Network) ([]int32, error) {
	if key < 0 {
		return nil, nil
	}
	const unseen, total = -1, -2
	banks := slices.Repeat([]int32{unseen}, len(b.keys[key].names.keys))
	var unknown faults
	if net == nil {
		net = &network.Network{Names: lists.Without(b.keys[key].names.keys, notice.IsTotal)}
	}
	var totals batch
	for record := range b.count {
		id := b.id(key, record)
		if !b.live(record) {
			continue
		}
		if banks[id] == unseen {
			name, at := b.name(key, record), b.place(record, 0)
			if column := b.keys[key].column; column >= 0 {
				at.Column = column
			}
			if !hasBank(net, name) && notice.IsTotal(name) {
				banks[id], b.Whole.Banks = total, b.Whole.Banks-1
			} else {
				banks[id] = unknown.find(b.table, net, name, at)
				b.Left.Banks++
			}
		}
		if banks[id] == total {
			b.dropInto(&totals, record)
		}
	}
	if b.tally(totalRow, totals) {
		b.table.NoteAt(b.place(totals.first, 0).Line, note.Format, "skipped the totals")
	}
	return banks, unknown.withoutThem()
}

// mergeEntries adds up or refuses the records that have the same keys.
func (b *Builder) mergeEntries(kind *Kind) error {
	if kind.Adds {
		b.dropParts()
	}
	groups, repeats := b.repeated(1), 0
	for _, group := range groups {
		repeats += len(group) - 1
		if !kind.Adds {
			var names []string
			for key := range b.keys {
				names = append(names, fmt.Sprintf("%s %s", b.keys[key].role.Name, words.Quote(b.name(key, group[0]))))
			}
			return b.refuseRepeat(b.place(group[1], 0), strings.Join(names, " with "), b.place(group[0], 0).Line)
		}
	}
	b.noteRepeats(repeats, "row", "with the same "+kind.Keys[0].Name+" and "+kind.Keys[len(kind.Keys)-1].Name)
	for _, group := range groups {
		for _, record := range group[1:] {
			*b.amount(group[0]) += *b.amount(record)
			b.drop(record)
		}
	}
	if kind.Adds {
		b.dropTotalLabels()
	}
	return nil
}

// collect makes the table of the live records. Banks is what findBanks returned.
func (b *Builder) collect(kind *Kind, banks []int32) *Table {
	labelKey := btoi(kind.Keys[0] == roles.Bank)
	labels, sum := b.keys[labelKey].names, 0.0
	t := &Table{builder: b}
	for id := range int32(len(labels.keys)) {
		t.Labels = append(t.Labels, labels.name(id))
	}
	for record := range b.count {
		if !b.live(record) {
			continue
		}
		amount := *b.amount(record)
		t.Label, t.Amount = append(t.Label, b.id(labelKey, record)), append(t.Amount, amount)
		t.records = append(t.records, int32(record))
		sum += amount
		if banks != nil {
			t.Bank = append(t.Bank, banks[b.id(1-labelKey, record)])
		}
	}
	noun := kind.Keys[labelKey].Name
	notePairs(b.table, noun, t.Labels, func(int) bool { return kind.Figure == roles.Loss })
	sumsUp := func(label string) bool { return notice.IsTotal(label) || notice.IsStatistic(label) }
	if i := slices.IndexFunc(t.Labels, sumsUp); i >= 0 && kind.Figure == roles.Loss {
		b.table.Notef(note.Overlap, "%s was read as a %s; if it only sums up the others, remove it",
			words.Quote(t.Labels[i]), noun)
	}
	b.Left.Rows, b.Totals = b.Kept, []Figure{{noun + "s", float64(len(t.Labels))}, {kind.Figure.Name, sum}}
	return t
}
