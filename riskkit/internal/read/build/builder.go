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
	Kept    int
	Skipped []Skip
	Totals  []Figure
	Unit    roles.Unit
	Decimal string // "point" or "comma", if it is known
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
)

// A Builder makes one result from a table. Its records are the entries read so
// far: each has one or two keys, and a number for each figure.
type Builder struct {
	Tally
	table   *cells.Table
	reading *roles.Reading
	numbers *numeral.Reader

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
	b := &Builder{table: t, reading: r, numbers: numeral.NewReader(t, r.Decimal), Tally: Tally{Unit: r.Unit}}
	b.place = func(record, figure int) cells.Place {
		return cells.Place{Line: b.lines.line(record), Column: b.figures[figure].Column}
	}
	return b
}

// Notes returns what has been noted of the table so far.
func (b *Builder) Notes() note.List { return b.table.Notes }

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

const saveAgain = "open the workbook in a spreadsheet, and save it again"

// readNumber reads a cell that is not blank.
func (b *Builder) readNumber(r *cells.Row, column int, role *roles.Role, value *float64) error {
	cell, kind := r.Cell(column), r.Kind(column)
	ordinary := kind == cells.Ordinary || kind == cells.Percentage
	if ordinary {
		if err := b.numbers.Read(cell, r.At(column), value); err == nil || !errors.Is(err, numeral.ErrNotNumber) {
			return err
		}
	}
	what, way := role.Name, "correct the cell"
	switch b.reading.Layout {
	case roles.Long:
		what = words.Quote(r.Cell(b.reading.Columns.Column(roles.Items)))
	case roles.List:
		way += ", or name another column with " + b.reading.ColumnFlag(role, "NAME")
	}
	if len(b.keys) > 0 && b.keys[0].column >= 0 {
		name := b.table.Label(r, b.keys[0].column)
		if what += " of " + words.Quote(name); b.count == 1 && name != "" && ordinary && strings.IndexAny(cell, "0123456789") != 0 && !slices.ContainsFunc(r.Cells, numeral.Is) {
			way += "; if this row belongs to the header, pass --exclude " + words.Shell(name)
		}
	}
	switch {
	case kind == cells.Unsaved:
		return b.table.ErrorAt(r.At(column), "the %s is %v; %s", what, kind, saveAgain)
	case !ordinary:
		return b.table.ErrorAt(r.At(column), "%s is %v, so it cannot be the %s; %s", words.Quote(cell), kind, what, way)
	}
	return b.table.ErrorAt(r.At(column), "%s is not a number, so it cannot be the %s; %s", words.Quote(cell), what, way)
}

// checkName refuses a cell that cannot be a name.
func (b *Builder) checkName(name string, kind cells.Kind, at cells.Place, role *roles.Role) error {
	if roles.IsErrorText(name) {
		kind = cells.Error
	}
	switch {
	case name == "":
		return b.table.ErrorAt(at, "the %s has no name; fill it in, or leave such rows out with %s drop", role.Name, b.reading.Flag("missing"))
	case kind == cells.Ordinary, kind == cells.Percentage, kind == cells.Date && role == roles.Scenario, b.reading.Excludes(name):
		return nil
	case kind == cells.Unsaved:
		return b.table.ErrorAt(at, "the %s is %v; %s", role.Name, kind, saveAgain)
	}
	return b.table.ErrorAt(at, "%s is %v, so it cannot be the name of the %s; store the name as text, or leave it out with --exclude %s", words.Quote(name), kind, role.Name, words.Shell(name))
}

// finish completes the records once the last row is read.
func (b *Builder) finish() error {
	for _, k := range b.keys {
		if k.names.flush(); k.names.full {
			return b.table.Errorf("the file is over the limit of %s names", words.Number(network.MaxBanks))
		}
	}
	for _, s := range b.Skipped {
		if slices.Contains([]string{remarkRow, headerRow, totalRow, namelessRow}, s.Reason) {
			b.table.Notef("skipped %s, from line %d", words.Count(s.Count, s.Reason), s.FirstLine)
		}
	}
	if f := b.reading.Filter; f != nil && f.Dropped > 0 {
		b.skip("not chosen by "+b.reading.Flag("where"), 0, f.Dropped)
	}
	err := cmp.Or(b.reading.Filter.Finish(), b.numbers.Finish())
	b.Decimal, b.Unit = b.numbers.Mark(), b.Unit.Or(roles.UnitOf(b.numbers.Currency()))
	return err
}

// checkExcluded refuses a bank that had to be left out, but was found neither here nor elsewhere.
func (b *Builder) checkExcluded(elsewhere, candidates []string) error {
	found := roles.Choices{Exclude: slices.Concat(b.excluded, elsewhere)}
	for _, name := range b.reading.MustExclude {
		if !found.Excludes(name) {
			return b.table.Errorf("--exclude %s: there is no such bank%s", words.Shell(name), words.Suggest(name, candidates))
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
