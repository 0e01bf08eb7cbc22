package build

import (
	"cmp"
	"iter"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// Network builds the network of a list or a matrix.
func (b *Builder) Network() (*network.Network, error) {
	net, err := b.loans(false)
	if err != nil {
		return nil, err
	}
	if net.Size() == 0 {
		return nil, b.table.Errorf("there are no loans below the header")
	}
	net = b.judgeAggregates(net)
	noteLookalikes(b.table, net)
	b.noteShares(net)
	rows := net.Origin.Rows
	net.Source, net.Origin = b.table.Name, b.origin()
	net.Origin.Numbered, net.Origin.Rows = roles.Counts(net.Names), rows
	b.sumUp(net)
	return net, nil
}

// Known builds the loans that have been observed between some banks, those of 0
// included. Without any names, it only checks them.
func (b *Builder) Known(names []string, origin network.Origin) ([]network.Loan, error) {
	if b.reading.Layout == roles.List && !b.reading.Columns.Has(roles.Amount) {
		return nil, b.table.Errorf("known loans need their amounts")
	}
	b.reading.Exclude = slices.Concat(b.reading.Exclude, origin.Excluded)
	net, err := b.loans(true)
	if err = cmp.Or(err, b.checkOrigin(b.table, origin)); err != nil {
		return nil, err
	}
	b.sumUp(net)
	if names == nil {
		return nil, nil
	}
	all, moved := &network.Network{Names: names}, make([]int32, net.Size())
	var unknown faults
	for bank, name := range net.Names {
		moved[bank] = unknown.find(b.table, all, name, cells.Place{Line: int(net.Lines[bank]), Column: -1})
	}
	return slices.Collect(network.Renumbered(net.All(), moved)), unknown.withoutThem()
}

// sumUp records the size of the network in the tally.
func (b *Builder) sumUp(net *network.Network) {
	sum := 0.0
	for _, lent := range net.Lent {
		sum += lent
	}
	b.Totals = []Figure{{"banks", float64(net.Size())}, {"loans", float64(len(net.Creditors))}, {"amount", sum}}
	b.Left = Extent{b.Kept, net.Size(), sum}
}

// loans reads the records, applies the user's rules to them, and adds up those that repeat.
// It keeps the loans of 0 only if zeros is set.
func (b *Builder) loans(zeros bool) (*network.Network, error) {
	names, isMatrix := newNameTable(), b.reading.Layout == roles.Square
	b.addKey(roles.Lender, names)
	b.addKey(roles.Borrower, names)
	for _, node := range b.table.Declared {
		if node == "" {
			return nil, b.table.Errorf("a node has no name")
		}
		names.id(node, 1)
	}
	var err error
	if isMatrix {
		err = b.matrix(zeros)
	} else {
		err = b.list()
	}
	if err != nil {
		return nil, err
	}
	out := b.exclude("loan", 0, 1)
	if err := cmp.Or(b.checkExcluded(nil, names.keys), b.judgeAmounts("loan", false), b.scaleAmounts()); err != nil {
		return nil, err
	}
	b.dropParts()
	order := names.sorted() // so that the order of a list's rows does not matter
	if isMatrix {
		slices.Sort(order) // but a matrix keeps the order of its rows
		b.noteTriangle()
	}
	return b.assemble(slices.DeleteFunc(order, func(id int32) bool { return out[id] }), zeros), nil
}

// bothWays returns the test for a record that is a loan each way, or nil if none is.
func (b *Builder) bothWays() func(record int) bool {
	if b.reading.Reciprocal {
		return func(int) bool { return true }
	}
	f := b.facetOf(roles.Direction)
	if f == nil {
		return nil
	}
	undirected := make([]bool, len(f.Values))
	for code, value := range f.Values {
		undirected[code] = f.Undirected(value)
	}
	if !slices.Contains(undirected, true) {
		return nil
	}
	if b.reading.Header.Line > 0 { // a graph file has no header, and has made its own note on directions
		b.table.Notef(note.Format, "each row that column %s calls undirected was read as a loan both ways",
			words.Quote(f.Handle))
	}
	return func(record int) bool { return undirected[*f.codes.at(record)] }
}

// assemble makes the network, with its banks in the given order.
func (b *Builder) assemble(order []int32, zeros bool) *network.Network {
	table := b.keys[0].names
	moved, names, lines := make([]int32, len(table.keys)), make([]string, len(order)), make([]int32, len(order))
	for to, from := range order {
		moved[from], names[to], lines[to] = int32(to), table.name(from), table.lines[from]
	}
	*table = nameTable{} // this frees its memory; from here on, the ids are positions in names
	for i := range b.keys {
		for _, chunk := range b.keys[i].ids.chunks {
			for j, id := range chunk {
				chunk[j] = moved[id]
			}
		}
	}
	both := b.bothWays()
	net, repeats := network.Build(names, b.liveLoans(both, zeros, new(int)))
	net.Lines, net.Origin.Rows = lines, b.rows(names, both)
	b.noteRepeats(repeats, "loan", "between the same banks")
	switch oftenRepeated := 2*repeats >= len(net.Creditors); {
	case repeats > 0 && both != nil:
		b.table.Notef(note.Overlap,
			"rows are loans both ways, so a pair that the file gives in both directions counts twice")
	case repeats > 0 && oftenRepeated && b.reading.Negative == "reverse":
		b.table.Notef(note.Overlap, "if the file shows each position from both sides, reversing counts it twice").
			Offer("to count it once", note.Set("negative", "drop"))
	}
	return net
}

// liveLoans yields the loans of the live records, and sets record to the one that each comes from. Both says which
// records are loans both ways, and may be nil. A negative amount is a loan the other way.
// Loans of 0 count only if zeros is set.
func (b *Builder) liveLoans(both func(record int) bool, zeros bool, record *int) iter.Seq[network.Loan] {
	return func(yield func(network.Loan) bool) {
		for start := 0; start < b.count; start += chunkSize {
			lenders, borrowers := b.keys[0].ids.chunk(start), b.keys[1].ids.chunk(start)
			for i, amount := range b.figures[0].values.chunk(start) {
				if amount == 0 && !zeros || !b.live(start+i) {
					continue
				}
				from, to := lenders[i], borrowers[i]
				if amount < 0 {
					from, to, amount = to, from, -amount
				}
				*record = start + i
				if !yield(network.Loan{Lender: from, Borrower: to, Amount: amount}) {
					return
				}
				if both != nil && both(start+i) && !yield(network.Loan{Lender: to, Borrower: from, Amount: amount}) {
					return
				}
			}
		}
	}
}
