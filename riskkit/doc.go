// Package riskkit studies how one bank's failure spreads through a lending
// network. It implements Smerlak, Stoll, Gupta and Magdanz, "Mapping systemic
// risk" (arXiv:1402.4783), a theory that goes beyond it, and the field's other
// contagion models.
//
// Results are dataframes, from package frame. Each helper lists its columns.
//
//   - Networks: [Generate], [ReadNetwork], [FromGraph], [Reconstruct], [Rewire]
//   - One network: [Clear], [Payments], [Stress], [Cascades], [MinLeverage], [CompareTheory]
//   - Many networks: [Simulate], [SimulateMean], [Sweep], and [Merge] for shards
//   - Theory: [CriticalDegrees], [MeanField], [Branching], [PredictMean]
//
// F is the number of banks that fail, other than the one that is shocked.
package riskkit
