package scenarios

import (
	"sync"

	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// A band sums up who lost what in the scenarios whose total loss is in some range.
type band struct {
	low, high float64 // the range, with both ends
	total     moments // of the scenarios' losses
	banks     []pairs
}

// pairs are the joint moments of two losses: that of one bank's creditors, and the total. They cover only the
// scenarios in which those creditors lose anything.
type pairs struct {
	own      moments
	total    float64 // the mean of the total loss
	products float64 // the sum of the products of the two losses' deviations from their means
}

// bandBytes is what a band holds for each bank.
const bandBytes = 40

func newBand(low, high float64, banks int) *band {
	return &band{low: low, high: high, banks: make([]pairs, banks)}
}

func (b *band) has(loss float64) bool { return loss >= b.low && loss <= b.high }

// add takes in a scenario, given its total loss and the parts of that by bank.
func (b *band) add(total float64, parts []Loss) {
	b.total.add(total, 1)
	for _, part := range parts {
		p := &b.banks[part.Bank]
		p.own.add(part.Amount, 1)
		step := total - p.total
		p.total += step / p.own.n
		p.products += step * (part.Amount - p.own.mean)
	}
}

// sum returns what a bank's creditors lose in all the band's scenarios.
func (b *band) sum(bank int) float64 { return b.banks[bank].own.n * b.banks[bank].own.mean }

// residual returns the moments of x − share·L over the band, where a bank's creditors lose x of a total L.
func (b *band) residual(bank int, share float64) moments {
	const rounding = 1e-13 // of the terms, which cancel if the bank bears a fixed share of every loss
	p, own := b.banks[bank], b.banks[bank].own
	own.add(0, int(b.total.n-own.n))
	terms := own.squares + share*share*b.total.squares
	squares := terms - 2*share*(p.products+b.sum(bank)*(p.total-b.total.mean))
	if squares <= rounding*terms {
		squares = 0
	}
	return moments{b.total.n, own.mean - share*b.total.mean, squares}
}

// A sorter adds the results of several workers to bands. It does so in the order of
// the scenarios, so that the rounding of the sums does not depend on the workers.
type sorter struct {
	bands []*band // a scenario goes to the first that has its loss, if any does
	lost  func(*contagion.Result, int32) float64
	tasks int

	mutex   sync.Mutex
	next    int            // the block whose turn it is
	waiting map[int]*block // later ones that are finished
	spare   []*block
}

// A block holds the results of contagion.BlockSize scenarios in a row, which one worker clears.
// It leaves out the scenarios that no band wants.
type block struct {
	entries []entry
	parts   []Loss // the losses by bank, of one entry after another
}

// An entry is one scenario of a block.
type entry struct {
	band  *band
	total float64
	end   int // of its losses in the block's parts
}

func (s Study) newSorter(bands []*band) *sorter {
	return &sorter{bands: bands, lost: s.System.CreditorsLoss(), tasks: s.Set.Len(), waiting: map[int]*block{}}
}

func bandOf(bands []*band, loss float64) *band {
	for _, b := range bands {
		if b.has(loss) {
			return b
		}
	}
	return nil
}

// taker returns a function for one worker, to be given each of its results with the total loss.
func (s *sorter) taker() func(scenario int, r *contagion.Result, total float64) {
	filling := &block{}
	return func(scenario int, r *contagion.Result, total float64) {
		if b := bandOf(s.bands, total); b != nil {
			for _, bank := range r.Reached {
				filling.parts = append(filling.parts, Loss{bank, s.lost(r, bank)})
			}
			filling.entries = append(filling.entries, entry{b, total, len(filling.parts)})
		}
		if (scenario+1)%contagion.BlockSize == 0 || scenario+1 == s.tasks {
			filling = s.exchange(scenario/contagion.BlockSize, filling)
		}
	}
}

// exchange takes a finished block, adds every block whose turn has come, and returns an empty one.
func (s *sorter) exchange(number int, finished *block) *block {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	for s.waiting[number] = finished; s.waiting[s.next] != nil; s.next++ {
		b, from := s.waiting[s.next], 0
		for _, e := range b.entries {
			e.band.add(e.total, b.parts[from:e.end])
			from = e.end
		}
		delete(s.waiting, s.next)
		b.entries, b.parts = b.entries[:0], b.parts[:0]
		s.spare = append(s.spare, b)
	}
	if len(s.spare) == 0 {
		return &block{}
	}
	empty := s.spare[len(s.spare)-1]
	s.spare = s.spare[:len(s.spare)-1]
	return empty
}
