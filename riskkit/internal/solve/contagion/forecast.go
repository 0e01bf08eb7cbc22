package contagion

import (
	"context"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/tipping"
	"example.com/systemicrisk/riskkit/model"
)

// A forecaster is one worker's part in a bisection, under a model that marks debts down. There the least ratio is
// often at or near a tipping point, where tries are slow. So once a range is fairly narrow, it forecasts the answer,
// and tries only the steps on either side of that. A wrong forecast costs time, but cannot change the answer.
//
// A forecast sweeps the whole network dozens of times, while a try visits only the banks that losses reach, and may
// visit each just once. So it forecasts only if the tries that are left would cost more. Costs are counted in visits.
type forecaster struct {
	*bisection
	trial  System
	solver *clearing.Solver
	path   tipping.Path
	usual  stepRange // likely to hold the answers, so that a forecast need wait for no try; it may be empty

	shocked  int32
	solution []clearing.State // at the last step that the solver found to be enough
	solvedAt int32            // that step, or -1
	start    []clearing.State // cuts that are no greater than those of any step still to be tried

	visits  int // to banks, by tries and forecasts alike
	tryCost int // of the last try that was enough, or of any dearer one since; a try that is too little stops early
	price   int // of the next forecast: the least that one takes, and all that this bank's have taken so far
}

// closeByForecasts is close for a model that marks debts down. Forecasts beat batches on any network.
func (b *bisection) closeByForecasts(ctx context.Context, job parallel.Job, banks []int32) error {
	// Step 0 is the same for all banks, so one stress test tries it.
	failing, err := b.failing(ctx, job, banks, 0)
	if err != nil {
		return err
	}
	for _, bank := range failing {
		b.narrow(bank, 0, false)
	}
	for _, bank := range banks {
		if b.ranges[bank].low < 0 {
			b.narrow(bank, 0, true)
		}
	}
	// A few shocks of all sizes go first, to show where the answers lie.
	const pilots = 4
	var first, others []int32
	for i, bank := range largestFirst(failing, b.weakest.Net.Borrowed) {
		if i*pilots/len(failing) >= len(first) {
			first = append(first, bank)
		} else {
			others = append(others, bank)
		}
	}
	if err := b.engine.do(ctx, job, first, b.forecasting(stepRange{})); err != nil {
		return err
	}
	return b.engine.do(ctx, job, others, b.forecasting(b.usualRange(first)))
}

// usualRange returns a range a little wider than some banks' answers, if those are
// close together, as they are where the whole network tips at once. It is empty otherwise, or if no forecast has helped.
func (b *bisection) usualRange(banks []int32) stepRange {
	const closeTogether, wider = 1.2, 0.05
	least, most := math.Inf(1), 0.0
	for _, bank := range banks {
		least, most = min(least, float64(b.ranges[bank].high)), max(most, float64(b.ranges[bank].high))
	}
	if !b.forecastHeld.Load() || most == 0 || most > closeTogether*least {
		return stepRange{}
	}
	return stepRange{int32(least * (1 - wider)), int32(most * (1 + wider))}
}

func (b *bisection) forecasting(usual stepRange) task {
	const bytesPerBank = 300 // a dozen points of the path, and the bank's terms and position
	return task{runs: halvings, bytesPerBank: bytesPerBank, single: func(int) (func(context.Context, int32) error, error) {
		c := &forecaster{bisection: b, trial: b.weakest, usual: usual}
		c.solver = b.solverFor(&c.trial, 0)
		c.rememberTerms()
		c.path.Problem = tipping.Problem{Links: b.engine.links, Allowed: b.target, Cut: c.cut, Spare: c.spare}
		if c.trial.Model.slope != nil {
			c.path.Convex = c.convex
		}
		return c.close, nil
	}}
}

// rememberTerms has the solver work out a bank's terms and position only at its first visit in each try.
func (c *forecaster) rememberTerms() {
	type entry struct {
		floor    float64 // at which the rest holds
		terms    clearing.Terms
		position model.Position
	}
	known, curved := slices.Repeat([]entry{{floor: -1}}, c.trial.Net.Size()), c.solver.Curve != nil
	at := func(bank int32) *entry {
		e := &known[bank]
		if e.floor != c.trial.floor {
			if e.floor, e.terms = c.trial.floor, c.trial.terms(bank, false); curved {
				e.position = c.trial.book(bank, Hit{}).Position
			}
		}
		return e
	}
	c.solver.Terms = func(bank int32) clearing.Terms {
		c.visits++
		return at(bank).terms
	}
	if curved {
		c.solver.Curve = func(bank int32, loss float64, shocked bool) (float64, error) {
			if shocked {
				return c.trial.curve(bank, loss, true)
			}
			return c.trial.ruleCut(at(bank).position, loss)
		}
	}
}

// close narrows a bank's range until it is closed.
func (c *forecaster) close(ctx context.Context, bank int32) (err error) {
	const (
		pause       = 3  // the least number of tries between two forecasts
		nextDoor    = 2  // how many of those go to the steps just below a forecast
		leastSweeps = 50 // about what a forecast takes when all goes well
	)
	c.shocked, c.solvedAt, c.start, c.price = bank, -1, nil, leastSweeps*c.trial.Net.Size()
	r, wait, near := &c.ranges[bank], 0, 0
	if c.usual.open() && c.forecast(ctx, nil, c.usual) {
		wait, near = pause, nextDoor
	}
	for ; err == nil && r.open(); wait, near = wait-1, near-1 {
		if wait <= 0 && c.worthForecasting(*r) {
			if wait = pause; c.forecast(ctx, c.solution, *r) {
				near = nextDoor
			}
		}
		step := r.next()
		if near > 0 {
			step = r.high - 1
		}
		if r.open() {
			err = c.try(ctx, step)
		}
	}
	return err
}

// worthForecasting reports whether a forecast can start from the top of a range, and is likely to beat halving it.
func (c *forecaster) worthForecasting(r stepRange) bool {
	const narrowest = 16 // a range of so few steps is as quickly halved
	width := r.high - r.low
	return c.solvedAt == r.high && narrowest < width && width <= r.high/2 && c.tryCost*r.tries() >= c.price
}

// forecast lowers the top of the bank's range to the forecast step, if it can prove that step to be enough.
// It starts from the top of a range that is likely to hold the answer, where the solution may be known.
func (c *forecaster) forecast(ctx context.Context, solution []clearing.State, likely stepRange) bool {
	r, before := c.ranges[c.shocked], c.visits
	ratio, ok := c.path.Forecast(ctx, solution, floorAt(likely.high), floorAt(likely.low))
	c.price += c.visits - before
	step := math.Ceil(ratio * leverageSteps)
	if !ok || step <= float64(r.low) || step > float64(r.high) || !c.path.Suffices(floorAt(int32(step))) {
		return false
	}
	c.narrow(c.shocked, int32(step), true)
	c.forecastHeld.Store(true)
	if below := c.path.Below(); below != nil {
		c.start = below
	}
	return true
}

// try clears the network at one step, and narrows the range.
func (c *forecaster) try(ctx context.Context, step int32) error {
	c.trial.floor = floorAt(step)
	before := c.visits
	if err := c.solver.Resume(ctx, c.shocked, c.trial.terms(c.shocked, true), c.start); err != nil {
		return err
	}
	enough := c.solver.Failures() <= c.target
	if enough || c.visits-before > c.tryCost {
		c.tryCost = c.visits - before
	}
	if enough {
		c.solution, c.solvedAt = c.solver.AppendReached(c.solution[:0]), step
		if c.trial.Model.builtIn() { // less capital then means greater cuts
			c.start = c.solution
		}
	}
	c.narrow(c.shocked, step, enough)
	return nil
}

func (c *forecaster) cut(ratio float64, bank int32, loss float64) (float64, error) {
	c.visits++
	if c.trial.floor = ratio; c.trial.Model.rule == nil {
		return c.trial.terms(bank, bank == c.shocked).Cut(loss, 1), nil
	}
	return c.trial.curve(bank, loss, bank == c.shocked)
}

func (c *forecaster) spare(ratio float64, bank int32, loss float64) float64 {
	if bank == c.shocked {
		return math.Inf(1) // its failure is not counted
	}
	c.trial.floor = ratio
	return (c.trial.terms(bank, false).Fail - loss) / max(c.trial.Assets(bank), math.SmallestNonzeroFloat64)
}

// convex holds up to the steepest part of a bank's curve, and wherever the curve is flat.
func (c *forecaster) convex(ratio float64, bank int32, from, to float64) bool {
	c.trial.floor = ratio
	if _, reach := c.trial.leastSlope(bank, from, 0, bank == c.shocked); to <= from+reach {
		return true
	}
	before, err := c.cut(ratio, bank, from)
	after, errAfter := c.cut(ratio, bank, to)
	return err == nil && errAfter == nil && before == after
}
