// Package interval says how far a measured probability can be trusted.
package interval

import "math"

// Wilson returns the 95% score interval for a probability p that was measured in n trials.
func Wilson(p, n float64) (low, high float64) {
	const z = 1.959963984540054
	centre := (p + z*z/(2*n)) / (1 + z*z/n)
	half := z * math.Sqrt(p*(1-p)/n+z*z/(4*n*n)) / (1 + z*z/n)
	return max(0, min(p, centre-half)), min(1, max(p, centre+half))
}
