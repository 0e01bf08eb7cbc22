package build

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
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
	if out.Incomplete = invented != nil; out.Incomplete && len(t.uses) > 1 && onSheet(t.uses[1]) {
		notes.Notef(note.Assumed, "%s is blank for %s, so that figure is made up from lending and the liquidity ratio", t.uses[1].Role.Name, words.List(invented))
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

// optional reports whether a figure of the sheets may be blank.
func (t *bankTable) optional(role *roles.Role) bool {
	return role.Further || role.Measure == roles.Rate && role != roles.CapitalRatio || t.has(roles.Capital) && role != roles.Capital
}

// refuseSheets takes the fault of a few banks to be their own, and that of most to be the reading's.
// But if the loans may count twice, they are the likelier cause, and the refusal says so.
func (t *bankTable) refuseSheets(odd faults, net *network.Network) error {
	if i := slices.IndexFunc(net.Notes, func(n note.Note) bool { return n.Kind == note.Dates || n.Kind == note.Overlap }); i >= 0 && odd.first != nil {
		odd.first.Text += ". The loans may be at fault, since in " + net.Notes[i].Statement()
		if net.Origin.OfDate != nil {
			return odd.refusal().Choose("to keep the loans of one date", t.loanDates(net)...)
		}
	}
	if 2*len(odd.banks) < net.Size() || odd.first == nil {
		return odd.withoutThem()
	}
	refusal := odd.refusal().Offer("if the files are in different units", anyScale)
	if t.has(roles.Capital) && t.has(roles.TotalAssets) {
		refusal.Offer("if the wrong column was read", note.Ask(roles.TotalAssets.Given("NAME")))
	}
	return refusal
}

// fill replaces what the ratios gave, and reports whether the row gave everything.
// External assets and senior debt are the balancing items.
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
		return true, fmt.Errorf("a capital ratio of %v is over 1; if it is a percentage, put %% in its header", value(roles.CapitalRatio))
	case s.Lent > assets*rounding:
		err = fmt.Errorf("total assets of %s are less than the %s that it has lent", words.Amount(assets), words.Amount(s.Lent))
	case capital+s.Borrowed > assets*rounding:
		err = fmt.Errorf("total assets of %s are less than its capital of %s plus the %s that it has borrowed", words.Amount(assets), words.Amount(capital), words.Amount(s.Borrowed))
	}
	s.Liquid, s.Senior = max(0, assets-s.Lent), max(0, assets-capital-s.Borrowed)
	return complete, err
}

func firstKnown(values ...float64) float64 {
	for _, value := range values {
		if !math.IsNaN(value) {
			return value
		}
	}
	return math.NaN()
}

// fillRates takes a volatility of equity to be all due to the external assets, which move it one for one.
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

// checkSizes notes figures of unlikely size, which are what a ratio or another unit looks like without a label.
func (t *bankTable) checkSizes(notes *cells.Table, out Sheets, rows []bankRow) error {
	if i := slices.IndexFunc(rows, func(row bankRow) bool { return notice.LooksNet(t.value(&row, roles.ExternalRate)) }); i >= 0 {
		notes.NoteAt(rows[i].at.Line, note.Units, "the external rate is %v; %s", out.Sheets[i].Rate, notice.GrossRates)
	}
	if t.has(roles.Volatility) && t.has(roles.EquityVolatility) {
		notes.Notef(note.Format, "equity_volatility counts only where volatility is blank")
	}
	if out.FromRatios {
		return nil
	}
	most := func(is func(s contagion.Sheet) bool) bool {
		count := 0
		for _, s := range out.Sheets {
			count += btoi(is(s))
		}
		return 3*count > 2*len(out.Sheets)
	}
	figures, another := t.reading.Figures(), note.Ask(roles.Capital.Given("NAME"))
	capital := "capital"
	if column := figures.Column(roles.Capital); column >= 0 {
		capital = words.Quote(figures.Names[column])
	}
	switch {
	case !t.has(roles.Capital) && t.has(roles.TotalLiabilities) && most(func(s contagion.Sheet) bool { return math.Abs(s.Capital()) <= 1e-6*s.Assets() }):
		return t.table.Errorf("%s equals the assets, so it includes the capital", words.Quote(figures.Names[figures.Column(roles.TotalLiabilities)])).Offer("to name the capital", another)
	case most(func(s contagion.Sheet) bool { return s.Capital() > 0 && s.Capital() < 0.002*s.Assets() }):
		notes.Notef(note.Units, "%s is under 0.2%% of most banks' assets", capital).Offer("if it is a ratio", another).Offer("if it is in a larger unit than the loans", anyScale)
	case t.has(roles.Capital) && t.has(roles.TotalAssets) && looksLikePercentages(out.Sheets):
		notes.Notef(note.NoMoney, "%s hardly varies with the banks' assets, so it may be a percentage", capital).Offer("to name the amount", another)
	case most(func(s contagion.Sheet) bool { return s.Lent+s.Borrowed > 0 && s.Lent+s.Borrowed < 0.001*s.Assets() }):
		notes.Notef(note.Units, "the loans are under 0.1%% of most banks' assets").Offer("if this file is in a smaller unit than they are", anyScale)
	}
	return nil
}

// loanDates offers the loans of each date that the sheets have too, or if they state none, of the latest few.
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
