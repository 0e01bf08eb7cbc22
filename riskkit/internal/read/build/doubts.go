package build

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// noteShares points out a matrix whose rows or columns each add up to 1 or 100, as relative liabilities do.
func (b *Builder) noteShares(net *network.Network) {
	if b.reading.Layout != roles.Square || len(net.Creditors) <= net.Size() || net.Amounts == nil {
		return
	}
	for _, whole := range []float64{1, 100} {
		for _, sums := range [][]float64{net.Lent, net.Borrowed} {
			if lists.All(sums, func(sum float64) bool { return sum == 0 || near(sum, whole) }) {
				b.table.Notef(note.NoMoney,
					"every bank's amounts add up to %v, so they may be shares; "+
						"if so, multiply them by each bank's total first", whole)
				return
			}
		}
	}
}

// looksLikePercentages reports whether the banks' capital may be a regulatory ratio in per cent. It is then in the
// usual range of those, and much the same for all banks, although their assets are of very different sizes.
func looksLikePercentages(sheets []contagion.Sheet) bool {
	const (
		fewest          = 3 // two banks may be alike by chance
		lowest, highest = 4, 40
		widest          = 2 // the greatest capital is less than this many times the least
		sizesVary       = 3 // and the assets spread over this many times as much
	)
	least, most, smallest, largest := math.Inf(1), 0.0, math.Inf(1), 0.0
	for _, s := range sheets {
		least, most = min(least, s.Capital()), max(most, s.Capital())
		smallest, largest = min(smallest, s.Assets()), max(largest, s.Assets())
	}
	inRange := least >= lowest && most <= highest
	return len(sheets) >= fewest && inRange && most < widest*least && largest/smallest > sizesVary*most/least
}

// noteSmallLosses points out losses that are all at most 1 among banks that lend far more, as rates would be.
func noteSmallLosses(t *cells.Table, losses []float64, net *network.Network) {
	const farMore = 20 // as amounts, the losses would be under 5% of what the largest lender has lent
	largest := 0.0
	for _, loss := range losses {
		largest = max(largest, math.Abs(loss))
	}
	likeRates := largest > 0 && largest <= 1 && net.Size() > 0 && slices.Max(net.Lent) > farMore*largest
	if likeRates && !t.Notes.Has(note.NoMoney) {
		t.Notef(note.NoMoney, "no loss is over 1, but each was read as an amount of money, and not as a rate")
	}
}

// noteDisagreements compares the sheets with the columns that were not needed to make them. If only a few banks differ,
// their figures are in doubt. If most do, the column measures something else, and gets no note. A column of capital
// gets one even so, since the user may have meant it to be read.
func (t *bankTable) noteDisagreements(notes *cells.Table, sheets []contagion.Sheet, rows []bankRow) {
	for _, check := range t.reading.Checks {
		i := slices.IndexFunc(t.facets, func(f *facet) bool { return f.column == check.Column && !f.Many })
		if i < 0 {
			continue
		}
		f := t.facets[i]
		var odd []int
		var names []string
		for bank, sheet := range sheets {
			stated, ok := numeral.Guess(f.value(rows[bank].record))
			if ok && disagrees(sheet, check.Role, stated*cmp.Or(t.reading.Scale, 1)) {
				odd, names = append(odd, bank), append(names, rows[bank].name)
			}
		}
		if len(odd) == 0 || 2*len(odd) > len(rows) && check.Role != roles.Capital {
			continue
		}
		first := rows[odd[0]]
		n := notes.NoteAt(first.at.Line, note.Damaged,
			"column %s was not used, and does not agree with the loans and the other figures for %s; %s has %s there",
			words.Quote(f.Handle), words.List(names), words.Quote(first.name), f.value(first.record))
		if check.Role == roles.Capital {
			n.Text += ", but its capital was worked out as " + words.Amount(sheets[odd[0]].Capital())
			n.Offer("to read the capital from it", roles.Capital.Given(f.Handle))
		}
	}
}

// disagrees reports whether a stated figure is further from that of a sheet than the rounding in a file explains.
// Liabilities are judged against the capital, since that is what an error in them changes.
func disagrees(s contagion.Sheet, role *roles.Role, stated float64) bool {
	const within = 0.05
	own, size := s.Capital(), s.Capital()
	switch role {
	case roles.TotalLiabilities:
		own = s.Assets() - s.Capital()
	case roles.Lent:
		own, size = s.Lent, s.Lent
	case roles.Borrowed:
		own, size = s.Borrowed, s.Borrowed
	}
	return math.Abs(stated-own) > within*math.Abs(size)
}

// noteLookalikes points out the names in a network that may be one bank.
func noteLookalikes(t *cells.Table, net *network.Network) {
	const mostLoans = 2 // of a name that is a slip of the keyboard: a real bank has more
	var debtors []int
	notePairs(t, "bank", net.Names, func(bank int) bool {
		if debtors == nil {
			debtors = make([]int, net.Size())
			for _, lender := range net.Creditors {
				debtors[lender]++
			}
		}
		return debtors[bank]+len(net.CreditorsOf(int32(bank))) <= mostLoans
	})
}

// notePairs points out the names that may be one bank, asset or scenario. Rare is as for [notice.Lookalikes].
func notePairs(t *cells.Table, noun string, names []string, rare func(int) bool) {
	const most = 10
	pairs := notice.Lookalikes(names, rare)
	var shown []string
	for _, pair := range pairs[:min(most, len(pairs))] {
		shown = append(shown, words.Quote(names[pair[0]])+" and "+words.Quote(names[pair[1]]))
	}
	if len(pairs) > most {
		shown = append(shown, fmt.Sprintf("and %d more pairs", len(pairs)-most))
	}
	if len(pairs) > 0 {
		t.Notef(note.Names, "%s were read as two %ss; if they are one, spell them alike", strings.Join(shown, "; "), noun)
	}
}

// checkSizes notes figures of unlikely size, which are what a ratio or another unit looks like without a label.
func (t *bankTable) checkSizes(notes *cells.Table, out Sheets, rows []bankRow) error {
	const (
		noCapital    = 1e-6  // of the assets: no more than the rounding of two equal figures
		leastCapital = 0.002 // of the assets: real banks have ten times that
		leastLoans   = 0.001 // of the assets: less is what a factor of a thousand between the files gives
	)
	rateLooksNet := func(row bankRow) bool { return notice.LooksNet(t.value(&row, roles.ExternalRate)) }
	if i := slices.IndexFunc(rows, rateLooksNet); i >= 0 {
		notes.NoteAt(rows[i].at.Line, note.Units, "the external rate is %v; %s", out.Sheets[i].Rate, notice.GrossRates)
	}
	if t.has(roles.Volatility) && t.has(roles.EquityVolatility) {
		notes.Notef(note.Format, "equity_volatility counts only where volatility is blank")
	}
	if out.FromRatios {
		return nil
	}
	// A wrong unit shows in nearly all banks, so more than two thirds of them must be odd.
	most := func(isOdd func(contagion.Sheet) bool) bool {
		return 3*lists.Count(out.Sheets, isOdd) > 2*len(out.Sheets)
	}
	hasNoCapital := func(s contagion.Sheet) bool { return math.Abs(s.Capital()) <= noCapital*s.Assets() }
	hasTinyCapital := func(s contagion.Sheet) bool { return s.Capital() > 0 && s.Capital() < leastCapital*s.Assets() }
	hasTinyLoans := func(s contagion.Sheet) bool {
		return s.Lent+s.Borrowed > 0 && s.Lent+s.Borrowed < leastLoans*s.Assets()
	}
	figures, another := t.reading.Figures(), note.Ask(roles.Capital.Given("NAME"))
	capital := "capital"
	if column := figures.Column(roles.Capital); column >= 0 {
		capital = words.Quote(figures.Names[column])
	}
	switch {
	case !t.has(roles.Capital) && t.has(roles.TotalLiabilities) && most(hasNoCapital):
		debts := words.Quote(figures.Names[figures.Column(roles.TotalLiabilities)])
		return t.table.Errorf("%s equals the assets, so it includes the capital", debts).
			Offer("to name the capital", another)
	case most(hasTinyCapital):
		notes.Notef(note.Units, "%s is under %v%% of most banks' assets", capital, 100*leastCapital).
			Offer("if it is a ratio", another).
			Offer("if it is in a larger unit than the loans", anyScale)
	case t.has(roles.Capital) && t.has(roles.TotalAssets) && looksLikePercentages(out.Sheets):
		notes.Notef(note.NoMoney, "%s hardly varies with the banks' assets, so it may be a percentage", capital).
			Offer("to name the amount", another)
	case most(hasTinyLoans):
		notes.Notef(note.Units, "the loans are under %v%% of most banks' assets", 100*leastLoans).
			Offer("if this file is in a smaller unit than they are", anyScale)
	}
	return nil
}
