package contagion

import (
	"cmp"
	"context"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/parallel"
	"example.com/systemicrisk/riskkit/internal/solve/funding"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A Victim is a bank that a shock brings down, and how many loans away it is.
// Only the credit-funding model has the round and the cause of its failure.
type Victim struct {
	Bank, Distance, Round int32
	Cause                 funding.Cause
}

// Victims lists, for each bank, the others that fail because it is shocked, nearest first.
func (c *Calm) Victims(ctx context.Context, job parallel.Job) ([][]Victim, error) {
	s, calm := &c.system, c.states
	victims, paths := make([][]Victim, s.Net.Size()), s.Paths()
	err := c.eachShock(ctx, job, s.allBanks(), func() recorder {
		search, felled := network.NewSearch(paths), make([]bool, len(calm))
		return func(a *aftermath) {
			wanted := 0
			for _, now := range a.states {
				if now.Bank != a.shocked && now.Failed && !calm[now.Bank].Failed {
					felled[now.Bank] = true
					wanted++
				}
			}
			var found []Victim
			search.From([]int32{a.shocked}, func(bank int32, distance int) bool {
				if felled[bank] {
					found = append(found, a.victim(bank, distance))
				}
				return len(found) < wanted
			})
			for _, now := range a.states {
				felled[now.Bank] = false
			}
			slices.SortFunc(found, func(a, b Victim) int {
				return cmp.Or(cmp.Compare(a.Round, b.Round), cmp.Compare(a.Distance, b.Distance), cmp.Compare(a.Bank, b.Bank))
			})
			victims[a.shocked] = found
		}
	})
	return victims, err
}

func (a *aftermath) victim(bank int32, distance int) Victim {
	v := Victim{Bank: bank, Distance: int32(distance)}
	if a.solver != nil {
		v.Round, v.Cause = a.solver.State(bank).Round, a.solver.State(bank).Cause
	}
	return v
}
