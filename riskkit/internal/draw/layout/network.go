package layout

import (
	"cmp"
	"math"
	"slices"
)

// A Loan joins two banks, which are known by their numbers.
type Loan struct {
	Lender, Borrower int
	Amount           float64
}

// A Drawing is where a network's banks stand, and how much each bank and loan should catch the eye.
type Drawing struct {
	Points []Point
	Sizes  []float64 // the radius of each bank, which is 1 for one that lends and borrows the average
	Minor  []bool    // for each loan, whether it is left out of the layout, and should be faint
}

// Network lays out banks by their loans. A bank's area follows what it lends and borrows, within bounds.
func Network(banks int, loans []Loan) Drawing {
	const smallest, largest = 0.6, 2.2
	d, total := Drawing{Sizes: make([]float64, banks), Minor: minor(banks, loans)}, 0.0
	var links [][2]int
	for i, l := range loans {
		d.Sizes[l.Lender] += l.Amount
		d.Sizes[l.Borrower] += l.Amount
		if total += 2 * l.Amount; !d.Minor[i] {
			links = append(links, [2]int{l.Lender, l.Borrower})
		}
	}
	for i, business := range d.Sizes {
		if d.Sizes[i] = 1; total > 0 {
			d.Sizes[i] = max(smallest, min(largest, math.Sqrt(business/total*float64(banks))))
		}
	}
	d.Points = Place(banks, links)
	return d
}

// minor marks the loans that the layout of a crowded network should ignore. When every bank is a step or two from every
// other, a layout by all the loans is a ball. So only the largest loans that hold the network together count: a
// spanning forest of greatest weight, found by Kruskal's method. If the loans are all equal, none is minor.
func minor(banks int, loans []Loan) []bool {
	const fewBanks, fewLoansEach = 20, 3
	isMinor := make([]bool, len(loans))
	if banks <= fewBanks || len(loans) <= fewLoansEach*banks ||
		!slices.ContainsFunc(loans, func(l Loan) bool { return l.Amount != loans[0].Amount }) {
		return isMinor
	}
	order, tree := make([]int, len(loans)), make([]int, banks)
	for i := range order {
		order[i] = i
	}
	for i := range tree {
		tree[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(loans[j].Amount, loans[i].Amount) })
	for _, i := range order {
		from, to := tree[loans[i].Lender], tree[loans[i].Borrower]
		if isMinor[i] = from == to; isMinor[i] {
			continue
		}
		for bank := range tree {
			if tree[bank] == from {
				tree[bank] = to
			}
		}
	}
	return isMinor
}
