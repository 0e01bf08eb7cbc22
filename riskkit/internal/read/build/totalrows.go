package build

import (
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// markTotals tells the rows that are totals from banks that are only named like them.
func (t *bankTable) markTotals() {
	suspect := make([]bool, len(t.rows))
	for i, row := range t.rows {
		suspect[i] = row.name == "" || notice.IsAggregate(row.name)
	}
	if !slices.Contains(suspect, true) {
		return
	}
	all, lastBank := t.addUp(suspect, 0, 1, true), len(suspect)-1
	for lastBank >= 0 && suspect[lastBank] {
		lastBank--
	}
	for i := range t.rows {
		if !suspect[i] {
			continue
		}
		row := &t.rows[i]
		labelled, atEdge := notice.IsTotal(row.name), i == 0 || i > lastBank
		switch figures, equal := t.compare(row, near, all, t.addUp(suspect, i-1, -1, false), t.addUp(suspect, i+1, 1, false)); {
		case figures == 0:
			row.total = labelled
		case equal:
			row.total = true
		case notice.IsStatistic(row.name):
			row.total = atEdge
		case labelled && atEdge: // a total may be out of date, or include banks that are not listed
			share := 0.8
			if strings.Contains(strings.ToLower(row.name), "total") {
				share = 0.4
			}
			_, row.total = t.compare(row, func(value, sum float64) bool { return math.Abs(value) >= share*math.Abs(sum) }, all)
		}
	}
}

// addUp sums the banks from a row on, in one direction, as far as the next suspect or to the end.
func (t *bankTable) addUp(suspect []bool, from, step int, toEnd bool) []float64 {
	sums := make([]float64, len(t.uses))
	for i := from; i >= 0 && i < len(t.rows) && (toEnd || !suspect[i]); i += step {
		for j, value := range t.rows[i].values {
			if !suspect[i] && !math.IsNaN(value) {
				sums[j] += value
			}
		}
	}
	return sums
}

// compare counts the amounts of a row, and reports whether they all fit one of the lists of sums.
func (t *bankTable) compare(row *bankRow, fits func(value, sum float64) bool, lists ...[]float64) (figures int, ok bool) {
	for _, sums := range lists {
		all := true
		figures = 0
		for j, value := range row.values {
			if onSheet(t.uses[j]) && !math.IsNaN(value) {
				figures, all = figures+1, all && fits(value, sums[j])
			}
		}
		ok = ok || all
	}
	return figures, ok
}

// unnamedTotals lists the rows, of banks without loans, whose every amount is the sum of those of the others.
func (t *bankTable) unnamedTotals(rows []bankRow, net *network.Network) (names []string) {
	const fewest = 4
	halves := make([]float64, len(t.uses))
	for _, row := range rows {
		for j, value := range row.values {
			halves[j] += firstKnown(value, 0) / 2
		}
	}
	for i := 0; i < len(rows) && len(rows) >= fewest; i++ {
		if figures, equal := t.compare(&rows[i], func(value, half float64) bool { return half != 0 && near(value, half) }, halves); figures > 0 && equal {
			if _, known := net.Lookup(rows[i].name); !known {
				names = append(names, rows[i].name)
			}
		}
	}
	return names
}
