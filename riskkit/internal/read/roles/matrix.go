package roles

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/solve/network"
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
	Index int    // in the body, or of the column
	Label string // its bank, or what calls it a total
	Kind  cells.Kind
	At    cells.Place // of its label
}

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

// lines lists the rows and columns, without totals and descriptive columns.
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
	beside := false
	for column := g.offset; column < g.width; column++ {
		if column == g.left || g.filter.Has(column) {
			continue
		}
		l := Line{Index: column, At: g.body[0].At(column)}
		if g.top != nil {
			l = Line{column, g.table.Label(g.top, column), g.top.Kind(column), g.top.At(column)}
			isIndex := column < g.left && !rowLabels[l.Label] && Counts(g.column(column, 0))
			if isIndex || l.Label == "" && !g.holds(column, anything) {
				continue
			}
			// What follows an empty column, once every bank has had its own, stands beside the matrix.
			beside = beside || len(m.Columns) > 1 && !g.holds(column-1, anything) && g.top.Cell(column-1) == "" && len(m.Columns) >= len(rowLabels)-1 && !rowLabels[l.Label] && !notice.IsTotal(l.Label)
			if beside || g.left != noColumn && !rowLabels[l.Label] && g.describesBank(l) {
				m.Ignored = append(m.Ignored, cmp.Or(l.Label, fmt.Sprint("number ", column+1)))
				continue
			}
		}
		m.Columns, columnLabels[l.Label] = append(m.Columns, l), true
	}
	banks := g.namedLikeTotals(m)
	m.Rows, m.TotalRows = splitTotals(m.Rows, columnLabels, banks, g.left != noColumn)
	m.Columns, m.TotalColumns = splitTotals(m.Columns, rowLabels, banks, g.top != nil)
	return m
}

// describesBank reports whether a column holds words, dates, or a figure from the balance sheet.
func (g *grid) describesBank(l Line) bool {
	if g.holds(l.Index, text) && !g.holds(l.Index, number) || l.Index < g.left && namesDate(l.Label) {
		return true
	}
	return len(match([]string{l.Label}, sheetRoles, Choices{})) > 0 && !notice.LooksLikeTotal(l.Label)
}

// namedLikeTotals finds banks with names such as SUM: they label both sides,
// lend nothing to themselves, and are far from the sum of the others.
func (g *grid) namedLikeTotals(m *Matrix) (banks []string) {
	sum := func(r Line) (total float64) {
		for _, c := range m.Columns {
			x, _ := numeral.Guess(g.body[r.Index].Cell(c.Index))
			total += x * float64(btoi(!notice.IsTotal(c.Label)))
		}
		return total
	}
	for i, r := range m.Rows {
		if !notice.IsTotal(r.Label) || i == len(m.Rows)-1 && strings.Contains(strings.ToLower(r.Label), "total") || len(banks) > 10 {
			continue
		}
		j := slices.IndexFunc(m.Columns, func(c Line) bool { return c.Label == r.Label })
		if j < 0 {
			continue
		}
		if own, _ := numeral.Guess(g.body[i].Cell(m.Columns[j].Index)); own != 0 {
			continue
		}
		others := 0.0
		for _, other := range m.Rows {
			if !notice.IsTotal(other.Label) {
				others += sum(other)
			}
		}
		if math.Abs(sum(r)-others) > others/4 {
			banks = append(banks, r.Label)
		}
	}
	return banks
}

// splitTotals takes out the lines that are totals. A name such as "Total Bank"
// is a bank if it labels the other side too.
func splitTotals(lines []Line, otherSide map[string]bool, known []string, labelled bool) (banks, totals []Line) {
	for i, l := range lines {
		unnamedLast := l.Label == "" && i == len(lines)-1 && i > 0
		if labelled && !slices.Contains(known, l.Label) && (unnamedLast || notice.IsTotal(l.Label) || !otherSide[l.Label] && notice.LooksLikeTotal(l.Label)) {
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

var notInRNames = pattern.Lazy(`[^\pL\pN._]`)

// rName is what R's read.csv makes of a column label.
func rName(label string) string {
	if first, _ := utf8.DecodeRuneInString(label); !unicode.IsLetter(first) {
		label = "X" + label
	} else if label == "NA" {
		return "NA."
	}
	return notInRNames().ReplaceAllString(label, ".")
}

// name gives every row and column the name of its bank.
func (g *grid) name(m *Matrix) error {
	if len(m.Rows) == 0 || len(m.Columns) == 0 {
		return errNoMatrix(g.table)
	}
	square := len(m.Rows) == len(m.Columns)
	if g.top != nil && g.left != noColumn {
		if matched := m.matchLabels(); matched > 0 || !square || !Counts(labels(m.Rows)) && !Counts(labels(m.Columns)) {
			return g.checkUnmatched(m, matched)
		}
	}
	if !square {
		return g.table.ErrorAt(m.Rows[0].At, "a matrix must be square, but this has %s and %s of amounts", words.Count(len(m.Rows), "row"), words.Count(len(m.Columns), "column")).
			Choose("if numbers label it", note.Set("labels", "both"), note.Set("labels", "top"), note.Set("labels", "left")).Offer("for a list", anyList...)
	}
	fromColumns := g.left == noColumn || g.top != nil && !Counts(labels(m.Columns))
	for i := range m.Rows {
		switch {
		case g.labels == "none":
			m.Rows[i].Label = strconv.Itoa(i + 1)
		case fromColumns:
			m.Rows[i].Label = m.Columns[i].Label
		}
		m.Columns[i].Label = m.Rows[i].Label
	}
	if g.labels == "none" {
		g.table.Notef(note.Format, "the matrix has no labels, so its banks are named 1 to %d", len(m.Rows))
	}
	return nil
}

// matchLabels spells each column's label as its row does, despite case, decimals
// and R's changes, and counts those that have a row.
func (m *Matrix) matchLabels() (matched int) {
	spelling := map[string]string{}
	// The later spellings win. Two rows that share one end in an error for a repeated bank.
	for _, respell := range []func(string) string{wholeLabel, strings.ToLower, rName, strings.Clone} {
		for _, l := range m.Rows {
			spelling[respell(network.Key(l.Label))] = l.Label
		}
	}
	for i, l := range m.Columns {
		key := network.Key(l.Label)
		if label := cmp.Or(spelling[key], spelling[strings.ToLower(key)], spelling[wholeLabel(key)]); label != "" {
			m.Columns[i].Label = label
			matched++
		}
	}
	return matched
}

// checkUnmatched refuses a bank that is on one side only, since that is what a misspelling looks like.
func (g *grid) checkUnmatched(m *Matrix, matched int) error {
	var oneSided []string
	var refusal *note.Note
	sides := [2][]Line{m.Columns, m.Rows}
	for i, side := range [2]string{"column", "row"} {
		others := labels(sides[1-i])
		present := make(map[string]bool, len(others))
		for _, label := range others {
			present[label] = true
		}
		for _, l := range sides[i] {
			if present[l.Label] || g.choices.Excludes(l.Label) {
				continue
			}
			if oneSided = append(oneSided, l.Label); refusal == nil {
				refusal = g.table.ErrorAt(l.At, "%s %s is not on the other side of the matrix%s", side, words.Quote(l.Label), words.Suggest(l.Label, others))
			}
		}
	}
	rectangular := []note.Change{note.Set("rectangular", "")}
	switch {
	case refusal == nil:
		return nil
	case g.choices.Rectangular:
		g.table.Notef(note.Guessed, "these were read as banks that only lend or only borrow: %s", words.List(oneSided))
		return nil
	case matched > 0:
		if groups := notice.Aggregates(slices.Concat(oneSided, labels(m.Rows))); !slices.Contains(groups[:len(oneSided)], false) {
			rectangular = nil
		}
		return refusal.Offer("if some banks only lend or only borrow", rectangular...).Offer("if those on one side only are no banks", note.Exclude(oneSided...)...)
	case m.Ignored != nil || len(m.Columns) < 2: // a second column of words is what a list has
		rectangular = nil
	}
	return g.table.ErrorAt(m.Columns[0].At, "%w, and as a matrix, %s", errNoList, refusal.Text).Offer("if no bank both lends and borrows", rectangular...).Offer("for a list", anyList...)
}
