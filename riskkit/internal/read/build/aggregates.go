package build

import (
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/cells"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/roles"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// judgeAggregates looks for a bank that is really the total of the others, such as "World". If both its name and its
// loans show that, it is left out. If only one of them does, it gets a note.
func (b *Builder) judgeAggregates(net *network.Network) *network.Network {
	const (
		mostChecked = 8 // each check is a pass over all the loans
		// So many of a bank's loans must each be the sum of the others'. Without a telling name, it takes more.
		proofsWithName, proofsAlone = 2, 3
	)
	aggregate, total := notice.Aggregates(net.Names), 0.0
	var named, wholes []string
	for bank, name := range net.Names {
		total += net.Lent[bank]
		if aggregate[bank] || notice.IsPlaceholder(name) {
			named = append(named, name)
		}
	}
	checked := 0
	for bank, name := range net.Names {
		calledWhole := aggregate[bank] && notice.IsWhole(name)
		hasHalf := near(2*net.Lent[bank], total) || near(2*net.Borrowed[bank], total) // as much as all the others
		if !calledWhole && !hasHalf || checked == mostChecked || net.Amounts == nil {
			continue
		}
		checked++
		switch proofs := sumsOthers(net, int32(bank), aggregate); {
		case calledWhole && proofs >= proofsWithName:
			wholes = append(wholes, name)
			b.table.Notef(note.LeftOut, "left out %s: each of its loans is the sum of those of the other banks",
				words.Quote(name))
		case proofs >= proofsAlone && !aggregate[bank]:
			b.table.Notef(note.Overlap, "each loan of %s is the sum of those of the other banks", words.Quote(name)).
				Offer("if it is their total", note.Exclude(name)...)
		}
	}
	noteAggregates(b.table, slices.DeleteFunc(named, func(name string) bool { return slices.Contains(wholes, name) }))
	if wholes == nil {
		return net
	}
	b.excluded = append(b.excluded, wholes...)
	rest := without(net, wholes)
	b.Kept -= len(net.Creditors) - len(rest.Creditors)
	b.skip("loan of an aggregate", 0, len(net.Creditors)-len(rest.Creditors))
	return rest
}

// sumsOthers counts the loans of a bank, if each is the sum of the loans that
// its counterparty has with other banks. Otherwise it returns 0.
func sumsOthers(net *network.Network, bank int32, aggregate []bool) (proofs int) {
	// Side 0 has what each counterparty has borrowed, from this bank and from the others. Side 1 has what it has lent.
	var own, others [2][]float64
	for side := range own {
		own[side], others[side] = make([]float64, net.Size()), make([]float64, net.Size())
	}
	for l := range net.All() {
		switch {
		case l.Lender == bank && !aggregate[l.Borrower]:
			own[0][l.Borrower] = l.Amount
		case l.Borrower == bank && !aggregate[l.Lender]:
			own[1][l.Lender] = l.Amount
		case !aggregate[l.Lender] && !aggregate[l.Borrower]:
			others[0][l.Borrower] += l.Amount
			others[1][l.Lender] += l.Amount
		}
	}
	for side := range own {
		for other, amount := range own[side] {
			if amount > 0 && !near(amount, others[side][other]) {
				return 0
			}
			proofs += btoi(amount > 0)
		}
	}
	return proofs
}

// noteAggregates points out names that may be totals, groups or stand-ins for a missing name.
func noteAggregates(t *cells.Table, names []string) {
	switch {
	case len(names) == 1:
		t.Notef(note.Overlap, "%s was read as a bank", words.Quote(names[0])).
			Offer("if it stands for a total, a group or a missing name", note.Exclude(names...)...)
	case len(names) > 1:
		t.Notef(note.Overlap, "%s were read as banks", words.List(names)).
			Offer("if they stand for totals, groups or missing names", note.Exclude(names...)...)
	}
}

// without returns the network without some of its banks and their loans.
func without(net *network.Network, names []string) *network.Network {
	out := roles.Choices{Exclude: names}
	var kept []string
	var lines []int32
	moved := make([]int32, net.Size())
	for bank, name := range net.Names {
		if out.Excludes(name) {
			moved[bank] = -1
			continue
		}
		moved[bank], kept = int32(len(kept)), append(kept, name)
		if net.Lines != nil {
			lines = append(lines, net.Lines[bank])
		}
	}
	rest, _ := network.Build(kept, func(yield func(network.Loan) bool) {
		for loan := range network.Renumbered(net.All(), moved) {
			if loan.Lender >= 0 && loan.Borrower >= 0 && !yield(loan) {
				return
			}
		}
	})
	rest.Notes, rest.Source, rest.Lines, rest.Origin = net.Notes, net.Source, lines, net.Origin
	return rest
}
