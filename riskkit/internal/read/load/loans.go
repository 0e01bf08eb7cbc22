package load

import (
	"cmp"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// Network reads a loan list or a matrix.
func Network(in Input) (*network.Network, error) {
	return read(in, func(t *table) (*network.Network, error) {
		h, isList, err := t.findListHeader()
		if err != nil {
			return nil, err
		}
		b := &builder{table: t, index: map[string]int32{}}
		if isList {
			err = b.readList(h)
		} else {
			err = b.readMatrix()
		}
		if err != nil {
			return nil, err
		}
		return b.network(isList)
	})
}

// A builder collects banks and loans.
type builder struct {
	*table
	names []string
	lines []int32
	index map[string]int32
	// Loans are kept in chunks that never move, because numbers may revise an
	// amount later, and so that a large file is never held twice.
	chunks [][]network.Loan
	count  int
}

// bank finds a bank by name, adding it if it is new.
func (b *builder) bank(name string, at place) (int32, error) {
	if i, ok := b.index[name]; ok {
		return i, nil
	}
	name = strings.Clone(name) // so as not to keep the whole row
	key := network.Key(name)
	if i, ok := b.index[key]; ok {
		return i, nil
	}
	if len(b.names) == network.MaxBanks {
		return 0, b.errorAt(at, "the file is over the limit of %s banks", words.Number(network.MaxBanks))
	}
	b.index[key] = int32(len(b.names))
	b.names, b.lines = append(b.names, name), append(b.lines, int32(at.line))
	return int32(len(b.names) - 1), nil
}

// lend reads the amount of a loan. An amount of 0 is no loan.
func (b *builder) lend(lender, borrower int32, cell string, at place) error {
	if b.count == network.MaxLoans {
		return b.errorAt(at, "the file is over the limit of %s loans", words.Number(network.MaxLoans))
	}
	if n := len(b.chunks); n == 0 || len(b.chunks[n-1]) == cap(b.chunks[n-1]) {
		b.chunks = append(b.chunks, make([]network.Loan, 0, min(64+b.count, 1<<16)))
	}
	chunk := &b.chunks[len(b.chunks)-1]
	grown := append(*chunk, network.Loan{Lender: lender, Borrower: borrower})
	amount := &grown[len(grown)-1].Amount
	switch err := b.numbers.read(cell, at, amount); {
	case err != nil:
		return err
	case *amount < 0:
		return b.errorAt(at, "the amount %s is negative", words.Quote(cell))
	case *amount > 0 && lender == borrower:
		return b.errorAt(at, "%s lends %s to itself", words.Quote(b.names[lender]), words.Quote(cell))
	case *amount > 0:
		*chunk = grown
		b.count++
	}
	return nil
}

func (b *builder) loans(yield func(network.Loan) bool) {
	for _, chunk := range b.chunks {
		for _, loan := range chunk {
			if !yield(loan) {
				return
			}
		}
	}
}

// network puts the banks of a list in order of name, so that the order of its
// rows does not matter. Those of a matrix keep their order.
func (b *builder) network(sorted bool) (*network.Network, error) {
	if len(b.names) == 0 {
		return nil, b.errorf("there are no loans below the header")
	}
	b.index = nil
	order := make([]int32, len(b.names))
	for i := range order {
		order[i] = int32(i)
	}
	if sorted {
		slices.SortFunc(order, func(i, j int32) int { return compareNames(b.names[i], b.names[j]) })
	}
	moved, names, lines := make([]int32, len(order)), make([]string, len(order)), make([]int32, len(order))
	for to, from := range order {
		moved[from], names[to], lines[to] = int32(to), b.names[from], b.lines[from]
	}
	net, repeats := network.Build(names, network.Renumbered(b.loans, moved))
	if repeats > 0 {
		b.notef("added %s to earlier loans between the same banks", words.Count(repeats, "repeated loan"))
	}
	b.noteLookalikes(names)
	net.Source, net.Lines, net.Notes = b.name, lines, b.notes
	return net, nil
}

// noteLookalikes points out names that differ only in case or spacing, or as 7
// and 7.0 do when a program has taken one column of numbers for floats.
func (b *builder) noteLookalikes(names []string) {
	const most = 100_000 // larger lists come from programs, not from typing
	seen := map[string]string{}
	for _, name := range names[:min(len(names), most)] {
		key := strings.TrimSuffix(strings.ToLower(strings.Join(strings.Fields(name), " ")), ".0")
		if other, ok := seen[key]; ok {
			b.notef("%s and %s were read as two banks", words.Quote(other), words.Quote(name))
			return
		}
		seen[key] = name
	}
}

// compareNames orders names as text, but a number at the end by its value: B2 before B10.
func compareNames(a, b string) int {
	split := func(s string) (stem, number string) {
		end := len(s)
		for end > 0 && s[end-1] >= '0' && s[end-1] <= '9' {
			end--
		}
		return s[:end], strings.TrimLeft(s[end:], "0")
	}
	stemA, numberA := split(a)
	stemB, numberB := split(b)
	return cmp.Or(strings.Compare(stemA, stemB), cmp.Compare(len(numberA), len(numberB)), strings.Compare(numberA, numberB), strings.Compare(a, b))
}
