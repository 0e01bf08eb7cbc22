package network

import (
	"cmp"
	"iter"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/memory"
)

// Build makes a network from a sequence of loans, which it goes through twice.
// Loans between the same lender and borrower are added up, and counted in repeats.
func Build(names []string, loans iter.Seq[Loan]) (net *Network, repeats int) {
	links := group(len(names), loans)
	repeats = links.mergeRepeats()
	return FromLinks(names, links), repeats
}

// FromLinks makes a network of links that already follow its rules, and adds up each bank's totals.
func FromLinks(names []string, links Links) *Network {
	net := &Network{Links: links, Names: names, Lent: make([]float64, len(names)), Borrowed: make([]float64, len(names))}
	for bank := range int32(len(names)) {
		lent, borrowed, from := net.Lent, 0.0, links.Offsets[bank]
		for i, lender := range links.CreditorsOf(bank) {
			amount := links.Amount(from + int32(i))
			lent[lender] += amount
			borrowed += amount
		}
		net.Borrowed[bank] = borrowed
	}
	return net
}

// group sorts loans by borrower, keeping their order otherwise.
func group(size int, loans iter.Seq[Loan]) Links {
	l := Links{Offsets: make([]int32, size+1)}
	weighted := false
	for loan := range loans {
		l.Offsets[loan.Borrower+1]++
		weighted = weighted || loan.Amount != 1
	}
	for i := range size {
		l.Offsets[i+1] += l.Offsets[i]
	}
	l.Creditors = memory.Large[int32](int(l.Offsets[size]))
	if weighted {
		l.Amounts = memory.Large[float64](len(l.Creditors))
	}
	next := slices.Clone(l.Offsets)
	for loan := range loans {
		at := next[loan.Borrower]
		next[loan.Borrower]++
		l.Creditors[at] = loan.Lender
		if weighted {
			l.Amounts[at] = loan.Amount
		}
	}
	return l
}

// mergeRepeats sorts each bank's creditors and adds up loans between the same pair.
func (l *Links) mergeRepeats() (repeats int) {
	var row []Loan
	var sorter rowSorter
	kept, from := int32(0), int32(0)
	for bank := range l.Size() {
		if to := l.Offsets[bank+1]; kept == from && (ascending(l.Creditors[from:to]) || sorter.sort(l, from, to)) {
			kept, from = to, to
			continue
		}
		row = row[:0]
		for ; from < l.Offsets[bank+1]; from++ {
			row = append(row, Loan{Lender: l.Creditors[from], Amount: l.Amount(from)})
		}
		slices.SortFunc(row, func(a, b Loan) int {
			// By amount too, so that sums do not depend on the order of a file's rows.
			return cmp.Or(cmp.Compare(a.Lender, b.Lender), cmp.Compare(a.Amount, b.Amount))
		})
		for i, loan := range row {
			if i > 0 && loan.Lender == row[i-1].Lender {
				if l.Amounts == nil {
					l.Amounts = slices.Repeat([]float64{1}, len(l.Creditors))
				}
				l.Amounts[kept-1] += loan.Amount
				repeats++
				continue
			}
			l.Creditors[kept] = loan.Lender
			if l.Amounts != nil {
				l.Amounts[kept] = loan.Amount
			}
			kept++
		}
		l.Offsets[bank+1] = kept
	}
	l.Creditors = l.Creditors[:kept]
	if l.Amounts != nil {
		l.Amounts = l.Amounts[:kept]
	}
	return repeats
}

func ascending(banks []int32) bool {
	for i := 1; i < len(banks); i++ {
		if banks[i] <= banks[i-1] {
			return false
		}
	}
	return true
}

// A rowSorter sorts the creditors of a bank that has many, in linear time.
type rowSorter struct {
	amounts []float64 // by lender
	lends   []bool
}

// sort sorts the loans between two positions, by marking their lenders among all the banks. It does nothing,
// and returns false, if they are few or two have the same lender.
func (s *rowSorter) sort(l *Links, from, to int32) bool {
	const sparsest = 50 // if fewer than one bank in this many is a creditor, an ordinary sort is faster
	if int(to-from) < l.Size()/sparsest {
		return false
	}
	if s.lends == nil {
		s.amounts, s.lends = make([]float64, l.Size()), make([]bool, l.Size())
	}
	clear(s.lends)
	for at := from; at < to; at++ {
		lender := l.Creditors[at]
		if s.lends[lender] {
			return false
		}
		s.lends[lender], s.amounts[lender] = true, l.Amount(at)
	}
	for lender, lends := range s.lends {
		if !lends {
			continue
		}
		if l.Creditors[from] = int32(lender); l.Amounts != nil {
			l.Amounts[from] = s.amounts[lender]
		}
		from++
	}
	return true
}
