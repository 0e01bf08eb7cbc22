package theory

import "math"

// addBinomial adds weight times the binomial distribution (n, q) to out. It
// starts in logarithms at the largest term, and works outwards by ratios.
func addBinomial(out []float64, weight float64, n int, q float64) {
	const tiny = 1e-320 // near the smallest float
	if q <= 0 || q >= 1 {
		if at := n * int(math.Round(q)); at < len(out) {
			out[at] += weight
		}
		return
	}
	top := min(n, len(out)-1)
	peak := min(top, int(float64(n+1)*q))
	logPeak := logChoose(float64(n), float64(peak)) + float64(peak)*math.Log(q) + float64(n-peak)*math.Log1p(-q)
	largest := weight * math.Exp(logPeak)
	odds := q / (1 - q)
	for f, term := peak, largest; f <= top && term > tiny; f++ {
		out[f] += term
		term *= odds * float64(n-f) / float64(f+1)
	}
	for f, term := peak, largest; f > 0 && term > tiny; f-- {
		term *= float64(f) / (odds * float64(n-f+1))
		out[f-1] += term
	}
}

// addSmallBinomial fills out with the binomial distribution of len(out) − 1
// trials. For the few trials met here, Pascal's triangle beats logarithms.
func addSmallBinomial(out []float64, q float64) {
	const few = 16
	if len(out) > few {
		addBinomial(out, 1, len(out)-1, q)
		return
	}
	out[0] = 1
	for n := 1; n < len(out); n++ {
		for i := n; i > 0; i-- {
			out[i] = out[i]*(1-q) + out[i-1]*q
		}
		out[0] *= 1 - q
	}
}

// farBeyond reports whether a binomial with this mean, or any larger, has less
// than exp(−45) of its probability at or below limit, by Chernoff's bound. It
// ends the sums over unbounded laws.
func farBeyond(mean float64, limit int) bool {
	const exponent = 45
	gap := mean - float64(limit)
	return gap > 0 && gap*gap > 2*exponent*mean
}

func logChoose(n, k float64) float64 { return logGamma(n+1) - logGamma(k+1) - logGamma(n-k+1) }

func logGamma(x float64) float64 {
	value, _ := math.Lgamma(x)
	return value
}
