// Package network stores who owes whom: sparse, weighted and directed.
package network

import (
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// Limits on the size of a network. They keep every index within 32 bits, and
// memory within reach of one machine.
const (
	MaxBanks = 20_000_000
	MaxLoans = 200_000_000
	// MaxAmount leaves room to add amounts up without overflow.
	MaxAmount = 1e100
	// MinAmount leaves room to divide by an amount without overflow.
	MinAmount = 1e-100
)

// Links lists each bank's creditors, the direction in which losses travel.
type Links struct {
	Offsets   []int32   // bank i's loans are those from Offsets[i] up to Offsets[i+1]
	Creditors []int32   // the lender of each loan
	Amounts   []float64 // nil if every loan is 1
}

// Size returns the number of banks.
func (l *Links) Size() int { return len(l.Offsets) - 1 }

// CreditorsOf returns the banks that have lent to a bank.
func (l *Links) CreditorsOf(bank int32) []int32 {
	return l.Creditors[l.Offsets[bank]:l.Offsets[bank+1]]
}

// Prefetch asks the processor for the lists of creditors of a few banks, so that it waits for them all at once.
func (l *Links) Prefetch(banks []int32) {
	for _, bank := range banks {
		memory.Prefetch(l.Creditors, l.Offsets[bank:bank+1])
	}
}

// Amount returns the size of the loan at a position in Creditors.
func (l *Links) Amount(loan int32) float64 {
	if l.Amounts == nil {
		return 1
	}
	return l.Amounts[loan]
}

// Debt adds up what a bank has borrowed.
func (l *Links) Debt(bank int32) (total float64) {
	from, to := l.Offsets[bank], l.Offsets[bank+1]
	if l.Amounts == nil {
		return float64(to - from)
	}
	for _, amount := range l.Amounts[from:to] {
		total += amount
	}
	return total
}

// A Loan is what a borrower owes a lender, before interest.
type Loan struct {
	Lender, Borrower int32
	Amount           float64
}

// All yields every loan, by borrower.
func (l *Links) All() iter.Seq[Loan] {
	return func(yield func(Loan) bool) {
		for borrower := range int32(l.Size()) {
			for at := l.Offsets[borrower]; at < l.Offsets[borrower+1]; at++ {
				if !yield(Loan{l.Creditors[at], borrower, l.Amount(at)}) {
					return
				}
			}
		}
	}
}

// A Network is links between named banks. No bank lends to itself, no pair
// appears twice, and each bank's creditors are in ascending order. Nothing
// changes a network once it has been handed on.
type Network struct {
	Links
	Names          []string
	Lent, Borrowed []float64
	Notes          note.List // what a user should know about where it came from
	Source         string    // the file that it was read from, if any
	Lines          []int32   // the line of Source that first names each bank, or nil
	Origin         Origin    // what its file said besides the loans

	indexOnce sync.Once
	index     map[string]int32
}

// An Origin is what a network's file said besides the loans.
type Origin struct {
	Unit       string   // the unit of money, if the file states one
	Numbered   bool     // the file gave no names, so the banks are numbered
	Excluded   []string // the banks that were left out
	Dates      []string // the dates of the rows that were read, if a column gives them
	DateColumn string
	Rows       Rows

	// OfDate reads the file again for one of several Dates that were added up. Otherwise it is nil.
	OfDate func(date string) (*Network, error)
}

// Where returns the change to the reading of the file that would keep only the loans of one date.
func (o Origin) Where(date string) note.Change {
	return note.Change{Setting: "where", Name: o.DateColumn, Value: date, Input: "loans"}
}

// Reordered returns the network with its banks in the order of names, which
// must include them all. A name that is new becomes a bank without loans.
func (n *Network) Reordered(names []string) *Network {
	if slices.Equal(names, n.Names) {
		return n
	}
	moved := make([]int32, n.Size())
	for to, name := range names {
		if from, ok := n.Lookup(name); ok {
			moved[from] = int32(to)
		}
	}
	out, _ := Build(names, Renumbered(n.All(), moved))
	out.Notes, out.Origin = n.Notes, n.Origin
	return out
}

// WithNotes returns the network with more notes.
func (n *Network) WithNotes(notes note.List) *Network {
	return &Network{Links: n.Links, Names: n.Names, Lent: n.Lent, Borrowed: n.Borrowed, Notes: slices.Concat(n.Notes, notes), Source: n.Source, Lines: n.Lines, Origin: n.Origin}
}

// Renumbered yields the loans with each bank i replaced by moved[i].
func Renumbered(loans iter.Seq[Loan], moved []int32) iter.Seq[Loan] {
	return func(yield func(Loan) bool) {
		for loan := range loans {
			if !yield(Loan{moved[loan.Lender], moved[loan.Borrower], loan.Amount}) {
				return
			}
		}
	}
}

// Key is the form in which names are compared: é is the same name whether it
// was typed as one character or two, and a non-breaking space is a space.
func Key(name string) string { return strings.ReplaceAll(norm.NFC.String(name), "\u00a0", " ") }

// Lookup finds a bank by name.
func (n *Network) Lookup(name string) (int32, bool) {
	n.indexOnce.Do(func() {
		n.index = make(map[string]int32, len(n.Names))
		for i, name := range n.Names {
			n.index[Key(name)] = int32(i)
		}
	})
	i, ok := n.index[Key(name)]
	return i, ok
}

// Find is Lookup with an error that suggests the nearest name.
func (n *Network) Find(name string) (int32, error) {
	i, ok := n.Lookup(name)
	if !ok {
		return 0, fmt.Errorf("unknown bank %s%s", words.Quote(name), words.Suggest(name, n.Names))
	}
	return i, nil
}

// CheckAmount says why a number cannot be a sum of money, if it cannot.
func CheckAmount(x float64) error {
	if size := math.Abs(x); x != 0 && !(size >= MinAmount && size <= MaxAmount) {
		return fmt.Errorf("%v is not an amount between %g and %g", x, MinAmount, MaxAmount)
	}
	return nil
}
