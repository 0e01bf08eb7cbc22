package build

import (
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// markTotals tells the rows that are totals from banks that are only named like them. A row is suspect if it has no
// name, or that of a group. It is a total if it is the sum of all the banks, or of those just above or below it.
// A row at the top or the foot of the table may also be one on weaker evidence.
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
		above, below := t.addUp(suspect, i-1, -1, false), t.addUp(suspect, i+1, 1, false)
		switch figures, equal := t.compare(row, near, all, above, below); {
		case figures == 0:
			row.total = labelled
		case equal:
			row.total = true
		case notice.IsStatistic(row.name):
			row.total = atEdge
		case labelled && atEdge:
			row.total = t.isLargeEnough(row, all)
		}
	}
}

// isLargeEnough reports whether a row that is labelled as a total is too large to be a bank. It need not equal the sums
// of the banks, since a total may be out of date, or include banks that are not listed.
func (t *bankTable) isLargeEnough(row *bankRow, sums []float64) bool {
	// A bank is less likely to be called "Total" than "SUM" or "ALL", so that name needs less evidence.
	const shareIfTotal, shareOtherwise = 0.4, 0.8
	share := shareOtherwise
	if strings.Contains(strings.ToLower(row.name), "total") {
		share = shareIfTotal
	}
	_, large := t.compare(row, func(value, sum float64) bool { return math.Abs(value) >= share*math.Abs(sum) }, sums)
	return large
}

// addUp sums each figure over the rows that are not suspect. It starts at a row and goes in steps of 1 or −1, as far as
// the next suspect, or to the end.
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
func (t *bankTable) compare(row *bankRow, fits func(value, sum float64) bool, of ...[]float64) (figures int, ok bool) {
	for _, sums := range of {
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

// unnamedTotals lists the rows that have no loans, and whose every amount is the sum of those of the other rows.
func (t *bankTable) unnamedTotals(rows []bankRow, net *network.Network) (names []string) {
	const fewest = 4 // among three rows, one may well equal the other two by chance
	if len(rows) < fewest {
		return nil
	}
	halves := make([]float64, len(t.uses))
	for _, row := range rows {
		for j, value := range row.values {
			halves[j] += firstKnown(value, 0) / 2
		}
	}
	isHalf := func(value, half float64) bool { return half != 0 && near(value, half) }
	for i := range rows {
		if figures, equal := t.compare(&rows[i], isHalf, halves); figures > 0 && equal && !hasBank(net, rows[i].name) {
			names = append(names, rows[i].name)
		}
	}
	return names
}
