package explore

import (
	"errors"
	"fmt"
	"image/color"
	"math"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/draw/chart"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/model"
)

// A Sheet is one bank's balance sheet before any loss.
type Sheet struct {
	Lent, Borrowed   float64 // to and from other banks
	Liquid, Illiquid float64 // its other assets; only the liquid ones can pay a debt
	Senior           float64 // liabilities that are paid before other banks; negative if f < Λ
}

// RatioSheet is the balance sheet that the liquidity and leverage ratios give a bank.
func RatioSheet(p model.Params, lent, borrowed float64) Sheet {
	s := contagion.RatioSheet(p, lent, borrowed)
	return Sheet{Lent: s.Lent, Borrowed: s.Borrowed, Liquid: s.Liquid, Illiquid: s.Illiquid, Senior: s.Senior}
}

func (s Sheet) check() error {
	for i, amount := range []float64{s.Lent, s.Borrowed, s.Liquid, s.Illiquid, math.Abs(s.Senior)} {
		if !(amount >= 0 && amount < 1e100) {
			return fmt.Errorf("the sheet has %s = %v: amounts must be finite, and only Senior may be negative",
				[]string{"Lent", "Borrowed", "Liquid", "Illiquid", "Senior"}[i], amount)
		}
	}
	if s.Borrowed < 1e-100 {
		return errors.New("the sheet has borrowed nothing from other banks, so it has no repayment to explore")
	}
	return nil
}

// BalanceSheet draws one bank's accounts under the paper's model, as a waterfall
// from its liquid assets to what it repays other banks. A slider, for the column
// loss, takes it from full repayment through partial to complete default. The
// loss may be on its loans or outside the network; the bank pays the same.
//
// Its table has loss, available (what is left for other banks, which may be
// negative), owed, repaid, net_worth and status, as in riskkit.Clear.
func BalanceSheet(p model.Params, s Sheet) *Explorer {
	w := &waterfall{Sheet: s, profit: (p.ExternalRate - 1) * (s.Borrowed + max(s.Senior, 0)),
		due: p.InterbankRate * s.Lent, owed: p.InterbankRate * s.Borrowed}
	e := &Explorer{view: w}
	if e.fail(p.Validate()).fail(s.check()).err != nil {
		return e
	}
	// The slider runs a quarter beyond the loss that leaves nothing, in at most 150 round steps.
	reach := 1.25 * max(w.after(0).available, w.owed/2)
	step := chart.RoundStep(reach, 150)
	slider := &control{column: "loss", label: "Loss", slider: true}
	for i := range int(math.Ceil(reach/step)) + 1 {
		a := w.after(chart.Rounded(float64(i)*step, 12))
		const repaidAtFirst = 0.6 // the slider starts in a partial default, where every bar has something to show
		if w.accounts = append(w.accounts, a); a.available >= repaidAtFirst*w.owed {
			slider.start = i
		}
	}
	slider.levels = numberLevels(each(len(w.accounts), func(i int) float64 { return w.accounts[i].loss }))
	e.controls = controls{slider}
	return e
}

// A waterfall is the view of [BalanceSheet].
type waterfall struct {
	Sheet
	profit, due, owed float64   // on its investment; from its debtors; and to other banks, with interest
	accounts          []account // for each step of the slider
}

// An account is the bank's position after a loss.
type account struct {
	loss, available, repaid, netWorth float64
	status                            int // in statuses
}

var statuses = []struct {
	name, title string
	colour      color.NRGBA
}{
	{"full", "Full repayment", chart.Green}, {"partial", "Partial default", chart.Orange},
	{"complete", "Complete default", chart.Vermilion},
}

// after works out the bank's position after a loss. An amount within rounding error of what it owes, or of 0, counts as
// exactly that, as it does in the solver.
func (w *waterfall) after(loss float64) account {
	a := account{loss: loss, available: w.Liquid + w.profit + w.due - loss - w.Senior}
	tie := model.Tolerance * max(w.Lent+w.Liquid+w.Illiquid, w.owed)
	switch {
	case math.Abs(a.available-w.owed) <= tie:
		a.available = w.owed
	case math.Abs(a.available) <= tie:
		a.available = 0
	}
	a.repaid = max(0, min(w.owed, a.available))
	if a.netWorth = a.available - a.repaid + w.Illiquid; a.repaid == 0 {
		a.status = 2
	} else if a.repaid < w.owed {
		a.status = 1
	}
	return a
}

// A step is one bar of the waterfall.
type step struct {
	label        string
	colour       color.NRGBA
	from, amount float64
}

func (s step) to() float64 { return s.from + s.amount }

// steps gives the bars. The first five add up to the sixth, and the last ones lead on to net worth.
func (w *waterfall) steps(a account) (steps []step) {
	level := 0.0
	add := func(label string, colour color.NRGBA, amount float64) {
		steps, level = append(steps, step{label, colour, level, amount}), level+amount
	}
	add("Liquid\nassets", chart.Sky, w.Liquid)
	add("Investment\nprofit", chart.Sky, w.profit)
	add("Due from\ndebtors", chart.Sky, w.due)
	add("Senior\nliabilities", chart.Grey, -w.Senior)
	add("Loss", chart.Ink, -a.loss)
	level = 0
	add("Available\nfor banks", chart.Blue, a.available)
	add("Repaid to\nbanks", chart.Purple, -a.repaid)
	if w.Illiquid > 0 {
		add("Illiquid\nassets", chart.Sky, w.Illiquid)
	}
	return append(steps, step{"Net worth\nafterwards", chart.Blue, 0, a.netWorth})
}

// extent spans every bar at every loss, with room for the amounts.
func (w *waterfall) extent() chart.Extent {
	levels := []float64{0, w.owed}
	for _, a := range w.accounts {
		for _, s := range w.steps(a) {
			levels = append(levels, s.from, s.to())
		}
	}
	e := chart.ExtentOf(levels...)
	room := (e.High - e.Low) / 100
	return chart.Extent{Low: chart.Rounded(e.Low-4*room, 4), High: chart.Rounded(max(e.High+16*room, w.owed+24*room), 4)}
}

// zones returns, for each status, the stretch of the axis in which the available amount then lies.
func (w *waterfall) zones() []chart.Extent {
	e := w.extent()
	return []chart.Extent{{Low: w.owed, High: e.High}, {Low: 0, High: w.owed}, {Low: e.Low, High: 0}}
}

func (w *waterfall) summary() string { return "What a bank can repay after a loss" }

func (w *waterfall) table() *frame.Frame {
	columns := []string{"loss", "available", "owed", "repaid", "net_worth", "status"}
	return frame.FromRows(columns, each(len(w.accounts), func(i int) []any {
		a := w.accounts[i]
		return []any{a.loss, a.available, w.owed, a.repaid, a.netWorth, statuses[a.status].name}
	}))
}
