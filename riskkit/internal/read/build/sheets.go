package build

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

// Banks are balance sheets that have been read, and can be applied to any number of networks.
type Banks struct{ t *bankTable }

// Sheets are the balance sheets of a network's banks.
type Sheets struct {
	Net        *network.Network // in the order of the sheets, with any banks that only they name
	Sheets     []contagion.Sheet
	FromRatios bool // the table gave only rates or volatilities
	Incomplete bool // some bank's assets were made up from its lending
	Notes      note.List
	Further    network.Further // by bank
	Dates      []string        // at which the sheets held, if a column says so
}

// Banks reads balance sheets in any form.
func (b *Builder) Banks() (*Banks, error) {
	t, err := b.bankTable()
	if err != nil {
		return nil, err
	}
	return &Banks{t}, nil
}

// Dates lists those that the sheets state.
func (b *Banks) Dates() []string {
	dates, _ := b.t.dates()
	return dates
}

// Apply completes the sheets with the loans of a network. It is safe for concurrent use.
func (b *Banks) Apply(net *network.Network, p model.Params) (Sheets, error) {
	const bankBytes, loanBytes = 340, 12 // the loans are copied, to put the banks in the order of the sheets
	t, notes := b.t, b.t.notebook()
	if err := t.fits(words.Count(len(t.rows), "bank"), bankBytes*len(t.rows)+loanBytes*len(net.Creditors)); err != nil {
		return Sheets{}, err
	}
	if err := t.checkOrigin(notes, net.Origin); err != nil {
		return Sheets{}, err
	}
	net, rows, err := t.match(notes, net)
	if err != nil {
		return Sheets{}, err
	}
	if err := t.checkFigures(rows, t.optional); err != nil {
		return Sheets{}, err
	}
	out := Sheets{Net: net, Sheets: make([]contagion.Sheet, len(rows)), FromRatios: !slices.ContainsFunc(t.uses, onSheet)}
	var invented []string
	var odd faults
	for bank := range rows {
		row, sheet := &rows[bank], &out.Sheets[bank]
		*sheet = contagion.RatioSheet(p, net.Lent[bank], net.Borrowed[bank])
		complete, err := t.fill(sheet, row)
		if err = cmp.Or(err, t.fillRates(sheet, row)); err != nil {
			odd.add(row.name, t.table.ErrorAt(row.at, "%s: %w", words.Quote(row.name), err))
		}
		if !complete {
			invented = append(invented, row.name)
		}
	}
	if err := t.refuseSheets(odd, net); err != nil {
		return Sheets{}, err
	}
	out.Incomplete = invented != nil
	// If the table has no column of assets at all, package roles has said so already.
	if out.Incomplete && len(t.uses) > 1 && onSheet(t.uses[1]) {
		notes.Notef(note.Assumed, "%s is blank for %s, so that figure is made up from lending and the liquidity ratio",
			t.uses[1].Role.Name, words.List(invented))
	}
	if err := t.checkSizes(notes, out, rows); err != nil {
		return Sheets{}, err
	}
	t.noteDisagreements(notes, out.Sheets, rows)
	out.Further = t.further(t.uses, len(rows), func(row, figure int) float64 { return rows[row].values[figure] },
		func(row, figure int) cells.Place { return t.placeOf(&rows[row], figure) })
	out.Notes = notes.Notes
	out.Dates = b.Dates()
	return out, nil
}

// optional reports whether a figure of the sheets may be blank. Further figures and rates may. So may the others beside
// the capital, since they can be made up from the bank's lending.
func (t *bankTable) optional(role *roles.Role) bool {
	isRate := role.Measure == roles.Rate && role != roles.CapitalRatio
	return role.Further || isRate || t.has(roles.Capital) && role != roles.Capital
}

// refuseSheets is the refusal of the sheets that do not add up, or nil if all do. Its advice goes by the likeliest
// cause. If the loans may count twice, that is it. Otherwise a few such banks are themselves at fault, whereas many
// mean that the file was misread.
func (t *bankTable) refuseSheets(odd faults, net *network.Network) error {
	if odd.first == nil {
		return nil
	}
	mayCountTwice := func(n note.Note) bool { return n.Kind == note.Dates || n.Kind == note.Overlap }
	if i := slices.IndexFunc(net.Notes, mayCountTwice); i >= 0 {
		odd.first.Text += ". The loans may be at fault, since in " + net.Notes[i].Statement()
		if net.Origin.OfDate != nil {
			return odd.refusal().Choose("to keep the loans of one date", t.loanDates(net)...)
		}
	}
	if 2*len(odd.banks) < net.Size() {
		return odd.withoutThem()
	}
	refusal := odd.refusal().Offer("if the files are in different units", anyScale)
	if t.has(roles.Capital) && t.has(roles.TotalAssets) {
		refusal.Offer("if the wrong column was read", note.Ask(roles.TotalAssets.Given("NAME")))
	}
	return refusal
}

// fill puts a row's figures into a sheet that was made from the ratios. It reports whether they were enough, so that
// nothing in the sheet is made up. The loans are fixed, so the external assets and the senior debt are what is left.
func (t *bankTable) fill(s *contagion.Sheet, row *bankRow) (complete bool, err error) {
	value := func(role *roles.Role) float64 { return t.value(row, role) }
	switch {
	case t.has(roles.Liquid):
		s.Liquid, s.Illiquid, s.Senior = value(roles.Liquid), value(roles.Illiquid), value(roles.Senior)
		return true, nil
	case t.has(roles.ExternalAssets) && t.has(roles.ExternalLiabilities):
		s.Liquid, s.Senior = value(roles.ExternalAssets), value(roles.ExternalLiabilities)
		return true, nil
	case !slices.ContainsFunc(t.uses, onSheet):
		return false, nil
	}
	assets := firstKnown(value(roles.TotalAssets), value(roles.ExternalAssets)+s.Lent)
	debts := firstKnown(value(roles.TotalLiabilities), value(roles.ExternalLiabilities)+s.Borrowed)
	capital := firstKnown(value(roles.Capital), value(roles.CapitalRatio)*assets, assets-debts)
	complete = !math.IsNaN(firstKnown(assets, debts))
	// Unknown assets are what the liquidity ratio implies, or more if that would leave the senior debt negative.
	assets = firstKnown(assets, capital+debts, max(s.Assets(), capital+s.Borrowed))
	const rounding = 1 + 1e-9
	switch {
	case math.Abs(value(roles.CapitalRatio)) > 1:
		return true, fmt.Errorf("a capital ratio of %v is over 1; if it is a percentage, put %% in its header",
			value(roles.CapitalRatio))
	case s.Lent > assets*rounding:
		err = fmt.Errorf("total assets of %s are less than the %s that it has lent",
			words.Amount(assets), words.Amount(s.Lent))
	case capital+s.Borrowed > assets*rounding:
		err = fmt.Errorf("total assets of %s are less than its capital of %s plus the %s that it has borrowed",
			words.Amount(assets), words.Amount(capital), words.Amount(s.Borrowed))
	}
	s.Liquid, s.Senior = max(0, assets-s.Lent), max(0, assets-capital-s.Borrowed)
	return complete, err
}

// firstKnown returns the first value that is not NaN. A figure that the table lacks is NaN, as is any sum with it.
func firstKnown(values ...float64) float64 {
	for _, value := range values {
		if !math.IsNaN(value) {
			return value
		}
	}
	return math.NaN()
}

// fillRates puts a row's own return and volatility into its sheet. A volatility of equity is taken to be all due to
// the external assets, which move it one for one.
func (t *bankTable) fillRates(s *contagion.Sheet, row *bankRow) error {
	if rate := t.value(row, roles.ExternalRate); !math.IsNaN(rate) {
		if err := (model.Params{ExternalRate: rate, InterbankRate: 1}).Validate(); err != nil {
			return err
		}
		s.Rate = rate
	}
	share := 0.0
	if external, _ := s.External(); external > 0 {
		share = max(0, s.Capital()) / external
	}
	s.Volatility = firstKnown(t.value(row, roles.Volatility), t.value(row, roles.EquityVolatility)*share)
	return nil
}

// loanDates offers to keep the loans of one date: any that the sheets have too, or if they state none, a recent one.
func (t *bankTable) loanDates(net *network.Network) (choices []note.Change) {
	const few = 4
	own, _ := t.dates()
	for _, date := range net.Origin.Dates {
		if !roles.Apart([]string{date}, own) {
			choices = append(choices, net.Origin.Where(date))
		}
	}
	return choices[max(0, len(choices)-few):]
}
