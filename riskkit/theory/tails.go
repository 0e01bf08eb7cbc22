package theory

import (
	"fmt"
	"math"

	"example.com/systemicrisk/riskkit/model"
)

// PoissonResummed returns the closed form of the mean-field P(F) on Poisson
// networks of mean degree z: a Poisson distribution again, of mean z·q.
func PoissonResummed(p model.Params, z float64, failures int) (float64, error) {
	mean, err := MeanFieldMean(p, Poisson(z))
	if err != nil {
		return 0, err
	}
	if failures < 0 {
		return 0, fmt.Errorf("%d failures: the number cannot be negative", failures)
	}
	return Poisson(mean).P(failures), nil
}

// TailHypergeometric returns q^F·₂F₁(F, F+1; F+γ; 1−q)/(F)_γ, the mean-field P(F)
// for the unnormalised law p(k) = 1/(k)_γ and a constant q. It needs γ > 1,
// 0 < q ≤ 1 and F ≥ 1.
func TailHypergeometric(gamma, q float64, failures int) (float64, error) {
	if err := checkTail(gamma, q, failures); err != nil {
		return 0, err
	}
	// Euler's transformation gives q^(γ−1)·₂F₁(γ, γ−1; F+γ; 1−q)/(F)_γ, whose
	// terms are all positive and of moderate size.
	f := float64(failures)
	sum, term := 1.0, 1.0
	for n := 0.0; n < mostTerms && !math.IsInf(sum, 0); n++ {
		ratio := (gamma + n) * (gamma - 1 + n) / ((f + gamma + n) * (n + 1)) * (1 - q)
		term *= ratio
		sum += term
		// No later ratio exceeds the bound, so the rest is less than a geometric series.
		const rounding = 1e-17
		if bound := max(ratio, 1-q); bound < 1 && term < rounding*sum*(1-bound) {
			return math.Exp((gamma-1)*math.Log(q) + math.Log(sum) + logGamma(f) - logGamma(f+gamma)), nil
		}
	}
	return 0, fmt.Errorf("%w: the hypergeometric series does not converge at γ = %v, q = %v", ErrIntractable, gamma, q)
}

// TailAsymptote returns q^(γ−1)/F^γ, which [TailHypergeometric] approaches for large F.
func TailAsymptote(gamma, q float64, failures int) (float64, error) {
	if err := checkTail(gamma, q, failures); err != nil {
		return 0, err
	}
	return math.Pow(q, gamma-1) * math.Pow(float64(failures), -gamma), nil
}

func checkTail(gamma, q float64, failures int) error {
	switch {
	case !(gamma > 1) || math.IsInf(gamma, 0):
		return fmt.Errorf("exponent γ = %v: it must be finite and above 1", gamma)
	case !(q > 0 && q <= 1):
		return fmt.Errorf("q = %v: it must be above 0 and at most 1", q)
	case failures < 1:
		return fmt.Errorf("%d failures: the tail starts at 1", failures)
	}
	return nil
}
