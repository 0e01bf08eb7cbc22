// Package network stores who owes whom: sparse, weighted and directed.
package network

import (
	"cmp"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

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
	Notes          []string // what a user should know about where it came from
	Source         string   // the file that it was read from, if any
	Lines          []int32  // the line of Source that first names each bank, or nil

	indexOnce sync.Once
	index     map[string]int32
}

// Build makes a network from the loans that a sequence yields, twice over.
// Repeated loans are added up, and counted in repeats.
func Build(names []string, loans iter.Seq[Loan]) (net *Network, repeats int) {
	links := group(len(names), loans)
	repeats = links.mergeRepeats()
	net = &Network{Links: links, Names: names, Lent: make([]float64, len(names)), Borrowed: make([]float64, len(names))}
	for loan := range links.All() {
		net.Lent[loan.Lender] += loan.Amount
		net.Borrowed[loan.Borrower] += loan.Amount
	}
	return net, repeats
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
	l.Creditors = make([]int32, l.Offsets[size])
	if weighted {
		l.Amounts = make([]float64, len(l.Creditors))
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
	kept, from := int32(0), int32(0)
	for bank := range l.Size() {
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
	out.Notes = n.Notes
	return out
}

// WithNotes returns the network with more notes.
func (n *Network) WithNotes(notes []string) *Network {
	return &Network{Links: n.Links, Names: n.Names, Lent: n.Lent, Borrowed: n.Borrowed, Notes: slices.Concat(n.Notes, notes), Source: n.Source, Lines: n.Lines}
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
