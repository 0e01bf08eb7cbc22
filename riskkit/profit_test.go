package riskkit

import (
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
)

// Birch lends 48 to Alder against a capital of 30. Its profit of 2% on debts of 970 is 19.4, and that saves it.
func TestEveryHelperSaysWhenTheProfitSavesABank(t *testing.T) {
	net, _ := FromLoans([]Loan{{"Birch", "Alder", 48}})
	csv := func(text string) Source { s, _ := Source{Reader: strings.NewReader(text)}.Load(); return s }
	ctx, shock := t.Context(), Fail("Alder")
	for name, helper := range map[string]func(Params, ...Option) (*frame.Frame, error){
		"Clear":        func(p Params, o ...Option) (*frame.Frame, error) { return Clear(ctx, p, net, shock, o...) },
		"Rounds":       func(p Params, o ...Option) (*frame.Frame, error) { return Rounds(ctx, p, net, shock, o...) },
		"Stress":       func(p Params, o ...Option) (*frame.Frame, error) { return Stress(ctx, p, net, o...) },
		"Cascades":     func(p Params, o ...Option) (*frame.Frame, error) { return Cascades(ctx, p, net, o...) },
		"MinLeverage":  func(p Params, o ...Option) (*frame.Frame, error) { return MinLeverage(ctx, p, net, 0, o...) },
		"LeastCapital": func(p Params, o ...Option) (*frame.Frame, error) { return LeastCapital(ctx, p, net, o...) },
		"Attribute":    func(p Params, o ...Option) (*frame.Frame, error) { return Attribute(ctx, p, net, shock, o...) },
		"Scenarios": func(p Params, o ...Option) (*frame.Frame, error) {
			return Scenarios(ctx, p, net, ListedScenarios(csv("scenario,bank,loss\nslump,Birch,40\n")), o...)
		},
	} {
		noProfit := Paper()
		noProfit.ExternalRate = 1
		for _, c := range []struct {
			p       Params
			capital string
			want    bool
		}{{Paper(), "30", true}, {Paper(), "60", false}, {noProfit, "30", false}} {
			f, err := helper(c.p, Sheets(csv("bank,capital,total_assets\nAlder,30,1000\nBirch,"+c.capital+",1000\n")))
			if err != nil || note.Of(f).Has(note.Profit) != c.want {
				t.Errorf("%s at a rate of %v and a capital of %s: notes %q, error %v", name, c.p.ExternalRate, c.capital, f.Notes(), err)
			} else if said := strings.Join(f.Notes(), " "); c.want && (!strings.Contains(said, `"Birch" from failing. The profit is 65% of its capital`) || !strings.Contains(said, "--external-rate")) {
				t.Errorf("%s says %s", name, said)
			}
		}
	}
}

func TestAVolatilityWithoutEffectGetsANote(t *testing.T) {
	net, _ := FromLoans([]Loan{{"A", "B", 1}})
	for _, m := range Models() {
		f, err := Stress(t.Context(), Paper(), net, Under(m), Volatility(0.1))
		if uses := m.String() == "merton" || m.String() == "black-cox"; err != nil || note.Of(f).Has(note.Unused) == uses {
			t.Errorf("%v: notes %q, error %v", m, f.Notes(), err)
		}
	}
}
