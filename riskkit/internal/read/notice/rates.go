package notice

// GrossRates is the reminder for a rate that [LooksNet].
const GrossRates = "rates are gross, so 2% is 1.02"

// LooksNet reports whether a rate was more likely meant as 0.02 or 2 than as a gross return.
func LooksNet(rate float64) bool { return rate > 0 && rate < 0.25 || rate >= 1.5 }
