package reconstruct

import (
	"context"
	"math"
)

// A round is a fixed list of moves, which a chain repeats. Each kind of move serves what the others leave slow.
type round []batch

// A batch is one kind of move, made several times in a row.
type batch struct {
	move  func(*chain)
	times int
}

// plan returns the round that suits networks like the chain's present one. The draws are right with any round, as long
// as it stays the same while they are made. These numbers only decide the speed: they were chosen so that all that a
// [watch] measures mixes about equally fast, on totals of 50 to 1,000 banks under both priors.
func (c *chain) plan() round {
	// The cost of a trade is about the number of loans that the bank at one end of a random loan has. Where that is above
	// the usual, a few large banks have most of the loans. Trades between neighbours then fall mostly to those, and are
	// dear. So they give way to trades among the largest loans, and to short walks, which start from any bank alike.
	const usual = 10
	squares := 0.0
	for _, loans := range c.x.of {
		squares += float64(len(loans) * len(loans))
	}
	crowding := max(1, squares/float64(max(1, 2*c.x.size()))/usual)
	times := func(about float64) int { return int(math.Ceil(about)) }
	return round{
		{(*chain).tradeNeighbours, times(20 / (crowding * crowding))},
		{(*chain).tradeLargest, times(8 * crowding)},
		{(*chain).shortWalk, times(16 * crowding)},
		// The sparser the network, the fewer of a circle's partners have two holders.
		{(*chain).splitAndMerge, times(0.5 / math.Sqrt(max(c.density, 1.0/mostBanks)))},
		// Known loans, or the ban on lending to oneself, may leave no cycle of only four pairs.
		{(*chain).longWalk, 4},
		{(*chain).amongLargest, 4},
		{(*chain).nudge, 2},
	}
}

func (r round) moves() (moves int) {
	for _, b := range r {
		moves += b.times
	}
	return moves
}

// run repeats a round so many times.
func (c *chain) run(ctx context.Context, r round, rounds int) error {
	for ; rounds > 0 && len(c.nodes) > 0 && ctx.Err() == nil; rounds-- {
		for _, b := range r {
			for range b.times {
				b.move(c)
			}
		}
		c.moves += uint64(r.moves())
	}
	return ctx.Err()
}
