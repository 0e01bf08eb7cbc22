package contagion

import (
	"iter"
	"math"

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
func (s *System) Exposures() iter.Seq[Exposure] { return s.exposuresIn(s.Net) }

func (s *System) exposuresIn(net *network.Network) iter.Seq[Exposure] {
	if len(net.Origin.Rows.Loans) > 0 {
		return s.rowsOf(net)
	}
	return func(yield func(Exposure) bool) {
		lost, position := s.Model.lossGivenDefault(math.NaN(), math.NaN()), int32(0)
		for loan := range net.All() {
			if !yield(Exposure{loan, "", lost * loan.Amount, s.Funding.WithdrawnShare * loan.Amount, position}) {
				return
			}
			position++
		}
	}
}

func (s *System) rowsOf(net *network.Network) iter.Seq[Exposure] {
	rows := net.Origin.Rows
	given, collateral, withdrawn := rows.Figures["loss_given_default"], rows.Figures["collateral"], rows.Figures["withdrawn_share"]
	layers, listed := rows.Labels["layer"], make([]float64, len(net.Creditors))
	for _, loan := range net.Rows() {
		if position, ok := net.Position(loan.Lender, loan.Borrower); ok {
			listed[position] += loan.Amount
		}
	}
	return func(yield func(Exposure) bool) {
		for row, loan := range net.Rows() {
			position, ok := net.Position(loan.Lender, loan.Borrower)
			if !ok || loan.Amount == 0 {
				continue
			}
			lost := s.Model.lossGivenDefault(figure(given, row, math.NaN()), figure(collateral, row, math.NaN())/loan.Amount)
			loan.Amount *= net.Amount(position) / listed[position]
			e := Exposure{loan, "", lost * loan.Amount, figure(withdrawn, row, s.Funding.WithdrawnShare) * loan.Amount, position}
			if layers != nil {
				e.Layer = layers[row]
			}
			if !yield(e) {
				return
			}
		}
	}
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
