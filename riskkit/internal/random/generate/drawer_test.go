package generate

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit/internal/solve/network"
)

func anySpec(t *rapid.T) Spec {
	s := Spec{Size: rapid.IntRange(4, 150).Draw(t, "size")}
	switch s.Kind = rapid.SampledFrom([]Kind{ErdosRenyi, BarabasiAlbert, Cayley, Configuration}).Draw(t, "kind"); s.Kind {
	case ErdosRenyi:
		s.Degree, s.Directed = rapid.Float64Range(0, float64(s.Size-1)).Draw(t, "degree"), rapid.Bool().Draw(t, "directed")
	case BarabasiAlbert:
		s.Degree, s.Directed = float64(2*rapid.IntRange(1, (s.Size-1)/2).Draw(t, "m")), rapid.Bool().Draw(t, "directed")
	case Cayley:
		s.Degree = float64(rapid.IntRange(2, s.Size-1).Draw(t, "degree"))
	case Configuration:
		s.Degree, s.Weights = 1.5, []float64{1, 1, 1, 1}
	}
	if err := s.Validate(); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestNetworksAreSimple(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, seed := anySpec(t), rapid.Uint64().Draw(t, "seed")
		d, fresh := NewDrawer(s), NewDrawer(s)
		d.Draw(seed, 0)
		d.Draw(seed, 1)
		if fresh.Draw(seed, 1); !slices.Equal(d.Links.Creditors, fresh.Links.Creditors) || !slices.Equal(d.Links.Offsets, fresh.Links.Offsets) {
			t.Fatal("a network depends on the one before it")
		}
		net, repeats := network.Build(make([]string, s.Size), d.Links.All())
		if repeats > 0 || !s.Directed && !net.ReciprocalUnit() {
			t.Fatalf("%d repeated loans; reciprocal: %v", repeats, net.ReciprocalUnit())
		}
		for bank := range int32(s.Size) {
			creditors := net.CreditorsOf(bank)
			if slices.Contains(creditors, bank) || s.Directed && net.Lent[bank] != float64(d.Debtors[bank]) || len(creditors) > 0 && len(creditors) < int(s.LeastDegree()) {
				t.Fatalf("bank %d has creditors %v and lends %v", bank, creditors, net.Lent[bank])
			}
		}
	})
}

func TestAssemblyDrawsWhatGoDoes(t *testing.T) {
	newDrawer := NewDrawer
	compare := func(t rapid.TB, s Spec, seed uint64) {
		quick, plain := newDrawer(s), newDrawer(s)
		plain.plain = true
		quick.List(seed, 0)
		if plain.List(seed, 0); !slices.Equal(quick.pairs, plain.pairs) || quick.source != plain.source {
			t.Fatalf("%+v, seed %d: the links or the rest of the stream differ", s, seed)
		}
	}
	rapid.Check(t, func(t *rapid.T) { compare(t, anySpec(t), rapid.Uint64().Draw(t, "seed")) })
	// The most pairs, and gaps so long that many are too near a whole number for leap.
	newDrawer = func(s Spec) *Drawer { // without the memory for an index
		return &Drawer{spec: s, pairs: make([]int32, 0, 2*int(s.Loans())), gaps: newGaps(s.Degree / float64(s.Size-1))}
	}
	for _, degree := range []float64{0.02, 1e-3, 1e-4, 1e-12, 1e-300} {
		compare(t, Spec{Kind: ErdosRenyi, Size: network.MaxBanks, Degree: degree, Directed: degree < 0.01}, 1)
	}
}

func TestLargeNetworksAreDrawnAsSmallOnesAre(t *testing.T) {
	compare := func(t rapid.TB, s Spec, seed uint64) {
		small, large := NewDrawer(s), NewDrawer(s)
		small.large, large.large = false, true
		for trial := range 2 {
			small.Draw(seed, trial)
			large.Draw(seed, trial)
			if !slices.Equal(small.Links.Offsets, large.Links.Offsets) || !slices.Equal(small.Links.Creditors, large.Links.Creditors) ||
				!slices.Equal(small.Debtors, large.Debtors) || small.source != large.source {
				t.Fatalf("%+v, seed %d: the links or the rest of the stream differ", s, seed)
			}
		}
	}
	rapid.Check(t, func(t *rapid.T) {
		s := anySpec(t)
		if s.Degree <= 8 { // sizes that end a block, start one and fall within one
			s.Size = rapid.SampledFrom([]int{s.Size, 1 << blockBits, 1<<blockBits + 1, 10_000}).Draw(t, "more banks")
		}
		compare(t, s, rapid.Uint64().Draw(t, "seed"))
	})
	// The most banks that whole blocks allow, and one more.
	for _, size := range []int{1 << (32 - blockBits), 1<<(32-blockBits) + 1} {
		compare(t, Spec{Kind: ErdosRenyi, Size: size, Degree: 0.2}, 1)
	}
}

func TestPicksAreForeseen(t *testing.T) {
	const m, start, added, step = 4, 80_020, 64, 16 // the first five banks have 20 entries, and each later one has 8
	d := NewDrawer(Spec{Kind: BarabasiAlbert, Size: 11_000, Degree: 2 * m})
	d.List(1, 0)
	d.source = NewStream(2, 0)
	places := d.picks(start, added, step, 2*m)
	clear(d.marks)
	attach(d.pairs, d.marks, start, m+1+(start-20)/(2*m), m, 1, d.source)
	if len(places) != step/2 {
		t.Fatalf("%d picks, want %d", len(places), step/2)
	}
	for i, at := range places {
		if got := d.pairs[start+added+2*i+1]; got != d.pairs[at] {
			t.Errorf("pick %d took bank %d, and %d was foreseen", i, got, d.pairs[at])
		}
	}
}

func TestWalkOutgrowsItsRoom(t *testing.T) {
	s := Spec{Kind: ErdosRenyi, Size: 100, Degree: 20}
	roomy, tight := NewDrawer(s), NewDrawer(s)
	tight.pairs = make([]int32, 0, 21)
	roomy.List(1, 0)
	if tight.List(1, 0); !slices.Equal(tight.pairs, roomy.pairs) {
		t.Error("the links depend on the room for them")
	}
}

func TestTableOfGapsChangesNothing(t *testing.T) {
	for _, p := range []float64{0, 1e-7, 0.016, 0.5, 1} {
		g, stream := newGaps(p), NewStream(1, 0)
		g.tabulate()
		for range 50_000 {
			if random := stream.Uint64(); g.draw(random) != g.compute(random) {
				t.Fatalf("p = %v, bits %x: looked up %d, computed %d", p, random, g.draw(random), g.compute(random))
			}
		}
	}
}

func TestSearchFindsWhatTheIndexLists(t *testing.T) {
	if !vectors {
		t.Skip("this processor cannot search")
	}
	rapid.Check(t, func(t *rapid.T) {
		s := anySpec(t)
		if s.Directed = false; !s.Searchable() {
			return
		}
		d := NewDrawer(s)
		d.Draw(rapid.Uint64().Draw(t, "seed"), 0)
		for bank := range int32(s.Size) {
			if got, want := d.AppendNeighbours(nil, bank), d.Links.CreditorsOf(bank); !slices.Equal(got, want) {
				t.Fatalf("bank %d: found %v, want %v", bank, got, want)
			}
		}
	})
}

func TestLoansFollowTheDegrees(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		s, exponent := anySpec(t), rapid.Float64Range(-5, 5).Draw(t, "θ")
		unit := s.Network(1, 0)
		counterparties := make([]map[int32]bool, s.Size)
		for bank := range counterparties {
			counterparties[bank] = map[int32]bool{}
		}
		for loan := range unit.All() {
			counterparties[loan.Lender][loan.Borrower], counterparties[loan.Borrower][loan.Lender] = true, true
		}
		resized, err := Resized(unit, exponent)
		if err != nil {
			t.Fatal(err)
		}
		s.LoanExponent = exponent
		for _, net := range []*network.Network{s.Network(1, 0), resized} {
			if !slices.Equal(net.Creditors, unit.Creditors) || !slices.Equal(net.Offsets, unit.Offsets) {
				t.Fatal("the exponent changed the links")
			}
			for loan := range net.All() {
				if want := math.Pow(float64(len(counterparties[loan.Lender])*len(counterparties[loan.Borrower])), exponent); loan.Amount != want {
					t.Fatalf("%+v, want an amount of %v", loan, want)
				}
			}
		}
	})
}

func TestRewiringKeepsDegrees(t *testing.T) {
	net := Spec{Kind: ErdosRenyi, Size: 300, Degree: 6}.Network(1, 0)
	rewired, err := Rewire(t.Context(), net, -0.3, 1)
	if err != nil {
		t.Fatal(err)
	}
	pairs := rewired.Pairs()
	reached := network.NewMixing(pairs, network.Degrees(300, pairs)).Assortativity()
	if !slices.Equal(rewired.Offsets, net.Offsets) || !rewired.ReciprocalUnit() || math.Abs(reached+0.3) > RewireTolerance {
		t.Errorf("rewiring changed a degree or a loan, or reached only %v", reached)
	}
}
