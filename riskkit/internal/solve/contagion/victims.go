package contagion

import (
	"cmp"
	"context"
	"slices"
	"unsafe"

	"example.com/systemicrisk/riskkit/internal/base/memory"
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
// Nobody knows beforehand how many there are, so it stops if they outgrow the memory.
func (c *Calm) Victims(ctx context.Context, job parallel.Job) ([][]Victim, error) {
	s, calm := &c.system, c.states
	victims, paths := make([][]Victim, s.Net.Size()), s.Paths()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	growth := memory.NewGrowth("listing the rest of the failures")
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
			found := make([]Victim, 0, wanted)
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
			if victims[a.shocked] = found; wanted > 0 && growth.Add(wanted*int(unsafe.Sizeof(Victim{}))) != nil {
				stop()
			}
		}
	})
	return victims, cmp.Or(growth.Err(), err)
}

// TimesFailed gives the field of that name in a [StressTest], from the result of Victims.
func (c *Calm) TimesFailed(victims [][]Victim) []int {
	times := make([]int, len(victims))
	for bank, found := range victims {
		if c.states[bank].Failed {
			times[bank] = len(victims) - 1
		}
		for _, v := range found {
			times[v.Bank]++
		}
	}
	return times
}

func (a *aftermath) victim(bank int32, distance int) Victim {
	v := Victim{Bank: bank, Distance: int32(distance)}
	if a.solver != nil {
		v.Round, v.Cause = a.solver.State(bank).Round, a.solver.State(bank).Cause
	}
	return v
}
