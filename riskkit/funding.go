package riskkit

import (
	"maps"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// CreditFunding is a supervisor's cascade, after the models of the IMF and the
// ECB. A bank fails when its capital falls to its minimum, or when it cannot
// raise the cash that failed lenders withdraw. A shock makes a bank default outright.
//
// The loans may have the columns loss_given_default, collateral and
// withdrawn_share. The balance sheets may have minimum_capital,
// risk_weighted_assets, liquidity_surplus, saleable_assets and haircut. Where a
// loan has no loss given default, its lender gets back what collateral covers,
// and the given recovery of the rest. [MinimumRatio], [WithdrawnShare] and
// [Haircut] fill in the other blanks. See docs/supervision.md.
func CreditFunding(recovery float64) Model { return Model{contagion.CreditFunding(recovery)} }

var (
	minimumRatioSetting   = newSetting("MinimumRatio", 0.0)
	withdrawnShareSetting = newSetting("WithdrawnShare", 0.0)
	haircutSetting        = newSetting("Haircut", 0.5)
)

// MinimumRatio makes a bank without a minimum_capital fail at this share of its
// risk_weighted_assets, under [CreditFunding]. The default is 0.
func MinimumRatio(share float64) Option { return minimumRatioSetting.to(share) }

// WithdrawnShare is the part of a loan that must be repaid at once if its lender
// fails, under [CreditFunding], where the loans do not say. The default is 0.
func WithdrawnShare(share float64) Option { return withdrawnShareSetting.to(share) }

// Haircut is the share of book value that a bank loses when it sells assets,
// under [CreditFunding], where its balance sheet does not say. The default is 0.5.
func Haircut(share float64) Option { return haircutSetting.to(share) }

func fundingOptions() []key { return []key{minimumRatioSetting, withdrawnShareSetting, haircutSetting} }

// funding gathers what the credit-funding model needs: its options, and its own columns of the balance sheets.
func (s settings) funding(banks network.Further) contagion.Funding {
	figures := banks.Figures
	return contagion.Funding{
		MinimumRatio: minimumRatioSetting.in(s), WithdrawnShare: withdrawnShareSetting.in(s), Haircut: haircutSetting.in(s),
		Minimum: figures["minimum_capital"], RiskWeighted: figures["risk_weighted_assets"],
		Surplus: figures["liquidity_surplus"], Saleable: figures["saleable_assets"], Haircuts: figures["haircut"], Err: banks.Err,
	}
}

// noteFunding says what the credit-funding model assumes where its columns, such as collateral, are missing or overlap.
// Under any other model it says that they are unused.
func (s *system) noteFunding() {
	loans, banks := s.Net.Origin.Rows.Headers, s.further.Headers
	if !s.Model.Funding {
		s.noteFundingUnused(loans, banks)
		return
	}
	given, collateral, f := loans["loss_given_default"], loans["collateral"], &s.Funding
	switch {
	case given != "" && collateral != "":
		s.notes.Add(note.Plain, "%s is taken to allow for collateral already, so %s counts only where it is blank.",
			words.Quote(given), words.Quote(collateral))
	case collateral != "":
		s.notes.Add(note.Plain, "A lender gets back all that %s covers, and a share %v of the rest.",
			words.Quote(collateral), s.Model.Recovery())
	}
	if f.Minimum == nil && !minimumRatioSetting.given(s.settings) {
		n := s.notes.Add(note.Assumed, "No minimum capital is given, so a bank fails only when it has none left.").Weigh(note.Notable)
		if f.RiskWeighted != nil {
			n.Offer("to fail it at a share of "+words.Quote(banks["risk_weighted_assets"]),
				note.Option("--minimum-ratio SHARE", "MinimumRatio(share)"))
		}
	}
	switch withdraws := loans["withdrawn_share"] != "" || f.WithdrawnShare > 0; {
	case !withdraws && !withdrawnShareSetting.given(s.settings):
		s.notes.Add(note.Assumed, "No funding is withdrawn, so only credit losses spread.").Weigh(note.Notable).
			Offer("to have failed lenders call in their loans", note.Option("--withdrawn-share SHARE", "WithdrawnShare(share)"))
	case withdraws && f.Surplus == nil:
		s.notes.Add(note.Assumed, "No bank has a liquidity_surplus, "+
			"so every withdrawal is met by selling assets at a loss.").Weigh(note.Notable)
	}
}

func (s *system) noteFundingUnused(loans, banks map[string]string) {
	var columns []string
	for _, headers := range []map[string]string{loans, banks} {
		for _, role := range slices.Sorted(maps.Keys(headers)) {
			if role != "layer" {
				columns = append(columns, headers[role])
			}
		}
	}
	remedy := note.Option("--model credit-funding", "Under(CreditFunding(0))")
	if columns != nil {
		s.notes.Add(note.Unused, "This model does not use %s, which the credit-funding model would.",
			words.List(columns)).Offer("to run that", remedy)
	}
	for _, k := range fundingOptions() {
		if _, given := s.settings[k]; given {
			s.notes.Add(note.Unused, "The %s option counts only under the credit-funding model.", k.optionName())
		}
	}
}
