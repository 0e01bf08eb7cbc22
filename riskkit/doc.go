// Package riskkit studies how one bank's failure spreads through a lending
// network. It implements Smerlak, Stoll, Gupta and Magdanz, "Mapping systemic
// risk" (arXiv:1402.4783), a theory that goes beyond it, and the field's other
// contagion models.
//
// Results are dataframes, from package frame. Each helper lists its columns.
//
//   - Networks: [Generate], [ReadNetwork], [Inspect], [FromLoans], [FromGraph], [Rewire]
//   - One network: [Clear], [Rounds], [Stress], [Cascades], [MinLeverage], [Impact], [CompareTheory]
//   - Shocks to all banks, and to prices: [Scenarios], [ScenarioSummary], [FireSale]
//   - From totals: [Reconstruct], [Posterior], [StressFromTotals]
//   - Many networks: [Simulate], [SimulateMean], [Sweep], [Periods], and [Merge] for shards
//   - Theory: [CriticalDegrees], [MeanField], [Branching], [PredictMean]
//   - Many cases at once: [Grid], and [Assess] for package report
//
// F is the number of banks that fail, other than the one that is shocked.
package riskkit
