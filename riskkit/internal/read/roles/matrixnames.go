package roles

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// name gives every row and column the name of its bank. If both sides have labels, they are matched by spelling.
// If one side has none, or only an index, it takes the names of the other in order.
func (g *grid) name(m *Matrix) error {
	if len(m.Rows) == 0 || len(m.Columns) == 0 {
		return errNoMatrix(g.table)
	}
	square := len(m.Rows) == len(m.Columns)
	if g.top != nil && g.left != noColumn {
		matched := m.matchLabels()
		if hasIndex := Counts(labels(m.Rows)) || Counts(labels(m.Columns)); matched > 0 || !square || !hasIndex {
			return g.checkUnmatched(m, matched)
		}
	}
	if !square {
		return g.table.ErrorAt(m.Rows[0].At, "a matrix must be square, but this has %s and %s of amounts",
			words.Count(len(m.Rows), "row"), words.Count(len(m.Columns), "column")).
			Choose("if numbers label it", note.Set("labels", "both"), note.Set("labels", "top"),
				note.Set("labels", "left")).
			Offer("for a list", anyList...)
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

// matchLabels gives each column the label of its row, where the two differ only in case, in decimals or by R's
// changes. It returns the number of columns that have a row.
func (m *Matrix) matchLabels() (matched int) {
	spelling := map[string]string{}
	// The exact label comes last, so that it wins over a respelling of another. If two columns come to
	// have one label, package build refuses the repeated bank.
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

// checkUnmatched refuses a bank that is on one side only, since that is what a misspelling looks like.
// Matched is the number of banks that are on both.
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
			oneSided = append(oneSided, l.Label)
			if refusal == nil {
				refusal = g.table.ErrorAt(l.At, "%s %s is not on the other side of the matrix%s",
					side, words.Quote(l.Label), words.Suggest(l.Label, others))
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
		isGroup := notice.Aggregates(slices.Concat(oneSided, labels(m.Rows)))
		if !slices.Contains(isGroup[:len(oneSided)], false) { // all have names such as "World", so none is a bank
			rectangular = nil
		}
		return refusal.Offer("if some banks only lend or only borrow", rectangular...).
			Offer("if those on one side only are no banks", note.Exclude(oneSided...)...)
	case m.Ignored != nil || len(m.Columns) < 2: // a second column of words is what a list has
		rectangular = nil
	}
	return g.table.ErrorAt(m.Columns[0].At, "%w, and as a matrix, %s", errNoList, refusal.Text).
		Offer("if no bank both lends and borrows", rectangular...).
		Offer("for a list", anyList...)
}
