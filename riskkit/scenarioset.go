package riskkit

import (
	"errors"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/load"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/scenarios"
)

// A ScenarioSet is many equally likely shocks, each to all banks at once. See [Scenarios].
type ScenarioSet struct {
	options []key // those that apply only to this kind of set
	prepare func(*system) (set scenarios.Set, names []string, err error)
}

// RandomScenarios turn each bank's external assets e into
//
//	e·exp(σ·Z − σ²/2),  Z = √ρ·M + √(1 − ρ)·ε
//
// where σ is its volatility, ρ the correlation, from 0 to 1, M a standard normal
// draw common to all banks, and ε its own. A bank's draws follow its name, not
// its place in a table. [Merton] and [BlackCox] are refused, because they
// already average over these moves.
func RandomScenarios(correlation float64) ScenarioSet {
	return ScenarioSet{[]key{trialsSetting, seedSetting}, func(s *system) (scenarios.Set, []string, error) {
		if severitySetting.given(s.settings) {
			return nil, nil, errors.New("a severity does not apply to random scenarios: their size is the banks' volatility")
		}
		if bank := slices.IndexFunc(s.Sheets, func(sheet contagion.Sheet) bool { return sheet.Volatility >= 1 }); bank >= 0 {
			s.notes.Add(note.Units, "%s has a volatility of %v; volatilities are shares, so 2%% is 0.02.", words.Quote(s.Net.Names[bank]), s.Sheets[bank].Volatility)
		}
		set, err := scenarios.NewCorrelated(&s.System, correlation, trialsSetting.in(s.settings), seedSetting.in(s.settings))
		return set, nil, err
	}}
}

// ListedScenarios reads a table of scenario, bank and external_asset_loss. A
// negative loss is a gain, and a bank that a scenario leaves out loses nothing.
// Each scenario is cleared as [Losses] would be, under any model.
func ListedScenarios(source Source) ScenarioSet {
	return ScenarioSet{prepare: func(s *system) (scenarios.Set, []string, error) {
		t, err := load.ReadTable(source.input(), load.Scenarios, s.Net)
		if err != nil {
			return nil, nil, err
		}
		set := make(scenarios.Listed, len(t.Labels))
		for i, scenario := range t.Label {
			loss := scenarios.Loss{Bank: t.Bank[i], Amount: s.Severity * t.Amount[i]}
			if err := s.CheckHit(loss.Bank, contagion.Hit{Loss: loss.Amount}); err != nil {
				return nil, nil, t.Errorf(i, "in scenario %s, %w", words.Quote(t.Labels[scenario]), err)
			}
			set[scenario] = append(set[scenario], loss)
		}
		if len(set) == 0 {
			return nil, nil, errors.New("the table of scenarios has none")
		}
		s.notes = append(s.notes, t.Notes...)
		s.notes.Add(note.Plain, "%s, each taken as equally likely; intervals and standard errors mean something only if they are a random sample.", words.Count(len(set), "scenario"))
		return set, t.Labels, nil
	}}
}
