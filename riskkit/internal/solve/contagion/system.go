package contagion

import (
	"errors"
	"fmt"
	"math"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

// A System is a network with balance sheets, under a model.
type System struct {
	Net      *network.Network
	Params   model.Params
	Model    Model
	Sheets   []Sheet // nil to build them from the ratios
	Severity float64 // the share of the full shock that a shocked bank takes
	// FromRatios says that capital comes from Params.Leverage and not from the user.
	FromRatios bool
	Funding    Funding

	floor float64 // a leverage ratio that every bank is brought up to
	hits  []Hit   // of a scenario; nil while banks are shocked in turn

	booked bool         // losses have been taken off the sheets, which no ratio then describes
	cap    *exposureCap // nil if there is none
}

// Validate checks that the model can run on the system.
func (s *System) Validate() error {
	if err := s.Params.Validate(); err != nil {
		return err
	}
	if s.Model.Err != nil {
		return s.Model.Err
	}
	if err := checkShare("severity", s.Severity); err != nil {
		return err
	}
	for bank := range int32(s.Net.Size()) {
		if s.Model.volatility && math.IsNaN(s.Sheet(bank).Volatility) {
			return fmt.Errorf("the %s model needs each bank's volatility, and %s has none: add a volatility column "+
				"to the balance sheets, or set one for all with --volatility (the Volatility option in Go)",
				s.Model.Name, words.Quote(s.Net.Names[bank]))
		}
	}
	return s.validateFunding()
}

// Sheet returns a bank's balance sheet.
func (s *System) Sheet(bank int32) Sheet {
	var sheet Sheet
	if s.Sheets == nil {
		sheet = RatioSheet(s.Params, s.Net.Lent[bank], s.Net.Borrowed[bank])
	} else {
		sheet = s.Sheets[bank]
	}
	if s.floor > 0 {
		return sheet.WithLeverage(s.floor)
	}
	return sheet
}

// hit returns the shock that a bank takes: the system's own if it is the shocked bank, or else the scenario's.
func (s *System) hit(bank int32, shocked bool) Hit {
	switch {
	case shocked:
		return Hit{Share: s.Severity}
	case s.hits != nil:
		return s.hits[bank]
	}
	return Hit{}
}

func (s *System) book(bank int32, hit Hit) book {
	sheet := s.Sheet(bank)
	assets, liabilities := sheet.External()
	b := book{Position: model.Position{
		Bank: s.Net.Names[bank], ExternalAssets: assets, InterbankAssets: sheet.Lent,
		Debt: liabilities + sheet.Borrowed, Volatility: sheet.Volatility,
	}}
	b.InitialEquity = b.Equity()
	b.tie = model.Tolerance * max(assets+sheet.Lent, b.Debt)
	if s.Model.outright {
		b.taken = hit.Loss + hit.Share*max(b.InitialEquity, 0)
		b.ExternalAssets -= b.taken
	} else {
		b.ExternalAssets = max(0, assets*(1-hit.Share)-hit.Loss)
		b.taken = min(assets, hit.Loss+hit.Share*assets)
	}
	minimum := s.Minimum(bank)
	b.fail = b.Equity() - minimum - b.tie
	// Sheets from the ratios give a bank that only borrows no equity. That alone
	// is no failure; its first loss is. So it is with a bank that starts at its minimum.
	untouched := b.ExternalAssets >= assets && (!s.Model.outright || hit.Share == 0)
	if b.spared = untouched && max(math.Abs(b.InitialEquity-minimum), b.Equity()-minimum) <= b.tie; b.spared {
		b.fail = math.SmallestNonzeroFloat64
	}
	return b
}

// terms says how a bank responds to losses on its loans, after its hit.
func (s *System) terms(bank int32, shocked bool) clearing.Terms {
	return s.termsAfter(bank, s.hit(bank, shocked))
}

func (s *System) termsAfter(bank int32, hit Hit) clearing.Terms {
	if s.Model.IsPaper() {
		return PaperTerms(s.Params.InterbankRate, s.Sheet(bank), hit)
	}
	b := s.book(bank, hit)
	if b.tie == 0 {
		return never
	}
	var t clearing.Terms
	switch {
	case b.Debt == 0 && !s.Model.DebtRank:
		t = never
	case s.Model.line != nil:
		t = s.Model.line(b)
	case b.spared && !s.Model.atMaturity && s.Model.rule(b.Position) < 1-model.Tolerance:
		b.fail = -b.tie // with no equity, and not paying in full, it has failed
	}
	t.Fail = b.fail
	return t
}

// curve returns a bank's cut under a model that has a rule.
func (s *System) curve(bank int32, loss float64, shocked bool) (float64, error) {
	return s.ruleCut(s.book(bank, s.hit(bank, shocked)).Position, loss)
}

// ruleCut returns the cut that the model's rule gives after a loss on loans.
func (s *System) ruleCut(p model.Position, loss float64) (float64, error) {
	const rounding = 1e-9
	if p.Debt == 0 {
		return 0, nil
	}
	p.InterbankAssets = max(0, p.InterbankAssets-loss)
	value := s.Model.rule(p)
	if !(value >= -rounding && value <= 1+rounding) {
		return 0, fmt.Errorf("model %q values the debt of %s at %v: a value must be from 0 to 1", s.Model.Name, words.Quote(p.Bank), value)
	}
	return 1 - max(0, min(1, value)), nil
}

// FaceValue is what a loan of 1 must repay. Only the paper's model has interest.
func (s *System) FaceValue() float64 {
	if s.Model.IsPaper() {
		return s.Params.InterbankRate
	}
	return 1
}

// countedLinks returns the loans, with no more of each than the model counts.
func (s *System) countedLinks() *network.Links {
	if !s.Model.capped {
		return &s.Net.Links
	}
	limits := make([]float64, s.Net.Size())
	for bank := range limits {
		limits[bank] = math.Inf(1) // with no equity, any loss is too much
		if b := s.book(int32(bank), Hit{}); b.InitialEquity > b.tie {
			limits[bank] = b.InitialEquity
		}
	}
	links := s.Net.Links
	links.Amounts = make([]float64, len(links.Creditors))
	for loan, lender := range links.Creditors {
		links.Amounts[loan] = min(s.Net.Amount(int32(loan)), limits[lender])
	}
	return &links
}

func (s *System) problem(links *network.Links) clearing.Problem {
	p := clearing.Problem{
		Links: links, Cap: s.FaceValue(), Once: s.Model.Once,
		Terms: func(bank int32) clearing.Terms { return s.terms(bank, false) },
	}
	if s.Model.rule != nil {
		p.Curve = s.curve
	}
	if s.Model.slope != nil {
		p.LeastSlope = s.leastSlope
	}
	return p
}

func (s *System) solver(links *network.Links) *clearing.Solver {
	solver := &clearing.Solver{Problem: s.problem(links)}
	solver.Load()
	return solver
}

// explain puts names into an error from the solver.
func (s *System) explain(err error) error {
	if e, ok := errors.AsType[clearing.NotMonotoneError](err); ok {
		return fmt.Errorf("model %q, bank %s: %w", s.Model.Name, words.Quote(s.Net.Names[e.Bank]), err)
	}
	return err
}
