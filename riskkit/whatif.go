package riskkit

import (
	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

var (
	afterLossesSetting = newSetting("AfterLosses", Shock{})
	exposureCapSetting = newSetting("ExposureCap", 0.0)
)

// AfterLosses books some losses before any shock, from a table of bank and
// external_asset_loss. It is the same as taking them off the banks' external
// assets and capital in the balance sheets, so [Severity] does not scale them.
func AfterLosses(source Source) Option { return afterLossesSetting.to(Losses(source)) }

// ExposureCap limits what any bank lends another, over all layers, to a share of
// its own capital, after any [AfterLosses]. The excess is repaid in cash: the
// lender holds it as external assets, and the borrower raises it from outside
// creditors. So no bank's capital, assets or debt changes.
func ExposureCap(share float64) Option { return exposureCapSetting.to(share) }

// whatIf books the losses and applies the cap.
func (s *system) whatIf() error {
	if afterLossesSetting.given(s.settings) {
		hits, err := s.losses(afterLossesSetting.in(s.settings), 1)
		if err != nil {
			return err
		}
		if err := s.Book(hits); err != nil {
			return err
		}
	}
	if !exposureCapSetting.given(s.settings) {
		return nil
	}
	capped, err := s.Capped(exposureCapSetting.in(s.settings))
	if err != nil {
		return err
	}
	cut := 0
	for loan := range s.Net.All() {
		if at, ok := capped.Net.Position(loan.Lender, loan.Borrower); !ok || capped.Net.Amount(at) < loan.Amount {
			cut++
		}
	}
	where := "The cap"
	if s.Net.Notes.Has(note.Reconstructed) {
		where = "In one reconstructed network, the cap"
	}
	if cut == 0 {
		s.notes.Add(note.Plain, "%s cuts no exposure.", where)
	} else {
		s.notes.Add(note.Plain, "%s cuts %s of %s, and has %.3g%% of all lending repaid in cash.", where,
			words.Number(cut), words.Count(len(s.Net.Creditors), "exposure"),
			100*(1-floats.Sum(capped.Net.Lent)/floats.Sum(s.Net.Lent)))
	}
	s.System = *capped
	return nil
}
