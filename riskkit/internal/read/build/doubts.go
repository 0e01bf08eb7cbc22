package build

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

var placeholders = []string{"<na>", "\\n", "?", "unknown", "missing", "undefined", "(blank)", "(null)", "not found"}

// notePlaceholders points out names that programs write where one is missing. NA is Namibia, and may be a bank.
func notePlaceholders(t *cells.Table, names []string) {
	var found, flags []string
	for _, name := range names {
		if last := name[len(name)-1]; last >= '0' && last <= '9' || name == "NA" {
			continue
		}
		if numeral.IsBlank(name) || slices.ContainsFunc(placeholders, func(p string) bool { return strings.EqualFold(p, name) }) {
			found, flags = append(found, name), append(flags, "--exclude "+words.Shell(name))
		}
	}
	if found != nil {
		t.Notef("%s may stand for a missing name, but was read as a bank; to leave out its loans, pass %s", words.List(found), strings.Join(flags, " "))
	}
}

var (
	lendingSide   = regexp.MustCompile(`(?i)^(\w:\s*)?((total|interbank)[ _])?(claims?|assets?|lend(ing)?|lent|receivables?|due[ _]from|aktiva|forderung(en)?|actifs?)$`)
	borrowingSide = regexp.MustCompile(`(?i)^(\w:\s*)?((total|interbank)[ _])?(liabilit(y|ies)|borrow(ing|ed)?|payables?|due[ _]to|passiva|verbindlichkeit(en)?|passifs?)$`)
)

// noteSides points out a column that makes some rows claims and others debts, which run the other way.
func (b *Builder) noteSides() {
	for _, f := range b.facets {
		if f.many || f.chosen {
			continue
		}
		lends, borrows := slices.IndexFunc(f.values, lendingSide.MatchString), slices.IndexFunc(f.values, borrowingSide.MatchString)
		if lends < 0 && strings.Contains(strings.ToLower(f.header), "position") { // as the BIS codes them
			lends, borrows = slices.Index(f.values, "C"), slices.Index(f.values, "L")
		}
		if lends >= 0 && borrows >= 0 {
			b.table.Notef("column %s has both %s and %s, but every row was read as a loan from its lender to its borrower; to keep the claims alone, pass %s",
				words.Quote(f.handle), words.Quote(f.values[lends]), words.Quote(f.values[borrows]), b.reading.WhereFlag(f.handle, f.values[lends]))
		}
	}
}

// noteShares points out a matrix whose rows or columns each add up to 1 or 100, as relative liabilities do.
func (b *Builder) noteShares(net *network.Network) {
	if b.reading.Layout != roles.Square || len(net.Creditors) <= net.Size() || net.Amounts == nil {
		return
	}
	for _, whole := range []float64{1, 100} {
		for _, sums := range [][]float64{net.Lent, net.Borrowed} {
			if !slices.ContainsFunc(sums, func(sum float64) bool { return sum != 0 && !near(sum, whole) }) {
				b.table.Notef("every bank's amounts add up to %v, so they may be shares; if so, multiply them by each bank's total first", whole)
				return
			}
		}
	}
}

// looksLikePercentages reports whether banks of very different sizes all have a capital that would do for a regulatory ratio.
func looksLikePercentages(sheets []contagion.Sheet) bool {
	const lowest, highest = 4, 40
	least, most, smallest, largest := math.Inf(1), 0.0, math.Inf(1), 0.0
	for _, s := range sheets {
		least, most = min(least, s.Capital()), max(most, s.Capital())
		smallest, largest = min(smallest, s.Assets()), max(largest, s.Assets())
	}
	return len(sheets) > 2 && least >= lowest && most <= highest && most < 2*least && largest/smallest > 3*most/least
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
