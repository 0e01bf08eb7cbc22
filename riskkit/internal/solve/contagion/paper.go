package contagion

import (
	"math"

	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/model"
)

// never is how a bank with an empty balance sheet responds: it cannot fail.
var never = clearing.Terms{Start: math.Inf(1), Fail: math.Inf(1)}

// paperSlack is what a bank would have left of its liquid funds if all its
// debtors and it repaid in full. The full shock sets its return to 0.
func paperSlack(r float64, s Sheet, hit Hit) float64 {
	profit := (s.Rate*(1-hit.Share) - 1) * (s.Borrowed + max(s.Senior, 0))
	return profit + s.Liquid - hit.Loss - s.Senior + r*(s.Lent-s.Borrowed)
}

// PaperTerms is the repayment rule of Smerlak et al. (2015), at interbank rate r.
// A bank passes on whatever it loses beyond its slack. Illiquid assets cannot be
// used to pay, so they keep its net worth positive until it pays nothing and its
// senior debt has eaten them too. A tie pays in full, and fails.
func PaperTerms(r float64, s Sheet, hit Hit) clearing.Terms {
	owed := r * s.Borrowed
	size := max(s.Assets(), owed)
	if size == 0 && s.Senior <= 0 && hit.Loss == 0 {
		return never
	}
	slack, tie := paperSlack(r, s, hit), model.Tolerance*size
	t := clearing.Terms{Start: math.Inf(1), Fail: slack - tie}
	if s.Illiquid > 0 {
		t.Fail += owed + s.Illiquid
	}
	if s.Borrowed > 0 {
		t.Start, t.Slope = slack+tie, 1/s.Borrowed
		t.Base = -slack * t.Slope
	}
	return t
}

// paperNetWorth is K' after a loss on loans. It is exact where the bank pays
// all that it has, which leaves its illiquid assets and nothing else.
func paperNetWorth(r float64, s Sheet, hit Hit, loss float64) float64 {
	left, owed := paperSlack(r, s, hit)-loss, r*s.Borrowed
	tie := model.Tolerance * max(s.Assets(), owed)
	switch {
	case left > tie:
		return s.Illiquid + left
	case left+owed < -tie:
		return s.Illiquid + left + owed
	}
	return s.Illiquid
}
