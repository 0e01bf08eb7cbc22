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
	// A trade costs about as much as its traders have loans, and busy is how many the bank at one end of a random loan
	// has. Where that is above the usual, the cheaper moves are repeated more often, to keep their share of the time.
	const usual = 10
	squares, ends := 0.0, float64(max(1, 2*c.x.size()))
	for _, loans := range c.x.of {
		squares += float64(len(loans) * len(loans))
	}
	busy := max(1, squares/ends)
	crowding := max(1, busy/usual)
	// If a few banks have most of the loans, trades between neighbours fall mostly to those, and serve the rest badly. They
	// then give way to the other moves. In a network that is evenly dense, they are only halved.
	unevenness := min(crowding, math.Sqrt2*busy*float64(max(1, len(c.nodes)))/ends)
	times := func(about float64) int { return int(math.Ceil(about)) }
	return round{
		{(*chain).tradeNeighbours, times(20 / (unevenness * unevenness))},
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
