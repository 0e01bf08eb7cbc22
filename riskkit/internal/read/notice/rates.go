package notice

// GrossRates is the reminder for a rate that [LooksNet].
const GrossRates = "rates are gross, so 2% is 1.02"

// LooksNet reports whether a rate was more likely meant as 0.02 or 2 than as a gross return.
func LooksNet(rate float64) bool {
	const lowest, highest = 0.25, 1.5 // few would expect to lose three quarters, or to gain a half
	return rate > 0 && rate < lowest || rate >= highest
}
