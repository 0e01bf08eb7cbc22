package reconstruct

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// Limit keeps every unknown loan within a share of its lender's capital. Known
// loans stay as they are, so call [Totals.Fix] first. If no network can then meet
// the totals, the error says which banks are the cause and what share would do.
func (t *Totals) Limit(ctx context.Context, capital []float64, share float64) error {
	if !(share > 0 && share <= 1) {
		return fmt.Errorf("max exposure = %v: it is a share of the lender's capital, above 0 and at most 1, such as 0.25 for 25%%", share)
	}
	s, err := t.space(ctx, "any method with a limit on exposures", 0)
	if err != nil {
		return err
	}
	fits := func(share float64) error { return s.fillWithin(ctx, capital, share) }
	if short, ok := errors.AsType[*shortage](fits(share)); ok {
		refusal := note.Errorf(note.Place{}, "the totals do not allow every loan to be within %.4g%% of its lender's "+
			"capital: %s", 100*share, short.detail())
		least := leastShare(share, fits)
		if math.IsNaN(least) {
			return cmp.Or(ctx.Err(), fmt.Errorf("%w; not even a limit of 100%% would do, so check the totals and the "+
				"capital, or leave the limit out", refusal))
		}
		return refusal.Offer("for the tightest limit that they allow",
			note.Option(fmt.Sprint("--max-exposure ", least), fmt.Sprintf("MaxExposure(%v)", least)))
	}
	t.notes.Add(note.Plain, "No unknown loan exceeds %.4g%% of its lender's capital.", 100*share)
	return ctx.Err()
}

// Allows reports whether [Totals.Limit] would accept a limit in place of any present one. It changes nothing.
func (t *Totals) Allows(ctx context.Context, capital []float64, share float64) bool {
	trial := *t
	trial.limits = nil
	s, err := trial.space(ctx, "any method with a limit on exposures", 0)
	return err == nil && s.fillWithin(ctx, capital, share) == nil
}

// fillWithin sets the limits to a share of each lender's capital, and tries to make a network that keeps within them.
func (s *space) fillWithin(ctx context.Context, capital []float64, share float64) error {
	s.limits = make([]float64, len(capital))
	for bank, own := range capital {
		s.limits[bank] = share * max(0, own) / s.sum
	}
	return s.fill(ctx, newSupport(s.n), rand.New(rand.NewPCG(0, 0)))
}

// leastShare finds the least whole percentage that fits, above a share that does not. It is NaN if none up to 1 does.
func leastShare(tooLittle float64, fits func(share float64) error) float64 {
	if fits(1) != nil {
		return math.NaN()
	}
	low, high := int(100*tooLittle), 100
	for high-low > 1 {
		if middle := (low + high) / 2; fits(float64(middle)/100) == nil {
			high = middle
		} else {
			low = middle
		}
	}
	return float64(high) / 100
}

// limit is the most that an unknown loan between two nodes may be.
func (s *space) limit(u, v int32) float64 {
	if s.limits == nil {
		return math.Inf(1)
	}
	return s.limits[min(u, v)]
}

// hasRoom reports whether a pair is open, and its loan can grow by more than rounding.
func (s *space) hasRoom(x *support, u, v int32) bool {
	return s.isOpen(u, v) && (s.limits == nil || x.cell(u, v).amount < s.limit(u, v)*(1-dust))
}

// A shortage is some banks that must lend, or borrow, more than they can.
type shortage struct {
	banks      []string
	own, other string // what they do, and what their partners do
	need, room float64
}

func (e *shortage) Error() string {
	return fmt.Sprintf("the totals are infeasible: beyond any known loans, %s must %s %.12g, but the banks that are free "+
		"to take the other side %s only %.12g",
		words.List(e.banks), e.own, e.need, e.other, e.room)
}

func (e *shortage) detail() string {
	return fmt.Sprintf("%s must %s %.6g, and could then %[2]s only %.6[4]g", words.List(e.banks), e.own, e.need, e.room)
}

// shortage explains a search that reached no partner with anything left. The peers are the nodes that it reached on its
// own side. At most they can have the whole totals of the partners that it reached, and a loan at the limit with each
// of the others.
func (f *filler) shortage(peers, partners []int32) *shortage {
	e := &shortage{}
	e.own, e.other = f.verbs(peers[0])
	for _, node := range partners {
		e.room += f.rest[node] * f.sum
	}
	for _, node := range slices.Sorted(slices.Values(peers)) {
		e.banks, e.need = append(e.banks, f.name(node)), e.need+f.rest[node]*f.sum
		for _, partner := range f.x.partners[node] {
			if f.from[partner] < 0 {
				e.room += f.x.cell(node, partner).amount * f.sum
			}
		}
	}
	return e
}
