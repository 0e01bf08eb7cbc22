package contagion

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// An Exposure is one row of the loans, or all that one bank has lent another if the rows do not differ.
type Exposure struct {
	network.Loan
	Layer string
	// Under the credit-funding model, the lender loses Lost if the borrower fails,
	// and the borrower must repay Withdrawn if the lender fails.
	Lost, Withdrawn float64

	position int32 // of the pair in the network's links
}

// Exposures yields the rows of the loans. Where part of what one bank lent
// another has been repaid, all their rows have shrunk in proportion.
func (s *System) Exposures() iter.Seq[Exposure] {
	if len(s.Net.Origin.Rows.Loans) > 0 {
		return s.remainingRows()
	}
	return func(yield func(Exposure) bool) {
		lost, position := s.Model.lossGivenDefault(math.NaN(), math.NaN()), int32(0)
		for loan := range s.Net.All() {
			if !yield(Exposure{loan, "", lost * loan.Amount, s.Funding.WithdrawnShare * loan.Amount, position}) {
				return
			}
			position++
		}
	}
}

// listedRows yields the rows as their file has them, without their positions.
func (s *System) listedRows(yield func(Exposure) bool) {
	rows := s.Net.Origin.Rows
	given, collateral := rows.Figures["loss_given_default"], rows.Figures["collateral"]
	withdrawn, layers := rows.Figures["withdrawn_share"], rows.Labels["layer"]
	for row, loan := range s.Net.Rows() {
		lost := s.Model.lossGivenDefault(figure(given, row, math.NaN()), figure(collateral, row, 0)/loan.Amount)
		e := Exposure{Loan: loan, Lost: lost * loan.Amount,
			Withdrawn: figure(withdrawn, row, s.Funding.WithdrawnShare) * loan.Amount}
		if layers != nil {
			e.Layer = layers[row]
		}
		if loan.Amount > 0 && !yield(e) {
			return
		}
	}
}

// remainingRows scales the rows of each pair of banks to the loan that the network now has between them.
func (s *System) remainingRows() iter.Seq[Exposure] {
	net := s.Net
	positions, listed := make([]int32, 0, len(net.Origin.Rows.Loans)), make([]float64, len(net.Creditors))
	for e := range s.listedRows {
		position, ok := net.Position(e.Lender, e.Borrower)
		if ok {
			listed[position] += e.Amount
		} else {
			position = -1
		}
		positions = append(positions, position)
	}
	return func(yield func(Exposure) bool) {
		rest := positions
		for e := range s.listedRows {
			if e.position, rest = rest[0], rest[1:]; e.position < 0 {
				continue
			}
			left := net.Amount(e.position) / listed[e.position]
			if e.Amount, e.Lost, e.Withdrawn = left*e.Amount, left*e.Lost, left*e.Withdrawn; !yield(e) {
				return
			}
		}
	}
}

// usualCuts returns the share that each bank's outside creditors lose if it fails. No file gives that, so it
// is the mean over the bank's listed loans, or over all if it has none. Repaying a loan does not change it.
func (s *System) usualCuts() []float64 {
	n := s.Net.Size()
	lost, listed := make([]float64, n), make([]float64, n)
	for e := range s.listedRows {
		lost[e.Borrower] += e.Lost
		listed[e.Borrower] += e.Amount
	}
	usual := s.Model.lossGivenDefault(math.NaN(), math.NaN())
	if all := floats.Sum(listed); all > 0 {
		usual = floats.Sum(lost) / all
	}
	cuts := slices.Repeat([]float64{usual}, n)
	for bank, amount := range listed {
		if amount > 0 {
			cuts[bank] = lost[bank] / amount
		}
	}
	return cuts
}

// lossGivenDefault returns the share of a loan that its lender loses. It takes the share that the
// file gives, and the share that collateral covers, either of which may be NaN. A given share already
// allows for collateral. Otherwise the covered part is safe, and the rest gets the model's recovery.
func (m Model) lossGivenDefault(given, covered float64) float64 {
	if math.IsNaN(given) {
		if given = 1 - m.recovery; covered > 0 {
			given *= max(0, 1-covered)
		}
	}
	return given + m.unrecovered*(1-given)
}

// figure returns a value from a column that may be absent, or blank in that row.
func figure(column []float64, row int, otherwise float64) float64 {
	if column == nil || math.IsNaN(column[row]) {
		return otherwise
	}
	return column[row]
}

// A Layer is the loans of one kind, and what a shock costs through them beyond what is lost without it.
type Layer struct {
	Name            string
	Amount          float64
	Losses          float64 // on its loans, to all banks
	Direct          float64 // the part of those that is on loans to the shocked banks
	Credit, Funding float64 // on its loans and from its withdrawals, to the banks that were not shocked
}

// ByLayer divides the losses of a scenario among the layers of the loans, in order of first appearance.
// A bank's funding loss is divided in proportion to what was withdrawn from it.
func (s *System) ByLayer(hits []Hit, calm, after []Outcome) (layers []Layer) {
	places, links := map[string]int{}, s.countedLinks()
	for e := range s.Exposures() {
		if _, ok := places[e.Layer]; !ok {
			places[e.Layer], layers = len(layers), append(layers, Layer{Name: e.Layer})
		}
		layer := &layers[places[e.Layer]]
		layer.Amount += e.Amount
		counted := e.Amount * links.Amount(e.position) / s.Net.Amount(e.position)
		lost := counted * s.FaceValue() * (calm[e.Borrower].Borne - after[e.Borrower].Borne)
		if s.Model.Funding {
			if lost = 0; after[e.Borrower].Failed && !calm[e.Borrower].Failed {
				lost = e.Lost
			}
		}
		if layer.Losses += lost; hits[e.Lender] == (Hit{}) {
			layer.Credit += lost
		}
		if hits[e.Borrower] != (Hit{}) {
			layer.Direct += lost
		}
		now, before := &after[e.Borrower], &calm[e.Borrower]
		if hits[e.Borrower] == (Hit{}) && now.FundingLoss > before.FundingLoss && after[e.Lender].Failed && !calm[e.Lender].Failed {
			layer.Funding += (now.FundingLoss - before.FundingLoss) * e.Withdrawn / (now.Withdrawn - before.Withdrawn)
		}
	}
	return layers
}
