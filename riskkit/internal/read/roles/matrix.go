package roles

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// A Matrix is a table of banks by banks, with its rows and columns told apart from their totals.
type Matrix struct {
	Body                    []cells.Row
	Rows, Columns           []Line
	TotalRows, TotalColumns []Line
	Ignored                 []string // the headers of columns that describe the banks
	Labels                  string   // "both", "top", "left" or "none"
	Numbered                bool     // its labels, if any, only count the banks
}

// A Line is a row or a column of a matrix.
type Line struct {
	Index int    // of a row in Body, or of a column in the table
	Label string // the name of its bank, or the word that calls it a total
	Kind  cells.Kind
	At    cells.Place // of its label
}

// readMatrix reads a table as a matrix of loans.
func readMatrix(t *cells.Table, c Choices) (*Reading, error) {
	g, err := readGrid(t, c)
	if err != nil {
		return nil, err
	}
	m := g.lines()
	r := &Reading{Choices: c, Layout: Square, Matrix: m, Filter: g.filter}
	if g.top != nil {
		r.Header, g.titles = *g.top, append(g.titles, g.top.Cell(g.left))
	}
	r.Unit, r.Date = g.unit.Or(titleUnit(g.titles)), statedDate(g.titles, nil)
	if m.Ignored != nil {
		t.Notef(note.Ignored, "ignored %s: %s", words.Count(len(m.Ignored), "column"), words.List(m.Ignored))
	}
	err = g.name(m)
	m.Numbered = Counts(labels(m.Rows)) && Counts(labels(m.Columns))
	return r, err
}

// lines sorts the rows and columns into those of banks, those of totals, and the columns that are ignored.
func (g *grid) lines() *Matrix {
	m := &Matrix{Body: g.body, Labels: g.labels}
	if len(g.body) == 0 {
		return m
	}
	rowLabels, columnLabels := map[string]bool{}, map[string]bool{}
	for i, r := range g.body {
		m.Rows = append(m.Rows, Line{i, g.table.Label(&r, g.left), r.Kind(g.left), r.At(max(g.left, 0))})
		rowLabels[m.Rows[i].Label] = true
	}
	beside := false // the columns from here on stand beside the matrix, as workings do
	for column := g.offset; column < g.width; column++ {
		if column == g.left || g.filter.Has(column) {
			continue
		}
		l := Line{Index: column, At: g.body[0].At(column)}
		if g.top != nil {
			l = Line{column, g.table.Label(g.top, column), g.top.Kind(column), g.top.At(column)}
			hasRow := rowLabels[l.Label]
			isIndex := column < g.left && !hasRow && Counts(g.column(column, 0))
			if isIndex || l.Label == "" && !g.holds(column, anything) {
				continue
			}
			// The matrix ends at an empty column, once every row but perhaps a total has had its own.
			complete := len(m.Columns) > 1 && len(m.Columns) >= len(rowLabels)-1
			beside = beside || complete && g.isEmpty(column-1) && !hasRow && !notice.IsTotal(l.Label)
			if beside || g.left != noColumn && !hasRow && g.describesBank(l) {
				m.Ignored = append(m.Ignored, cmp.Or(l.Label, fmt.Sprint("number ", column+1)))
				continue
			}
		}
		m.Columns, columnLabels[l.Label] = append(m.Columns, l), true
	}
	banks := g.namedLikeTotals(m)
	if g.left != noColumn {
		m.Rows, m.TotalRows = splitTotals(m.Rows, columnLabels, banks)
	}
	if g.top != nil {
		m.Columns, m.TotalColumns = splitTotals(m.Columns, rowLabels, banks)
	}
	return m
}

// isEmpty reports whether a column of a grid with labels on top has neither a label nor any cell.
func (g *grid) isEmpty(column int) bool {
	return g.top.Cell(column) == "" && !g.holds(column, anything)
}

// describesBank reports whether a column holds words, dates, or a figure from the balance sheet.
func (g *grid) describesBank(l Line) bool {
	if g.holds(l.Index, text) && !g.holds(l.Index, number) || l.Index < g.left && namesDate(l.Label) {
		return true
	}
	return namesRole(sheetRoles, l.Label) && !notice.LooksLikeTotal(l.Label)
}

// namedLikeTotals finds the banks that have names such as SUM. Unlike a total, such a bank has both a row and a
// column, lends nothing to itself, and has lent far from the sum of what the others have.
func (g *grid) namedLikeTotals(m *Matrix) (banks []string) {
	const (
		mostBanks = 10   // each takes a pass over the whole matrix
		far       = 0.25 // of the sum; even a total that is out of date is nearer than that
	)
	lent := func(r Line) (sum float64) {
		for _, c := range m.Columns {
			if !notice.IsTotal(c.Label) {
				x, _ := numeral.Guess(g.body[r.Index].Cell(c.Index))
				sum += x
			}
		}
		return sum
	}
	for i, r := range m.Rows {
		closesMatrix := i == len(m.Rows)-1 && strings.Contains(strings.ToLower(r.Label), "total")
		if !notice.IsTotal(r.Label) || closesMatrix || len(banks) > mostBanks {
			continue
		}
		j := slices.IndexFunc(m.Columns, func(c Line) bool { return c.Label == r.Label })
		if j < 0 {
			continue
		}
		if toItself, _ := numeral.Guess(g.body[i].Cell(m.Columns[j].Index)); toItself != 0 {
			continue
		}
		others := 0.0
		for _, other := range m.Rows {
			if !notice.IsTotal(other.Label) {
				others += lent(other)
			}
		}
		if math.Abs(lent(r)-others) > far*others {
			banks = append(banks, r.Label)
		}
	}
	return banks
}

// splitTotals tells the lines that are totals from those of banks, some of which are known already. A last line
// without a label is a total. A name such as "Total Bank" is a bank if it labels the other side too.
func splitTotals(lines []Line, otherSide map[string]bool, known []string) (banks, totals []Line) {
	for i, l := range lines {
		unnamedLast := l.Label == "" && i == len(lines)-1 && i > 0
		calledTotal := notice.IsTotal(l.Label) || !otherSide[l.Label] && notice.LooksLikeTotal(l.Label)
		if (unnamedLast || calledTotal) && !slices.Contains(known, l.Label) {
			totals = append(totals, l)
		} else {
			banks = append(banks, l)
		}
	}
	return banks, totals
}

func labels(lines []Line) []string {
	out := make([]string, len(lines))
	for i, l := range lines {
		out[i] = l.Label
	}
	return out
}
