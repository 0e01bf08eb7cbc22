package contagion

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/model"
)

// Capital is what each bank must raise so that no other bank's shock fells it.
// New capital is held as external assets. A tie fails, so a bank that is Lacking needs any amount above Added.
type Capital struct {
	Added, Liquidity []float64
	Lacking          []bool
	// Worst is the bank whose shock costs this one most once all have their capital, or -1 if none costs it
	// anything. For a bank that lacks only liquidity, it is the one whose withdrawals are greatest.
	Worst     []int32
	WorstLoss []float64

	Least bool // no smaller total would do
	Tight bool // no bank could do with less, unless another had more
}

// Buffer returns the loss that fells a bank which is not itself shocked.
func (s *System) Buffer(bank int32) float64 {
	if !s.Model.IsPaper() {
		return s.book(bank, Hit{}).InitialEquity - s.Minimum(bank)
	}
	sheet := s.Sheet(bank)
	buffer := paperSlack(s.Params.InterbankRate, sheet, Hit{})
	if sheet.Illiquid > 0 {
		buffer += s.Owed(bank) + sheet.Illiquid
	}
	return buffer
}

// LeastCapital finds capital that stops every single shock from felling another bank, and confirms it by a stress test.
//
// In most models a bank that has not failed pays in full. There is then no second round, and each
// bank need only survive its worst single debtor. In the others, whole cascades must be followed.
func (s *System) LeastCapital(ctx context.Context, job parallel.Job) (*Capital, error) {
	n, spreads := s.Net.Size(), s.SurvivorsPassOnLosses()
	// Each try of whole cascades visits every bank for every shock, and at worst every loan.
	const mostBanks, work, fewestTries, mostTries = 20_000, 1e11, 8, 300
	if spreads && n > mostBanks {
		return nil, fmt.Errorf("%s are too many: under this model, banks pass on losses before they fail, "+
			"and the search for capital takes at most %s; use cascade, eisenberg-noe or credit-funding",
			words.Count(n, "bank"), words.Number(mostBanks))
	}
	search := &capitalSearch{System: s}
	first, err := search.settle(ctx, parallel.Job{Workers: job.Workers}, search.firstRound, make([]float64, n), mostTries)
	if err != nil {
		return nil, err
	}
	found := first
	if spreads {
		tries := min(mostTries, max(fewestTries, work/float64(n)/float64(n+len(s.Net.Creditors))))
		searching := n * 9 / 10 // of the progress, which leaves a tenth for confirming
		whole := job.Phase(0, searching, int(tries)*n)
		job = job.Phase(searching, n, n)
		if found, err = search.settle(ctx, whole, search.wholeCascades, first.Added, int(tries)); err != nil {
			return nil, err
		}
	}
	if found, err = search.confirm(ctx, job, found); err != nil {
		return nil, err
	}
	total := floats.Sum(found.Added)
	found.Least = total == 0 || first.Tight && total <= floats.Sum(first.Added)*(1+settled) && s.firstRoundIsLeast(first)
	found.Tight = found.Least || found.Tight && !s.Model.Once
	return found, nil
}

// settled is the share of a bank's capital, old and new, within which two tries agree.
const settled = 1e-11

// SurvivorsPassOnLosses reports whether a bank that has not failed may still cost its lenders something.
func (s *System) SurvivorsPassOnLosses() bool {
	if s.Model.IsPaper() {
		return slices.ContainsFunc(s.Sheets, func(sheet Sheet) bool { return sheet.Illiquid > 0 })
	}
	return s.Model.marksDown()
}

// firstRoundIsLeast reports whether nothing cheaper than c meets even the first round's losses.
//
// The only way to spend less is to strengthen a debtor, so that its shock costs its lenders less. That cannot
// work if a full shock takes any new capital with it. Nor can it if a unit of a debtor's capital spares its lenders
// at most a unit in all, unless the debtor needs capital itself, so that one unit would do two jobs.
func (s *System) firstRoundIsLeast(c *Capital) bool {
	switch {
	case s.Severity == 1 && !s.Model.IsPaper():
		return s.Model.line != nil || s.Model.volatility
	case !s.Model.IsPaper() && !s.Model.SharesAll():
		return false
	}
	for bank, worst := range c.Worst {
		if c.Added[bank] > 0 && worst >= 0 && c.Added[worst] > 0 {
			return false
		}
	}
	return true
}

type capitalSearch struct {
	*System
	job parallel.Job // of the try in hand
}

// A measure finds each bank's worst loss and lack of liquidity, if the banks had some more capital.
type measure func(ctx context.Context, added []float64) (*Capital, error)

// needs measures the losses, and works out what each bank must add to its present capital to survive them.
func (s *capitalSearch) needs(ctx context.Context, losses measure, added []float64) (*Capital, error) {
	c, err := losses(ctx, added)
	if err != nil {
		return nil, err
	}
	for bank := range int32(len(added)) {
		if c.Lacking[bank] = c.WorstLoss[bank] >= s.terms(bank, false).Fail; c.Lacking[bank] {
			c.Added[bank] = max(0, less(c.WorstLoss[bank], s.Buffer(bank), model.Tolerance*s.Assets(bank)))
		}
	}
	return c, ctx.Err()
}

// settle looks for capital that is exactly what the banks need once they have it. More capital means smaller
// needs, so going straight to the last try's needs may swing to and fro. Each try therefore goes only a step of
// the way, and the steps shrink when the gap grows. For the same reason, it is always enough to give each bank
// the greater of what a try gave it and what it then needed. If no try settles, the cheapest of those is the answer.
// The job's progress counts every bank in every try.
func (s *capitalSearch) settle(ctx context.Context, job parallel.Job, losses measure, start []float64, tries int) (best *Capital, err error) {
	const shrink, grow = 0.5, 1.1
	// Steps this short are closing in on a tipping point, where needs jump and no try can settle.
	const shortest = 1e-5
	added, step, before := slices.Clone(start), 1.0, math.Inf(1)
	for try := range tries {
		s.job = job.Phase(try*len(added), (try+1)*len(added), len(added))
		c, err := s.needs(ctx, losses, added)
		if err != nil {
			return nil, err
		}
		if distance := floats.Distance(c.Added, added, 1); distance < before {
			step, before = min(1, step*grow), distance
		} else {
			step, before = step*shrink, distance
		}
		c.Tight = true
		for bank, need := range c.Added {
			gap := need - added[bank]
			c.Tight = c.Tight && math.Abs(gap) <= settled*(math.Abs(s.Buffer(int32(bank)))+need)
			if c.Lacking[bank] || added[bank] > settled*s.Assets(int32(bank)) {
				c.Added[bank], c.Lacking[bank] = max(need, added[bank]), true
			}
			added[bank] += step * gap
		}
		if c.Tight {
			return c, nil
		}
		if best == nil || floats.Sum(c.Added) < floats.Sum(best.Added) {
			best = c
		}
		if step < shortest {
			break
		}
	}
	return best, nil
}

// confirm stresses the system with the new capital. Where each bank sends once, more
// capital can add to another bank's losses, so the amounts may have to rise a few times.
func (s *capitalSearch) confirm(ctx context.Context, job parallel.Job, c *Capital) (*Capital, error) {
	const mostRises = 100
	for range mostRises {
		test, err := s.strengthened(s.above(c.Added, c.Lacking), c.Liquidity).Stress(ctx, job)
		if err != nil || slices.Max(test.Failures) == 0 {
			return c, err
		}
		more, err := s.needs(ctx, s.wholeCascades, c.Added)
		if err != nil {
			return nil, err
		}
		for bank, added := range c.Added {
			more.Added[bank], more.Lacking[bank] = max(more.Added[bank], added), more.Lacking[bank] || c.Lacking[bank]
		}
		more.Liquidity, job.Progress, c = c.Liquidity, nil, more
	}
	return nil, errors.New("no capital was found that stops every failure under this model")
}

// above raises the amounts of the banks that lack capital by just enough to break a tie.
func (s *capitalSearch) above(added []float64, lacking []bool) []float64 {
	const ties = 8
	out := slices.Clone(added)
	for bank := range int32(len(out)) {
		if out[bank] > 0 || lacking != nil && lacking[bank] {
			out[bank] += ties * model.Tolerance * (max(s.Assets(bank), s.Owed(bank)) + out[bank])
		}
	}
	return out
}

// UniformLeverage returns the one leverage ratio for all banks that does the job of c, or NaN if there is none.
// Like c, it leaves the lack of liquidity to be met otherwise.
func (s *System) UniformLeverage(ctx context.Context, job parallel.Job, c *Capital) (ratio float64, err error) {
	switch {
	case s.Model.Once:
		return math.NaN(), nil
	case !s.Model.outright || s.Model.DebtRank || s.Severity < 1:
		ratio, _, err = s.strengthened(make([]float64, len(c.Added)), c.Liquidity).WorstLeverage(ctx, job, 0)
		return ratio, err
	}
	// A failure costs the same whatever the capital, so the ratio is that of the neediest bank. A ratio of 0 would ask for nothing.
	for bank := range int32(len(c.Added)) {
		if sheet := s.Sheet(bank); c.Lacking[bank] {
			ratio = max(ratio, floorAt(1), (sheet.Capital()+c.Added[bank])/sheet.Assets())
		}
	}
	if !(ratio < 1) {
		return math.NaN(), nil
	}
	return ratio, nil
}
