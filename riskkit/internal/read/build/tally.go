package build

import (
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// A Tally says what became of a table's rows.
type Tally struct {
	Kept    int
	Skipped []Skip
	Totals  []Figure
	Unit    roles.Unit
	Whole   Extent // of the rows that the filter kept
	Left    Extent // of those that were used in the end
	Decimal string // "point" or "comma", if it is known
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

// The reasons for which a row below the header is no entry at all.
const (
	remarkRow   = "remark"
	headerRow   = "repeated header"
	totalRow    = "total row"
	namelessRow = "nameless row"
	asideRow    = "stray row" // it has nothing in any column that is read
)

// skip counts some rows that were passed over for a reason. The line is that of the first, or 0.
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

// describe gives words such as "3 loans, of 12.5 in all".
func (s batch) describe(noun string) string {
	return fmt.Sprintf("%s, of %s in all", words.Count(s.count, noun), words.Amount(s.sum))
}

// dropInto drops a record, and adds it to the batch of those that one rule has dropped.
func (b *Builder) dropInto(dropped *batch, record int) {
	dropped.add(record, *b.amount(record))
	b.drop(record)
}

// tally moves a batch of dropped records from the kept to the skipped. It reports whether there were any.
func (b *Builder) tally(reason string, s batch) bool {
	if s.count > 0 {
		b.Kept -= s.count
		b.skip(reason, b.place(s.first, 0).Line, s.count)
	}
	return s.count > 0
}
