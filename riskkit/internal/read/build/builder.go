// Package build is the last stage of reading: from a table and a reading of it,
// it makes a network, balance sheets or a list of entries. It refuses what is
// wrong, and notes what it adds up, passes over or doubts.
package build

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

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

func near(total, sum float64) bool { return math.Abs(total-sum) <= tolerance*math.Abs(sum) }

// A Tally says what became of a table's rows.
type Tally struct {
	Kept        int
	Skipped     []Skip
	Totals      []Figure
	Unit        roles.Unit
	Whole, Left Extent // of the rows that the filter kept, and of those that were used
	Decimal     string // "point" or "comma", if it is known
}

// An Extent says how much of a table there is, so that advice can say what it would leave out.
type Extent struct {
	Rows, Banks int
	Lent        float64 // 0 unless it is known
}

// A Skip counts the rows, or the cells of a matrix, that were passed over for one reason.
type Skip struct {
	Reason           string
	Count, FirstLine int
}

// A Figure is a count or a sum.
type Figure struct {
	Name  string
	Value float64
}

// Why rows are passed over without more ado.
const (
	remarkRow   = "remark"
	headerRow   = "repeated header"
	totalRow    = "total row"
	namelessRow = "nameless row"
	asideRow    = "stray row"
)

// A Builder makes one result from a table. Its records are the entries read so
// far: each has one or two keys, and a number for each figure.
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
	count   int    // of records
	gone    []bool // by record; nil while none is dropped
	place   func(record, figure int) cells.Place

	unbounded bool     // "inf" is an amount
	excluded  []string // the names in the table that were left out
}

type key struct {
	role   *roles.Role
	column int // or -1, if the key is not in a column
	names  *nameTable
	ids    column[int32]
}

type figure struct {
	roles.Use
	values column[float64] // NaN where the cell is blank
}

// New makes a builder for the rows that a reading has left in a table.
func New(t *cells.Table, r *roles.Reading) *Builder {
	b := &Builder{table: t, reading: r, numbers: numeral.NewReader(t, r.Decimal), spare: numeral.NewReader(t, r.Decimal), doubt: r.Figures().Doubt, Tally: Tally{Unit: r.Unit}}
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

func (b *Builder) skip(reason string, line, count int) {
	i := slices.IndexFunc(b.Skipped, func(s Skip) bool { return s.Reason == reason })
	if i < 0 {
		i, b.Skipped = len(b.Skipped), append(b.Skipped, Skip{reason, 0, line})
	}
	b.Skipped[i].Count += count
}

// A batch counts and adds up the records that one rule applies to.
type batch struct {
	count, first int
	sum          float64
}

func (s *batch) add(record int, amount float64) {
	if s.count++; s.count == 1 {
		s.first = record
	}
	if !math.IsNaN(amount) {
		s.sum += amount
	}
}

func (s batch) describe(noun string) string {
	return fmt.Sprintf("%s, of %s in all", words.Count(s.count, noun), words.Amount(s.sum))
}

// tally counts a batch of records that were dropped.
func (b *Builder) tally(reason string, s batch) {
	if s.count > 0 {
		b.Kept -= s.count
		b.skip(reason, b.place(s.first, 0).Line, s.count)
	}
}

// readNumber reads a cell that is not blank.
func (b *Builder) readNumber(numbers *numeral.Reader, r *cells.Row, column int, role *roles.Role, value *float64) error {
	cell, kind, at := r.Cell(column), r.Kind(column), r.At(column)
	if err := numbers.Read(cell, kind, at, value); err == nil || !errors.Is(err, numeral.ErrNotNumber) {
		return err
	}
	if x, ok := numeral.Percent(cell); ok && role.Measure == roles.Share {
		*value = x
		return nil
	}
	what, name := role.Name, ""
	if b.reading.Layout == roles.Long {
		what = words.Quote(r.Cell(b.reading.Columns.Column(roles.Items)))
	}
	if len(b.keys) > 0 && b.keys[0].column >= 0 {
		name = b.table.Label(r, b.keys[0].column)
		what += " of " + words.Quote(name)
	}
	switch {
	case kind == cells.Unsaved:
		return b.table.ErrorAt(at, "the %s is %v; %s", what, kind, cells.Recalculate)
	case !kind.Plain():
		return b.table.ErrorAt(at, "%s is %v, so it cannot be the %s; correct the cell", words.Quote(cell), kind, what)
	}
	refusal := b.table.ErrorAt(at, "%s is not a number, so it cannot be the %s; correct the cell", words.Quote(cell), what)
	if b.count == 1 && name != "" && strings.IndexAny(cell, "0123456789") != 0 && !slices.ContainsFunc(r.Cells, numeral.Is) {
		refusal.Offer("if this row belongs to the header", note.Exclude(name)...)
	}
	return refusal
}

var dropMissing = note.Set("missing", "drop")

// checkName refuses a cell that cannot be a name.
func (b *Builder) checkName(name string, kind cells.Kind, at cells.Place, role *roles.Role) error {
	if roles.IsErrorText(name) {
		kind = cells.Error
	}
	switch {
	case name == "":
		return b.table.ErrorAt(at, "the %s has no name", role.Name).Offer("to leave out the incomplete rows", dropMissing)
	case kind.Plain(), kind == cells.Date && role == roles.Scenario, b.reading.Excludes(name):
		return nil
	case kind == cells.Unsaved:
		return b.table.ErrorAt(at, "the %s is %v; %s", role.Name, kind, cells.Recalculate)
	}
	return b.table.ErrorAt(at, "%s is %v, so it cannot be the name of the %s; store the name as text", words.Quote(name), kind, role.Name).
		Offer("to leave it out", note.Exclude(name)...)
}

// checkMemory refuses records for whose result there is no room.
func (b *Builder) checkMemory() error {
	const nameBytes, recordBytes, figureBytes = 200, 4, 8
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

// finish completes the records once the last row is read.
func (b *Builder) finish() error {
	if err := b.checkMemory(); err != nil {
		return err
	}
	for _, k := range b.keys {
		if k.names.flush(); k.names.full {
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
			return b.table.Errorf("cannot apply: there is no such bank%s", words.Suggest(name, candidates)).Concerning(note.Exclude(name)...)
		}
	}
	return nil
}

func btoi(b bool) int {
	if b {
		return 1
	}
	return 0
}
