package theory

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mathext"
)

// BarabasiAlbert is the law of large networks grown by preferential attachment,
// with even mean degree z = 2m: p(k) = 2m(m+1)/(k(k+1)(k+2)) for k ≥ m, and the
// p(l|k) of Fotouhi and Rabbat (2013, Eur. Phys. J. B 86).
func BarabasiAlbert(z int) Law {
	if z < 2 || z%2 != 0 || z > maxMean {
		return Law{err: fmt.Errorf("degree z = %d: a Barabási–Albert network needs an even z = 2m from 2 to %g",
			z, maxMean)}
	}
	m := float64(z / 2)
	centre := logChoose(2*m+2, m+1)
	return Law{
		first: z / 2, last: unbounded, mean: 2 * m, attachments: z / 2,
		sized: func(banks int) Law { return grownLaw(z/2, banks) },
		p: func(degree int) float64 {
			k := float64(degree)
			return 2 * m * (m + 1) / (k * (k + 1) * (k + 2))
		},
		conditional: func(neighbour, degree int) float64 {
			if neighbour+degree == z {
				return 0 // of two linked banks, the older has gained at least that link
			}
			k, l := float64(degree), float64(neighbour)
			ratio := math.Exp(centre + logChoose(k+l-2*m, l-m) - logChoose(k+l+2, l))
			return max(0, m/(k*l)*((k+2)/(l+1)-ratio))
		},
	}
}

// A bank of degree k has exactly m older neighbours, and they are much larger
// than its k − m younger ones. The functions below split p(l|k) that way.
//
// Give a bank born at time t the age s = √(t/N). In the limit of large networks
// (Berger, Borgs, Chayes and Saberi 2014, Ann. Probab. 42), its number of younger
// neighbours is negative binomial (m, s). Their ages are uniform above s, and
// those of its older neighbours are uniform below s. Given its degree, s is
// Beta(m + 2, k − m + 1), and integrating over the ages leaves beta-binomial sums.

// anyAge stands for an age that is not known, and so is integrated over.
const anyAge = 0

// An ageBand is a range of ages, with the share of the banks of one degree that
// lie in it, and their mean age.
type ageBand struct{ from, to, share, mean float64 }

var allAges = ageBand{from: 0, to: 1, share: 1, mean: anyAge}

// ageBands cuts the ages of banks of degree k into equally likely bands.
func ageBands(m, k, count int) []ageBand {
	a, b := float64(m+2), float64(k-m+1)
	bands, from := make([]ageBand, count), 0.0
	for i := range bands {
		to := mathext.InvRegIncBeta(a, b, float64(i+1)/float64(count))
		mean := float64(count) * a / (a + b) * betaBetween(a+1, b, from, to)
		bands[i], from = ageBand{from, to, 1 / float64(count), mean}, to
	}
	return bands
}

// olderNeighbour is p(l|k) for a neighbour that is older than the bank. If the
// bank's age is known, it counts only neighbours within a band of ages.
func olderNeighbour(m, l, k int, age float64, within ageBand) float64 {
	switch {
	case l <= m:
		return 0
	case age != anyAge:
		inBand := betaBetween(float64(m+2), float64(l-m), within.from, min(within.to, age))
		return float64(m+1) / age / float64(l*(l+1)) * inBand
	}
	return float64(k+2) / float64(l*(l+1)) * max(0, 1-betaBinomialCDF(m+1, l+1, m+1, k-m+1))
}

// youngerNeighbour is olderNeighbour for a neighbour that is younger than the bank.
func youngerNeighbour(m, l, k int, age float64, within ageBand) float64 {
	switch {
	case k <= m:
		return 0
	case age != anyAge:
		inBand := betaBetween(float64(m+1), float64(l-m+1), max(within.from, age), within.to)
		return float64(m) / (1 - age) / float64(l*(l+1)) * inBand
	}
	return float64(m) * float64(k+2) / float64(k-m) / float64(l*(l+1)) * betaBinomialCDF(m, l+1, m+2, k-m)
}

// betaBetween is the chance that a Beta(alpha, beta) variable lies in a range.
func betaBetween(alpha, beta, from, to float64) float64 {
	if from >= to {
		return 0
	}
	return mathext.RegIncBeta(alpha, beta, to) - mathext.RegIncBeta(alpha, beta, from)
}

// likelyAges returns the two-point Gauss rule for the age of a bank of degree k:
// the two ages, with weights, that match the first three moments.
func likelyAges(m, k int) (ages, weights [2]float64) {
	a, b := float64(m+2), float64(k-m+1)
	mean, deviation := a/(a+b), math.Sqrt(a*b/(a+b+1))/(a+b)
	halfSkew := (b - a) * math.Sqrt((a+b+1)/(a*b)) / (a + b + 2)
	spread := math.Hypot(1, halfSkew)
	low, high := halfSkew-spread, halfSkew+spread
	return [2]float64{mean + deviation*low, mean + deviation*high}, [2]float64{high / (2 * spread), -low / (2 * spread)}
}

// betaBinomialCDF is the chance of at most most successes in so many trials,
// when the rate of success is Beta(alpha, beta).
func betaBinomialCDF(most, trials, alpha, beta int) (total float64) {
	n, a, b := float64(trials), float64(alpha), float64(beta)
	logTerm := mathext.Lbeta(a, n+b) - mathext.Lbeta(a, b)
	for i := 0.0; i <= float64(most); i++ {
		total += math.Exp(logTerm)
		logTerm += math.Log((n - i) * (i + a) / ((i + 1) * (n - i - 1 + b)))
	}
	return total
}
