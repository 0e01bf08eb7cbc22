package load

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

var sheetFields = []field{
	{name: "liquid_assets", synonyms: "liquid"},
	{name: "illiquid_assets", synonyms: "illiquid"},
	{name: "senior_liabilities", synonyms: "senior senior_debt"},
	{name: "external_assets", synonyms: "ext_assets"},
	{name: "external_liabilities", synonyms: "ext_liabilities"},
	{name: "capital", synonyms: "equity equities net_worth own_funds cet1 cet1_capital tier1 tier1_capital capital_buffer buffer"},
	{name: "total_assets", synonyms: "assets"},
	{name: "external_rate"},
	{name: "volatility", synonyms: "sigma vol"},
}

// A form is one way to state balance sheets. Its fill replaces what the ratios
// gave, from the values of its figures.
type form struct {
	figures []figure
	fill    func(s *contagion.Sheet, v []float64) error
}

var (
	paperForm = form{
		[]figure{{name: "liquid_assets"}, {name: "illiquid_assets"}, {name: "senior_liabilities", signed: true}},
		func(s *contagion.Sheet, v []float64) error {
			s.Liquid, s.Illiquid, s.Senior = v[0], v[1], v[2]
			return nil
		},
	}
	externalForm = form{
		[]figure{{name: "external_assets"}, {name: "external_liabilities"}},
		func(s *contagion.Sheet, v []float64) error {
			s.Liquid, s.Senior = v[0], v[1]
			return nil
		},
	}
	capitalForm = form{[]figure{{name: "capital", signed: true}, {name: "total_assets", optional: true}}, fillFromCapital}
	ratioForm   = form{fill: func(*contagion.Sheet, []float64) error { return nil }}
	// Any form may add these.
	extras = []figure{{name: "external_rate", optional: true}, {name: "volatility", optional: true}}
)

// fillFromCapital makes external assets and senior debt the balancing items.
// Unknown total assets are what the liquidity ratio implies, or more if that
// would leave the senior debt negative.
func fillFromCapital(s *contagion.Sheet, v []float64) error {
	capital, assets := v[0], v[1]
	if math.IsNaN(assets) {
		assets = max(s.Assets(), capital+s.Borrowed)
	}
	const rounding = 1 + 1e-9
	if s.Lent > assets*rounding {
		return fmt.Errorf("total assets of %v are less than the %.10g that it has lent", assets, s.Lent)
	}
	if capital+s.Borrowed > assets*rounding {
		return fmt.Errorf("total assets of %v are less than its capital of %v plus the %.10g that it has borrowed", assets, capital, s.Borrowed)
	}
	s.Liquid, s.Senior = max(0, assets-s.Lent), max(0, assets-capital-s.Borrowed)
	return nil
}

// Sheets are the balance sheets of a network's banks.
type Sheets struct {
	Net        *network.Network // in the order of the sheets, with any banks that only they name
	Sheets     []contagion.Sheet
	FromRatios bool // the table gave only rates or volatilities
	Notes      []string
}

// ReadSheets reads balance sheets in any form.
func ReadSheets(in Input, net *network.Network, p model.Params) (Sheets, error) {
	return read(in, func(t *table) (Sheets, error) {
		f, records, err := t.readForm(net)
		if err != nil {
			return Sheets{}, err
		}
		names, err := t.checkCoverage(net, records)
		if err != nil {
			return Sheets{}, err
		}
		out := Sheets{Net: net.Reordered(names), FromRatios: f.figures == nil}
		doubted := false
		for bank, r := range records {
			sheet := contagion.RatioSheet(p, out.Net.Lent[bank], out.Net.Borrowed[bank])
			if err := f.fill(&sheet, r.values); err != nil {
				return Sheets{}, t.errorAt(r.at, "%s: %w", words.Quote(r.name), err)
			}
			rate := r.values[len(f.figures)]
			if own := (model.Params{ExternalRate: rate, InterbankRate: 1}); !math.IsNaN(rate) {
				if err := own.Validate(); err != nil {
					return Sheets{}, t.errorAt(r.at, "%s: %w", words.Quote(r.name), err)
				}
				if sheet.Rate = rate; LooksNet(rate) && !doubted {
					doubted = true
					t.notef("line %d has an external rate of %v; %s", r.at.line, rate, GrossRates)
				}
			}
			sheet.Volatility = r.values[len(f.figures)+1]
			out.Sheets = append(out.Sheets, sheet)
		}
		out.Notes = t.notes
		return out, nil
	})
}

// GrossRates is the reminder for a rate that [LooksNet].
const GrossRates = "rates are gross, so 2% is 1.02"

// LooksNet reports whether a rate was more likely meant as 0.02 or 2 than as a gross return.
func LooksNet(rate float64) bool { return rate > 0 && rate < 0.25 || rate >= 1.5 }

// readForm reads the fullest form that the table has.
func (t *table) readForm(net *network.Network) (form, []record, error) {
	h, found, err := t.findBankHeader(sheetFields)
	if err != nil {
		return form{}, nil, err
	}
	if !found {
		records, err := t.readBareValues(len(capitalForm.figures) + len(extras))
		if records == nil && err == nil {
			err = t.missingHeader("capital, or external_assets and external_liabilities, or liquid_assets, illiquid_assets and senior_liabilities")
		}
		t.notef("the numbers have no labels, so they were read as the capital of banks 1 to %d", len(records))
		return capitalForm, records, err
	}
	forms := []form{paperForm, externalForm, capitalForm}
	chosen := slices.IndexFunc(forms, func(f form) bool {
		return !slices.ContainsFunc(f.figures, func(x figure) bool { return !x.optional && !h.has(x.name) })
	})
	if chosen < 0 { // a form that is begun, whose missing column readRecords will name
		chosen = slices.IndexFunc(forms, func(f form) bool { return slices.ContainsFunc(f.figures, func(x figure) bool { return h.has(x.name) }) })
	}
	f := ratioForm
	if chosen >= 0 {
		f = forms[chosen]
	} else {
		t.notef("there is no capital or other balance-sheet column, so the sheets come from the ratios")
	}
	records, err := t.readRecords(h, slices.Concat(f.figures, extras), inNetwork(net))
	return f, records, err
}

// checkCoverage refuses sheets that miss a bank, and returns the banks in their order.
func (t *table) checkCoverage(net *network.Network, records []record) ([]string, error) {
	names, covered := make([]string, len(records)), make([]bool, net.Size())
	var unlinked []string
	for i, r := range records {
		names[i] = r.name
		if bank, ok := net.Lookup(r.name); ok {
			names[i], covered[bank] = net.Names[bank], true
		} else {
			unlinked = append(unlinked, r.name)
		}
	}
	if bank := slices.Index(covered, false); bank >= 0 {
		name, where := net.Names[bank], ""
		if net.Lines != nil {
			where = fmt.Sprintf(", named on line %d of %s", net.Lines[bank], net.Source)
		}
		return nil, t.errorf("column %d has no row for bank %s%s%s", records[0].at.column+1, words.Quote(name), where, cmp.Or(words.Suggest(name, unlinked), words.Suggest(name, names)))
	}
	if len(unlinked) > 0 {
		t.notef("%s without any loan: %s", words.Count(len(unlinked), "bank"), words.List(unlinked))
	}
	return names, nil
}
