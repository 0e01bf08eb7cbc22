package playground

import (
	"cmp"
	"context"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/model"
	"example.com/systemicrisk/riskkit/theory"
)

// A cascade is what a scene's shock does.
type cascade struct {
	CriticalDegree *float64  `json:"criticalDegree"` // k*, or nil if it is infinite
	Cushions       []float64 `json:"cushions"`       // the loss that each bank can take
	Rounds         []round   `json:"rounds"`         // the last is where the cascade ends
	Verdict        *verdict  `json:"verdict"`        // on the scene's puzzle, if it has one
}

// A round has an entry for each bank.
type round struct {
	Failed   []bool    `json:"failed"`
	Losses   []float64 `json:"losses"` // on the loans that it made
	Unpaid   []float64 `json:"unpaid"` // the share of its debt
	Failures int       `json:"failures"`
}

func (c cascade) end() round { return c.Rounds[len(c.Rounds)-1] }

func clearScene(ctx context.Context, s scene) (c cascade, err error) {
	if c, err = follow(ctx, s); err != nil || s.Puzzle == "" {
		return c, err
	}
	v, err := judge(ctx, s, c.end())
	c.Verdict = &v
	return c, err
}

// mostRounds are enough to watch. A longer cascade then jumps to its end.
const mostRounds = 30

// follow calls the solver behind riskkit.Rounds itself, since making that function's table would take most of the time.
func follow(ctx context.Context, s scene) (c cascade, err error) {
	p := model.Params(s.Params)
	net, err := s.network()
	critical, paramsErr := criticalDegree(p)
	if err = cmp.Or(err, paramsErr); err != nil {
		return c, err
	}
	hits := make([]contagion.Hit, net.Size())
	if s.Shocked != noBank {
		hits[s.Shocked].Share = 1
	}
	system := contagion.System{Net: net, Params: p, Severity: 1, FromRatios: true}
	rounds, _, err := system.Rounds(ctx, hits, mostRounds)
	if err != nil {
		return c, err
	}
	c.CriticalDegree = critical
	for _, degree := range net.Lent {
		c.Cushions = append(c.Cushions, degree*p.Cushion())
	}
	for _, outcomes := range rounds {
		var r round
		for i, o := range outcomes {
			r.Failed, r.Losses, r.Unpaid = append(r.Failed, o.Failed), append(r.Losses, o.Loss), append(r.Unpaid, 1-o.Value)
			if o.Failed && i != s.Shocked {
				r.Failures++
			}
		}
		c.Rounds = append(c.Rounds, r)
	}
	// Once the last bank has been reached and the last has failed, the rounds only refine the amounts.
	end := c.end()
	c.Rounds = append(c.Rounds[:slices.IndexFunc(c.Rounds, end.looksLike)], end)
	return c, nil
}

// criticalDegree returns nil for a k* that is infinite, which JSON cannot hold.
func criticalDegree(p model.Params) (*float64, error) {
	k, err := theory.CriticalDegree(p, 1)
	if math.IsInf(k, 0) {
		return nil, err
	}
	return &k, err
}

// looksLike reports whether the same banks have failed, and the same have taken a loss.
func (r round) looksLike(other round) bool {
	return slices.Equal(r.Failed, other.Failed) &&
		slices.EqualFunc(r.Losses, other.Losses, func(a, b float64) bool { return (a > 0) == (b > 0) })
}
