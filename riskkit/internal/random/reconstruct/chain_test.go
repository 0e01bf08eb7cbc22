package reconstruct

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// chainAt returns a chain that stands at a network, whose amounts it takes as they are. One pair is closed.
func chainAt(x *mat.Dense, l law, limits []float64, closed [2]int32, number uint64) *chain {
	n := int32(x.RawMatrix().Rows)
	s := &space{Totals: &Totals{limits: limits}, n: n, rest: make([]float64, 2*n), open: newPairSet(2 * n)}
	start := newSupport(n)
	for u := range n {
		for j := range n {
			open := u != j && [2]int32{u, j} != closed
			if s.open.set(u, n+j, open); open && x.At(int(u), int(j)) > 0 {
				start.link(u, n+j).amount = x.At(int(u), int(j))
			}
		}
	}
	for node := range s.rest {
		s.rest[node] = start.sum(int32(node))
	}
	c := s.chainFrom(start, l)
	c.random.Seed(number, 1)
	return c
}

func TestEveryMoveKeepsThePosterior(t *testing.T) { everyMoveKeepsThePosterior(t, 4000) }

// A network from the prior is also a draw from its own posterior, so after any moves it must still be a draw from the
// prior. No quantity may then drift on average. This needs no burn-in, so it can test each kind of move on its own, on
// enough networks to show a weight that is slightly wrong.
func everyMoveKeepsThePosterior(t *testing.T, networks int) {
	const n, mostErrors = 6, 4
	fitness := []float64{4, 2, 1, 1, 0.3, 2, 1, 3, 0.5, 2, 1, 0.4}
	names := []string{"loans", "sum of squares", "sum of squared degrees", "tilt towards large pairs"}
	measure := func(c *chain) (values [4]float64) {
		for node, loans := range c.x.of {
			values[2] += float64(len(loans) * len(loans))
			for _, loan := range loans {
				amount := c.x.amount(loan)
				values[0]++
				values[1] += amount * amount
				values[3] += amount * fitness[node] * fitness[c.x.partner(int32(node), loan)]
			}
		}
		return values
	}
	for prior, p := range map[string]struct {
		law
		limits []float64
	}{
		"uniform":          {law{half: 1.5, scale: 2}, nil},
		"by size":          {law{fitness: fitness, half: 2, scale: 3}, nil},
		"by size, limited": {law{fitness: fitness, half: 1, scale: 2}, []float64{3, 1.5, 4, 1, 2, 2}},
	} {
		for move, kind := range map[string]struct {
			do    func(*chain)
			times int
		}{
			"tradeNeighbours": {(*chain).tradeNeighbours, 12}, "tradeLargest": {(*chain).tradeLargest, 12},
			"shortWalk": {(*chain).shortWalk, 30}, "longWalk": {(*chain).longWalk, 30}, "amongLargest": {(*chain).amongLargest, 30}, "splitAndMerge": {(*chain).splitAndMerge, 12},
		} {
			random := seed(1)
			var changes [4][]float64
			for number := range uint64(networks) {
				truth := p.draw(random, n, func(lender int) float64 {
					if p.limits == nil {
						return math.Inf(1)
					}
					return p.limits[lender]
				})
				c := chainAt(truth, p.law, p.limits, [2]int32{0, 1}, number)
				before := measure(c)
				for i := 0; i < kind.times && len(c.nodes) > 0; i++ {
					kind.do(c)
				}
				for q, after := range measure(c) {
					changes[q] = append(changes[q], after-before[q])
				}
			}
			for q, name := range names {
				mean, spread := stat.MeanStdDev(changes[q], nil)
				if spread < 0.01 || math.Abs(mean) > mostErrors*stat.StdErr(spread, float64(networks)) {
					t.Errorf("%s prior, %s: %s changes by %.3g on average, with a spread of %.3g", prior, move, name, mean, spread)
				}
			}
		}
	}
}

// Whenever the short cut applies, it must do just what the general exchange does with the same random number.
func TestPassIsAnExchange(t *testing.T) {
	random, passed := seed(1), 0
	for range 5000 {
		absence := 10 * random.ExpFloat64()
		newStake := func(lacks int32) stake {
			s := stake{amount: [2]float64{random.ExpFloat64(), random.ExpFloat64()}, absence: [2]float64{absence, absence}}
			if s.lacks, s.chance = lacks, 1/float64(1+random.IntN(5)); lacks != split {
				s.amount[lacks] = 0
			}
			return s
		}
		c := &chain{space: &space{Totals: &Totals{}}, deal: trade{choices: float64(1 + random.IntN(5))}}
		quick, u := [2]stake{newStake(random.Int32N(2)), newStake(split)}, random.Float64()
		slow := quick
		next := c.deal.pass(&quick[0], &quick[1], u)
		if next == nil {
			continue
		}
		passed++
		if want := c.exchange(&slow[0], &slow[1], u); quick != slow || *next != *want {
			t.Fatalf("got %+v, want %+v", quick, slow)
		}
	}
	if passed < 1000 {
		t.Errorf("the short cut applied only %d times", passed)
	}
}
