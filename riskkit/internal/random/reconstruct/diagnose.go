package reconstruct

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"example.com/systemicrisk/riskkit/internal/base/words"
)

// A watch reduces a network to the quantities by which chains are judged: its
// number of loans, their concentration, a random mix of each node's loans, and
// the loans among the largest banks. A mix is the mean of a random weight
// over a node's partners, by amount, so it changes when the node's loans go elsewhere. Each quantity is scaled to be
// about 1 or more, so that one threshold can tell any of them from rounding.
type watch struct {
	*space
	mix   []float64 // each node's weight in its partners' mixes
	pairs [][2]int32
}

const overall = 2 // quantities before those of the nodes

func newWatch(c *chain, random *rand.Rand) *watch {
	const largest = 4
	w := &watch{space: c.space}
	for range 2 * c.n {
		w.mix = append(w.mix, random.Float64())
	}
	for _, u := range c.ranked[0][:min(largest, len(c.ranked[0]))] {
		for _, v := range c.ranked[1][:min(largest, len(c.ranked[1]))] {
			w.pairs = append(w.pairs, [2]int32{u, v})
		}
	}
	return w
}

func (w *watch) size() int { return overall + len(w.mix) + len(w.pairs) }

func (w *watch) measure(x *ledger, into []float64) {
	clear(into)
	nodes, pairs := into[overall:], into[overall+len(w.mix):]
	for l := range w.loansIn(x) {
		u, v := l.Lender, w.n+l.Borrower
		ofLender, ofBorrower := l.Amount/w.rest[u], l.Amount/w.rest[v]
		into[0]++
		into[1] += ofLender * ofBorrower
		nodes[u] += ofLender * w.mix[v]
		nodes[v] += ofBorrower * w.mix[u]
	}
	for i, p := range w.pairs {
		pairs[i] = x.amount(x.find(p[0], p[1])) / min(w.rest[p[0]], w.rest[p[1]])
	}
}

func (w *watch) describe(quantity int) string {
	switch node := quantity - overall; {
	case node < 0:
		return [overall]string{"the number of loans", "how concentrated the loans are"}[quantity]
	case node < int(w.n):
		return "whom " + words.Quote(w.name(int32(node))) + " lends to"
	case node < len(w.mix):
		return "whom " + words.Quote(w.name(int32(node))) + " borrows from"
	default:
		p := w.pairs[node-len(w.mix)]
		return fmt.Sprintf("the loan from %s to %s", words.Quote(w.name(p[0])), words.Quote(w.name(p[1])))
	}
}

// A trace is one chain's history of each quantity. To bound its memory, a long one keeps only the mean of each batch of
// successive draws.
type trace struct {
	means        [][]float64 // by quantity and batch
	mean, spread []float64   // of the draws themselves: spread is the sum of squared deviations
	batch, draws int
}

func newTrace(quantities, draws int) *trace {
	const mostBatches = 500
	t := &trace{batch: (draws + mostBatches - 1) / mostBatches, mean: make([]float64, quantities), spread: make([]float64, quantities)}
	for range quantities {
		t.means = append(t.means, make([]float64, draws/t.batch))
	}
	return t
}

func (t *trace) add(values []float64) {
	at := t.draws / t.batch
	t.draws++
	for q, value := range values {
		step := value - t.mean[q]
		t.mean[q] += step / float64(t.draws)
		t.spread[q] += step * (value - t.mean[q])
		if at < len(t.means[q]) {
			t.means[q][at] += value / float64(t.batch)
		}
	}
}

// A verdict is the worst that any quantity shows.
type verdict struct {
	rHat    float64
	lag     float64 // how many draws are worth one independent draw; at least 1
	slowest int     // the quantity with that lag
}

// judge compares the chains' traces, quantity by quantity.
func judge(traces []*trace) verdict {
	const still = 1e-16 // a variance that is only rounding
	worst := verdict{rHat: 1, lag: 1}
	for q := range traces[0].means {
		var series [][]float64
		var means []float64
		variance := 0.0
		for _, t := range traces {
			series, means = append(series, t.means[q]), append(means, t.mean[q])
			variance += t.spread[q] / float64(t.draws*len(traces))
		}
		if variance += stat.Variance(means, nil); variance <= still {
			continue
		}
		rHat, lag, ofBatches := mixing(series)
		if ofBatches <= still {
			continue
		}
		worst.rHat = max(worst.rHat, rHat)
		if batch := traces[0].batch; batch > 1 {
			lag *= float64(batch) * ofBatches / variance // from the lag of the batches' means to that of the draws
		}
		if lag > worst.lag {
			worst.lag, worst.slowest = lag, q
		}
	}
	return worst
}

// mixing compares the halves of several series of one length. It returns the
// split R-hat, which is near 1 if they agree; the integrated autocorrelation
// time, summed while Geyer's pairs of terms stay positive and fall; and the
// variance. Differences between the halves count as autocorrelation.
func mixing(series [][]float64) (rHat, lag, variance float64) {
	n := len(series[0]) / 2
	var halves [][]float64
	var means []float64
	for _, s := range series {
		for _, half := range [][]float64{s[:n], s[len(s)-n:]} {
			mean, centred := stat.Mean(half, nil), append([]float64(nil), half...)
			floats.AddConst(-mean, centred)
			halves, means = append(halves, centred), append(means, mean)
		}
	}
	covariance := func(lag int) (sum float64) {
		for _, h := range halves {
			sum += floats.Dot(h[lag:], h[:n-lag])
		}
		return sum / float64(len(halves)*(n-1))
	}
	within := covariance(0)
	variance = within*float64(n-1)/float64(n) + stat.Variance(means, nil)
	lag, pair := -1, math.Inf(1)
	for t := 0; t+1 < n; t += 2 {
		if pair = min(pair, 2-(2*within-covariance(t)-covariance(t+1))/variance); !(pair > 0) {
			break
		}
		lag += 2 * pair
	}
	return math.Sqrt(variance / within), lag, variance
}
