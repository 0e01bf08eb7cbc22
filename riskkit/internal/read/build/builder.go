// Package build is the last stage of reading: from a table and a reading of it, it makes a network, balance sheets or
// a list of entries. It refuses what is wrong, and notes what it adds up, passes over or doubts.
//
// A [Builder] first scans the rows into records (scan.go; matrix.go and wide.go make a record of each cell). A record
// has one or two keys, which are names, such as a loan's lender and borrower. It has a number for each figure, such as
// the amount, and a value for each facet, which is any other column. Records are stored by column, and known by their
// position. Rules then drop some of them, such as totals and excluded banks, and the rest are live.
//
// The result is made from the live records, by [Builder.Network] for loans, [Builder.Entries] for holdings, markets and
// scenarios, and [Builder.Banks], [Builder.BankTotals] and [Builder.LossTable] for tables with a row for each bank.
package build

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// tolerance is how far a total may be from the sum of its rounded parts.
const tolerance = 0.01

// near reports whether a stated total agrees with a sum, to within the tolerance.
func near(total, sum float64) bool { return math.Abs(total-sum) <= tolerance*math.Abs(sum) }

// A Builder makes one result from a table.
type Builder struct {
	Tally
	table   *cells.Table
	reading *roles.Reading
	numbers *numeral.Reader
	spare   *numeral.Reader // reads the further columns, so that they cannot change how the others are read
	doubt   error           // why the further columns cannot be used

	keys    []key
	figures []figure
	facets  []*facet
	lines   lineIndex
	count   int                                  // of records
	gone    []bool                               // by record, whether it was dropped; nil while none is
	place   func(record, figure int) cells.Place // where in the file a number came from

	unbounded bool     // "inf" is an amount
	excluded  []string // the names in the table that were left out
}

// A key is the name that each record has in one role, such as its lender.
type key struct {
	role   *roles.Role
	column int // or -1, if the key is not in a column
	names  *nameTable
	ids    column[int32] // by record, the number of its name in names
}

// A figure is the number that each record has in one role, such as its amount.
type figure struct {
	roles.Use
	values column[float64] // by record; NaN where the cell is blank
}

// New makes a builder for the rows that a reading has left in a table.
func New(t *cells.Table, r *roles.Reading) *Builder {
	b := &Builder{
		Tally: Tally{Unit: r.Unit}, table: t, reading: r, doubt: r.Figures().Doubt,
		numbers: numeral.NewReader(t, r.Decimal), spare: numeral.NewReader(t, r.Decimal),
	}
	b.place = func(record, figure int) cells.Place {
		return cells.Place{Line: b.lines.line(record), Column: b.figures[figure].Column}
	}
	return b
}

func (b *Builder) addKey(role *roles.Role, names *nameTable) {
	b.keys = append(b.keys, key{role: role, column: b.reading.Columns.Column(role), names: names})
}

func (b *Builder) id(key, record int) int32 { return *b.keys[key].ids.at(record) }

func (b *Builder) name(key, record int) string { return b.keys[key].names.name(b.id(key, record)) }

// amount is the first figure of a record.
func (b *Builder) amount(record int) *float64 { return b.figures[0].values.at(record) }

func (b *Builder) live(record int) bool { return b.gone == nil || !b.gone[record] }

func (b *Builder) drop(record int) {
	if b.gone == nil {
		b.gone = make([]bool, b.count)
	}
	b.gone[record] = true
}

// checkMemory refuses records for whose result there is no room.
func (b *Builder) checkMemory() error {
	const nameBytes, recordBytes, figureBytes = 130, 4, 8
	names := 0
	for _, k := range b.keys {
		names = max(names, len(k.names.keys))
	}
	perRecord := recordBytes + figureBytes*len(b.figures)
	if b.reading.Reciprocal || b.facetOf(roles.Direction) != nil { // a record may be two loans
		perRecord *= 2
	}
	return b.fits(words.Count(b.count, "record"), nameBytes*names+perRecord*b.count)
}

// fits refuses so many more bytes, which what describes, if there is no room for them.
func (b *Builder) fits(what string, bytes int) error {
	if err := (memory.Need{What: "working on " + what, Shared: float64(bytes)}).Check(); err != nil {
		return fmt.Errorf("%s: %w", b.table.Name, err)
	}
	return nil
}

// finish completes the records once the last row is read. Only then are their names and numbers final.
func (b *Builder) finish() error {
	if err := b.checkMemory(); err != nil {
		return err
	}
	for _, k := range b.keys {
		k.names.flush()
		if k.names.full {
			return b.table.Errorf("the file is over the limit of %s names", words.Number(network.MaxBanks))
		}
		if k.role == roles.Bank || k.role == roles.Lender {
			b.Whole.Banks = len(k.names.keys)
		}
	}
	b.Whole.Rows += b.count
	for _, s := range b.Skipped {
		switch s.Reason {
		case remarkRow, headerRow, totalRow, asideRow:
			b.table.NoteAt(s.FirstLine, note.Format, "skipped %s", words.Count(s.Count, s.Reason))
		case namelessRow:
			b.table.NoteAt(s.FirstLine, note.LeftOut, "skipped %s", words.Count(s.Count, s.Reason))
			b.Whole.Rows += s.Count
		}
	}
	if f := b.reading.Filter; f != nil && f.Dropped > 0 {
		b.skip("not chosen by the filter", 0, f.Dropped)
	}
	err := cmp.Or(b.reading.Filter.Finish(), b.numbers.Finish())
	b.spare.Follow(b.numbers)
	b.doubt = cmp.Or(b.doubt, b.spare.Finish())
	b.Decimal, b.Unit = b.numbers.Mark(), b.Unit.Or(roles.UnitOf(b.numbers.Currency()))
	return err
}

// checkExcluded refuses a bank that had to be left out, but was found neither here nor elsewhere.
func (b *Builder) checkExcluded(elsewhere, candidates []string) error {
	found := roles.Choices{Exclude: slices.Concat(b.excluded, elsewhere)}
	for _, name := range b.reading.MustExclude {
		if !found.Excludes(name) {
			return b.table.Errorf("cannot apply: there is no such bank%s", words.Suggest(name, candidates)).
				Concerning(note.Exclude(name)...)
		}
	}
	return nil
}

// btoi is 1 for true and 0 for false.
func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
