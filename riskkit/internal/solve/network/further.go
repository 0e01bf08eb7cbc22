package network

import (
	"iter"
	"slices"
)

// Further holds the columns of a file that only some models use, by the names of their roles,
// such as "loss_given_default". Each has a value for every row of the loans, or for every bank.
type Further struct {
	Headers map[string]string    // of each such column that the file has, as it spells it
	Figures map[string][]float64 // NaN where a cell is blank; a share is from 0 to 1
	Labels  map[string][]string
	Err     error // why they could not be read, which matters only to a model that needs them
}

// Rows are the loans as their file listed them, before those between the same banks were added up.
type Rows struct {
	Further
	Names []string // the banks, as Loans number them
	Loans []Loan
}

// Rows yields each row of the network's file, as its position in the columns of Origin.Rows and as a
// loan between the network's banks. It yields nothing unless the file has further columns.
func (n *Network) Rows() iter.Seq2[int, Loan] {
	return func(yield func(int, Loan) bool) {
		rows := n.Origin.Rows
		moved := make([]int32, len(rows.Names))
		for i, name := range rows.Names {
			var ok bool
			if moved[i], ok = n.Lookup(name); !ok {
				moved[i] = -1
			}
		}
		for i, l := range rows.Loans {
			if l.Lender, l.Borrower = moved[l.Lender], moved[l.Borrower]; l.Lender >= 0 && l.Borrower >= 0 && !yield(i, l) {
				return
			}
		}
	}
}

// Position returns where in Creditors a loan stands.
func (l *Links) Position(lender, borrower int32) (int32, bool) {
	i, ok := slices.BinarySearch(l.CreditorsOf(borrower), lender)
	return l.Offsets[borrower] + int32(i), ok
}
