package load

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// totalTolerance is how far a total may be from the sum of its rounded parts.
const totalTolerance = 0.01

// A line is a row or a column of a matrix.
type line struct {
	at    int    // its index in the grid's body, or its column
	label string // "" without labels
	place place  // of its label
	bank  int32
}

// A matrix is a grid with its rows and columns told apart from their totals.
type matrix struct {
	*grid
	rows, columns           []line
	totalRows, totalColumns []line
}

func (b *builder) readMatrix() error {
	if b.input.Rows == "" {
		return b.askDirection()
	}
	g, err := b.readGrid()
	if err != nil {
		return err
	}
	m := g.lines()
	if err := m.name(); err != nil {
		return err
	}
	for _, lines := range [][]line{m.rows, m.columns} {
		seen := map[int32]place{}
		for i, l := range lines {
			if l.label == "" {
				return b.errorAt(l.place, "the bank has no name")
			}
			if lines[i].bank, err = b.bank(l.label, l.place); err != nil {
				return err
			}
			if first, ok := seen[lines[i].bank]; ok {
				return b.errorAt(l.place, "%s is also at %v", words.Quote(l.label), first)
			}
			seen[lines[i].bank] = l.place
		}
	}
	return b.readAmounts(m)
}

func (b *builder) askDirection() error {
	widest := slices.MaxFunc(b.ahead, func(x, y row) int { return x.filled() - y.filled() })
	return b.errorf("%w names a lender and a borrower column (line %d has %s). For a matrix, say whether its rows lend or borrow with --rows lend|borrow; for a list, name its columns with --lender-column, --borrower-column and --amount-column",
		errOtherTable, widest.line, words.List(widest.cells))
}

// lines lists the rows and columns, without totals and descriptive columns.
func (g *grid) lines() *matrix {
	m := &matrix{grid: g}
	rowLabels, columnLabels := map[string]bool{}, map[string]bool{}
	for i, r := range g.body {
		m.rows = append(m.rows, line{at: i, label: g.bankName(r.cell(g.left)), place: place{r.line, max(g.left, 0)}})
		rowLabels[m.rows[i].label] = true
	}
	var ignored []string
	for column := g.offset; column < g.width; column++ {
		if column == g.left {
			continue
		}
		l := line{at: column, place: place{g.body[0].line, column}}
		if g.top != nil {
			l.label, l.place.line = g.bankName(g.top.cell(column)), g.top.line
			isIndex := column < g.left && !rowLabels[l.label] && counts(g.column(column, 0))
			if isIndex || l.label == "" && !g.anyIn(column, 0, notEmpty) {
				continue
			}
			if g.left != noColumn && !rowLabels[l.label] && g.describesBank(l) {
				ignored = append(ignored, l.label)
				continue
			}
		}
		m.columns, columnLabels[l.label] = append(m.columns, l), true
	}
	if len(ignored) > 0 {
		g.notef("ignored %s: %s", words.Count(len(ignored), "column"), words.List(ignored))
	}
	m.rows, m.totalRows = splitTotals(m.rows, columnLabels, g.left != noColumn)
	m.columns, m.totalColumns = splitTotals(m.columns, rowLabels, g.top != nil)
	return m
}

// describesBank reports whether a column holds words, or a figure from the balance sheet.
func (g *grid) describesBank(l line) bool {
	if g.anyIn(l.at, 0, isText) && !g.anyIn(l.at, 0, isNumber) {
		return true
	}
	return len(matchHeader(row{cells: []string{l.label}}, sheetFields).columns) > 0 && !looksLikeTotal(l.label)
}

// splitTotals takes out the lines that are totals. A name such as "Total Bank"
// is a bank if it labels the other side too.
func splitTotals(lines []line, otherSide map[string]bool, labelled bool) (banks, totals []line) {
	for i, l := range lines {
		unnamedLast := l.label == "" && i == len(lines)-1 && i > 0
		if labelled && (unnamedLast || totalLabel.MatchString(l.label) || totalPhrase.MatchString(l.label) && !otherSide[l.label]) {
			totals = append(totals, l)
		} else {
			banks = append(banks, l)
		}
	}
	return banks, totals
}

func labels(lines []line) []string {
	out := make([]string, len(lines))
	for i, l := range lines {
		out[i] = l.label
	}
	return out
}

var notInRNames = regexp.MustCompile(`[^\pL\pN._]`)

// rName is what R's read.csv makes of a column label.
func rName(label string) string {
	if first, _ := utf8.DecodeRuneInString(label); !unicode.IsLetter(first) {
		label = "X" + label
	} else if label == "NA" {
		return "NA."
	}
	return notInRNames.ReplaceAllString(label, ".")
}

// name gives every row and column the name of its bank.
func (m *matrix) name() error {
	if len(m.rows) == 0 || len(m.columns) == 0 {
		return m.errorf("%w names a lender and a borrower column, and there is no matrix either", errOtherTable)
	}
	square := len(m.rows) == len(m.columns)
	if m.top != nil && m.left != noColumn {
		if matched := m.matchLabels(); matched > 0 || !square || !counts(labels(m.rows)) && !counts(labels(m.columns)) {
			return m.checkUnmatched(matched)
		}
	}
	if !square {
		return m.errorAt(m.rows[0].place, "a matrix must be square, but this has %s and %s of amounts; if numbers label it, say where with --labels both|top|left",
			words.Count(len(m.rows), "row"), words.Count(len(m.columns), "column"))
	}
	fromColumns := m.left == noColumn || m.top != nil && !counts(labels(m.columns))
	for i := range m.rows {
		switch {
		case m.top == nil && m.left == noColumn:
			m.rows[i].label = strconv.Itoa(i + 1)
		case fromColumns:
			m.rows[i].label = m.columns[i].label
		}
		m.columns[i].label = m.rows[i].label
	}
	if m.top == nil && m.left == noColumn {
		m.notef("the matrix has no labels, so its banks are named 1 to %d", len(m.rows))
	}
	return nil
}

// matchLabels spells each column's label as its row does, despite case and R's
// changes, and counts those that have a row.
func (m *matrix) matchLabels() (matched int) {
	spelling := map[string]string{}
	// The later spellings win. Two rows that share one end in an error for a repeated bank.
	for _, respell := range []func(string) string{strings.ToLower, rName, strings.Clone} {
		for _, l := range m.rows {
			spelling[respell(network.Key(l.label))] = l.label
		}
	}
	for i, l := range m.columns {
		key := network.Key(l.label)
		if label := cmp.Or(spelling[key], spelling[strings.ToLower(key)]); label != "" {
			m.columns[i].label = label
			matched++
		}
	}
	return matched
}

// checkUnmatched refuses a bank that is on one side only, since that is what a misspelling looks like.
func (m *matrix) checkUnmatched(matched int) error {
	var oneSided []string
	sides := [2][]line{m.columns, m.rows}
	for i, side := range [2]string{"column", "row"} {
		others := labels(sides[1-i])
		present := make(map[string]bool, len(others))
		for _, label := range others {
			present[label] = true
		}
		for _, l := range sides[i] {
			if present[l.label] {
				continue
			}
			if m.input.Rectangular {
				oneSided = append(oneSided, l.label)
				continue
			}
			cause := fmt.Errorf("%s %s is not on the other side of the matrix%s; if some banks only lend or only borrow, pass --rectangular", side, words.Quote(l.label), words.Suggest(l.label, others))
			if matched == 0 {
				cause = fmt.Errorf("%w names a lender and a borrower column, and as a matrix, %w", errOtherTable, cause)
			}
			return m.errorAt(l.place, "%w", cause)
		}
	}
	if oneSided != nil {
		m.notef("these were read as banks that only lend or only borrow: %s", words.List(oneSided))
	}
	return nil
}

// A total is a cell that should be the sum of one bank's row or column.
type total struct {
	example
	value float64
	bank  int32
	ofRow bool
}

func (b *builder) readAmounts(m *matrix) error {
	var blanks skipped
	for _, r := range m.rows {
		cells := m.body[r.at]
		for _, c := range m.columns {
			lender, borrower, cell := r.bank, c.bank, cells.cell(c.at)
			if b.input.Rows == "borrow" {
				lender, borrower = borrower, lender
			}
			if !isBlank(cell) {
				if err := b.lend(lender, borrower, cell, place{cells.line, c.at}); err != nil {
					return err
				}
			} else if lender != borrower {
				blanks.add(cells.line)
			}
		}
	}
	if blanks.count > 0 {
		b.notef("read %s as no loan, from line %d", words.Count(blanks.count, "blank or n/a cell"), blanks.firstLine)
	}
	totals := m.totals()
	for i, t := range totals {
		if err := b.numbers.read(t.text, t.at, &totals[i].value); err != nil {
			return err
		}
	}
	if err := b.numbers.finish(); err != nil {
		return err
	}
	if len(m.totalRows)+len(m.totalColumns) > 0 {
		b.notef("skipped %s and %s", words.Count(len(m.totalRows), "total row"), words.Count(len(m.totalColumns), "total column"))
	}
	return b.checkTotals(totals)
}

// totals lists the cells that are plainly labelled as totals. Others, such as
// "Total assets", need not add up.
func (m *matrix) totals() (totals []total) {
	add := func(label string, r, c line, bank int32, ofRow bool) {
		if cell := m.body[r.at].cell(c.at); !isBlank(cell) && (label == "" || totalLabel.MatchString(label)) {
			totals = append(totals, total{example: example{place{m.body[r.at].line, c.at}, cell}, bank: bank, ofRow: ofRow})
		}
	}
	for _, r := range m.totalRows {
		for _, c := range m.columns {
			add(r.label, r, c, c.bank, false)
		}
	}
	for _, c := range m.totalColumns {
		for _, r := range m.rows {
			add(c.label, r, c, r.bank, true)
		}
	}
	return totals
}

func (b *builder) checkTotals(totals []total) error {
	lent, borrowed := make([]float64, len(b.names)), make([]float64, len(b.names))
	for loan := range b.loans {
		lent[loan.Lender] += loan.Amount
		borrowed[loan.Borrower] += loan.Amount
	}
	largest := max(slices.Max(lent), slices.Max(borrowed))
	for _, t := range totals {
		sum := borrowed[t.bank]
		if t.ofRow == (b.input.Rows == "lend") {
			sum = lent[t.bank]
		}
		if math.Abs(t.value-sum) > totalTolerance*max(sum, largest/10) {
			return b.errorAt(t.at, "the total %s for %s is not the sum of its amounts, %.10g; correct or remove the totals, or rename them if they are a bank", words.Quote(t.text), words.Quote(b.names[t.bank]), sum)
		}
	}
	return nil
}
