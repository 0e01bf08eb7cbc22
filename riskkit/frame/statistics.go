package frame

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func mean(x []float64) float64 { return floats.Sum(x) / float64(len(x)) }

func deviation(x []float64) float64 {
	if len(x) < 2 {
		return math.NaN()
	}
	centre, squares := mean(x), 0.0
	for _, v := range x {
		squares += (v - centre) * (v - centre)
	}
	return math.Sqrt(squares / float64(len(x)-1))
}

func quantile(p float64) func([]float64) float64 {
	return func(x []float64) float64 {
		if len(x) == 0 {
			return math.NaN()
		}
		slices.Sort(x)
		whole, part := math.Modf(p * float64(len(x)-1))
		i := int(whole)
		if part == 0 {
			return x[i]
		}
		return x[i] + part*(x[i+1]-x[i])
	}
}

func weightedQuantile(level float64) func(x, weights []float64) float64 {
	const rounding = 1e-12 // so that eight weights of 0.1 reach 0.8
	return func(x, weights []float64) float64 {
		stat.SortWeighted(x, weights)
		wanted := level * floats.SumCompensated(weights) * (1 - rounding)
		value, reached := math.NaN(), 0.0
		for i, w := range weights {
			if w == 0 {
				continue
			}
			if value, reached = x[i], reached+w; level < 1 && reached >= wanted {
				break
			}
		}
		return value
	}
}

// midRanks returns each value's place in order, from 1. Tied values share the mean of their places.
func midRanks(x []float64) []float64 {
	sorted := slices.Sorted(slices.Values(x))
	ranks := make([]float64, len(x))
	for i, v := range x {
		below, _ := slices.BinarySearch(sorted, v)
		ranks[i] = float64(below+sort.Search(len(sorted), func(j int) bool { return sorted[j] > v })+1) / 2
	}
	return ranks
}
