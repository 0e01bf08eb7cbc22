package riskkit

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/load"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

var (
	sheetsSetting     = newSetting[func() (*load.Banks, error)]("Sheets", nil)
	underSetting      = newSetting("Under", Model{})
	volatilitySetting = newSetting("Volatility", 0.0)
	severitySetting   = newSetting("Severity", 1.0)
)

// Sheets gives the banks' balance sheets, which otherwise come from the
// liquidity and leverage ratios. After a bank column, the table has one of:
//
//	liquid_assets, illiquid_assets, senior_liabilities
//	external_assets, external_liabilities
//	capital, and optionally total_assets
//	total_assets, total_liabilities
//
// With any of these or none, it may have external_rate, and volatility or
// equity_volatility. Results then list the banks in its order, including any
// that have no loans. The option reads its source once, however often it is used.
func Sheets(source Source) Option { return sheetsSetting.to(once(source, load.ReadBanks)) }

// Under chooses the contagion model. The default is the paper's.
func Under(m Model) Option { return underSetting.to(m) }

// Volatility is that of the external assets of any bank whose sheet gives none.
func Volatility(sigma float64) Option { return volatilitySetting.to(sigma) }

// Severity scales a shock, from 0 to the default of 1. In the paper's model, a
// shocked bank's return is then (1 − severity)·R.
func Severity(share float64) Option { return severitySetting.to(share) }

// systemOptions are the settings that describe a system, and so are taken by nearly every helper.
func systemOptions() []key {
	return append([]key{sheetsSetting, underSetting, volatilitySetting, severitySetting, afterLossesSetting, exposureCapSetting}, fundingOptions()...)
}

func stressOptions() []key { return append(systemOptions(), workersSetting, progressSetting) }

// A system is a network with its balance sheets and model, ready to be shocked.
type system struct {
	contagion.System
	settings
	calm    *contagion.Calm // the system cleared without any shock, from which every shock starts
	notes   note.List
	further network.Further // the columns of the balance sheets that only some models use
}

// newSystem applies the options to a network, refusing any whose setting is not allowed, and clears it without a shock.
func newSystem(ctx context.Context, p Params, n *Network, options []Option, allowed ...key) (*system, error) {
	if n.Size() == 0 {
		return nil, errNoBanks
	}
	s, err := newSystemOrBanks(ctx, p, n, options, allowed...)
	if err == nil && slices.Contains(allowed, key(underSetting)) {
		s.noteFunding()
	}
	return s, err
}

// newSystemOrBanks also takes a nil network, for the banks of the option Sheets without any loans.
func newSystemOrBanks(ctx context.Context, p Params, n *Network, options []Option, allowed ...key) (*system, error) {
	settings, err := configure(options, allowed...)
	if err = cmp.Or(err, p.Validate()); err != nil {
		return nil, err
	}
	if n.Size() == 0 && !sheetsSetting.given(settings) {
		return nil, errNoBanks
	}
	s := &system{settings: settings, notes: slices.Clip(n.inner().Notes), System: contagion.System{
		Net: n.inner(), Params: p, Model: underSetting.in(settings).m, Severity: severitySetting.in(settings), FromRatios: true,
	}}
	if sheetsSetting.given(settings) {
		banks, err := sheetsSetting.in(settings)()
		if err != nil {
			return nil, err
		}
		sheets, err := banks.Apply(s.Net, p)
		if err != nil {
			return nil, err
		}
		if sheets.Incomplete && n.Size() == 0 {
			return nil, note.Errorf(note.Place{}, "without loans, the balance sheets need every bank's total_assets").
				Offer("to name their column", note.Option("--banks-column total_assets=NAME", `banks.Column("total_assets", NAME)`))
		}
		s.Net, s.Sheets, s.FromRatios, s.notes = sheets.Net, sheets.Sheets, sheets.FromRatios, append(s.notes, sheets.Notes...)
		s.further = sheets.Further
	}
	if err := s.checkMemory(setUpBytes); err != nil {
		return nil, err
	}
	s.Funding = settings.funding(s.further)
	if volatilitySetting.given(settings) {
		if err := s.fillVolatility(volatilitySetting.in(settings)); err != nil {
			return nil, err
		}
		// The volatility is unused only if the model is known not to need it, and the helper draws no random scenarios.
		// A helper that draws them is one that allows Trials.
		builtIn := slices.ContainsFunc(Models(), func(m Model) bool { return m.m.Name == s.Model.Name })
		if (builtIn || s.Model.IsPaper()) && !s.Model.NeedsVolatility() && !slices.Contains(allowed, key(trialsSetting)) {
			s.notes.Add(note.Unused, "does not apply to the %s model, so it has no effect.", underSetting.in(settings)).
				Concerning(note.Option("--volatility", "The Volatility option"))
		}
	}
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if err := s.whatIf(); err != nil {
		return nil, err
	}
	if s.calm, err = s.Calm(ctx); err != nil {
		return nil, err
	}
	if failed := s.calm.Failed(); failed != nil {
		s.notes.Add(note.FailedAtStart, "These fail without any shock: %s.", words.List(failed))
	}
	return s, nil
}

// fillVolatility gives sigma to every bank whose balance sheet has no volatility.
func (s *system) fillVolatility(sigma float64) error {
	if sigma < 0 || network.CheckAmount(sigma) != nil {
		return fmt.Errorf("volatility = %v: it must be a finite number, and not negative", sigma)
	}
	s.Sheets = each(s.Net.Size(), func(bank int) contagion.Sheet {
		sheet := s.Sheet(int32(bank))
		if math.IsNaN(sheet.Volatility) {
			sheet.Volatility = sigma
		}
		return sheet
	})
	return nil
}
