package network

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func numbered(banks int) []string {
	names := make([]string, banks)
	for i := range names {
		names[i] = "B" + strconv.Itoa(i)
	}
	return names
}

func build(banks int, loans ...Loan) *Network {
	net, _ := Build(numbered(banks), slices.Values(loans))
	return net
}

// drawLoans gives short rows and long ones, with and without repeats. Its amounts add up exactly.
func drawLoans(random *rand.Rand) (banks int, loans []Loan) {
	banks = 2 + random.IntN(200)
	repeats, weighted := random.IntN(2) == 0, random.IntN(2) == 0
	for borrower := range int32(banks) {
		for _, lender := range random.Perm(banks)[:random.IntN(1+random.IntN(2)*min(banks, 20))] {
			for range 1 + random.IntN(30)/29 {
				loan := Loan{int32(lender), borrower, 1}
				if weighted {
					loan.Amount = float64(1 + random.IntN(1000))
				}
				if loan.Lender != borrower && (repeats || len(loans) == 0 || loans[len(loans)-1].Lender != loan.Lender) {
					loans = append(loans, loan)
				}
			}
		}
	}
	random.Shuffle(len(loans), reflect.Swapper(loans))
	return banks, loans
}

func byName(net *Network) map[[2]string]float64 {
	amounts := map[[2]string]float64{}
	for loan := range net.All() {
		amounts[[2]string{net.Names[loan.Lender], net.Names[loan.Borrower]}] = loan.Amount
	}
	return amounts
}

func TestBuildKeepsEveryLoan(t *testing.T) {
	for seed := range uint64(100) {
		random := rand.New(rand.NewPCG(seed, 0))
		banks, loans := drawLoans(random)
		names, want, lent, borrowed := numbered(banks), map[[2]string]float64{}, make([]float64, banks), make([]float64, banks)
		for _, loan := range loans {
			want[[2]string{names[loan.Lender], names[loan.Borrower]}] += loan.Amount
			lent[loan.Lender] += loan.Amount
			borrowed[loan.Borrower] += loan.Amount
		}
		net, repeats := Build(names, slices.Values(loans))
		if !reflect.DeepEqual(byName(net), want) || repeats != len(loans)-len(want) || len(net.Creditors) != len(want) {
			t.Fatalf("seed %d: the loans differ, or %d repeats is wrong", seed, repeats)
		}
		for bank := range int32(banks) {
			if !slices.IsSorted(net.CreditorsOf(bank)) || net.Lent[bank] != lent[bank] || net.Borrowed[bank] != borrowed[bank] || net.Debt(bank) != borrowed[bank] {
				t.Fatalf("seed %d: the creditors or totals of bank %d are wrong", seed, bank)
			}
		}
		shuffled := append(numbered(banks), "new")
		random.Shuffle(len(shuffled), reflect.Swapper(shuffled))
		if !reflect.DeepEqual(byName(net.Reordered(shuffled)), want) {
			t.Fatalf("seed %d: reordering changed the loans", seed)
		}
		debtors := net.Transposed()
		if back := debtors.Transposed(); !slices.Equal(slices.Collect(back.All()), slices.Collect(net.All())) || debtors.Debt(0) != lent[0] {
			t.Fatalf("seed %d: transposing is wrong", seed)
		}
	}
}

func TestRepeatsAddUpWhateverTheirOrder(t *testing.T) {
	a, b, c := Loan{0, 1, 0.1}, Loan{0, 1, 0.2}, Loan{0, 1, 0.3}
	if one, other := build(2, a, b, c).Lent[0], build(2, c, b, a).Lent[0]; one != other {
		t.Errorf("%v and %v", one, other)
	}
}

func TestUnitLoansKeepNoAmounts(t *testing.T) {
	there, back := Loan{0, 1, 1}, Loan{1, 0, 1}
	if net := build(2, there, back); net.Amounts != nil || !net.ReciprocalUnit() || len(net.Pairs()) != 1 {
		t.Errorf("amounts %v, pairs %v", net.Amounts, net.Pairs())
	}
	if build(2, there).ReciprocalUnit() || build(2, there, there, back).ReciprocalUnit() {
		t.Error("a loan one way, or one of 2, passed as reciprocal and unit")
	}
}

func TestSearchFollowsLossesAndCanBeReused(t *testing.T) {
	search := NewSearch(&build(5, Loan{1, 0, 1}, Loan{2, 1, 1}, Loan{3, 2, 1}, Loan{3, 0, 1}, Loan{0, 4, 1}).Links)
	search.From([]int32{4}, func(_ int32, distance int) bool { return distance < 2 })
	got := map[int32]int{}
	search.From([]int32{0}, func(bank int32, distance int) bool {
		got[bank] = distance
		return true
	})
	if want := map[int32]int{0: 0, 1: 1, 3: 1, 2: 2}; !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestAssortativity(t *testing.T) {
	of := func(pairs ...[2]int32) float64 { return NewMixing(pairs, Degrees(4, pairs)).Assortativity() }
	star, path, ring := of([2]int32{0, 1}, [2]int32{0, 2}, [2]int32{0, 3}), of([2]int32{0, 1}, [2]int32{1, 2}, [2]int32{2, 3}), of([2]int32{0, 1}, [2]int32{1, 2}, [2]int32{2, 0})
	if math.Abs(star+1) > 1e-12 || math.Abs(path+0.5) > 1e-12 || !math.IsNaN(ring) {
		t.Errorf("star %v, path %v, ring %v; want -1, -0.5, NaN", star, path, ring)
	}
}

func TestNamesAndAmounts(t *testing.T) {
	net, _ := Build([]string{"Alder", "Cr\u00e9dit A"}, slices.Values([]Loan{}))
	if bank, ok := net.Lookup("Cre\u0301dit\u00a0A"); !ok || bank != 1 {
		t.Error("another spelling of the same letters was not found")
	}
	if _, err := net.Find("Alden"); err == nil || !strings.Contains(err.Error(), `"Alder"`) {
		t.Errorf("got %v, want a suggestion", err)
	}
	for x, valid := range map[float64]bool{0: true, -3: true, MaxAmount: true, 1e101: false, 1e-101: false, math.Inf(1): false, math.NaN(): false} {
		if (CheckAmount(x) == nil) != valid {
			t.Errorf("%v: %v", x, CheckAmount(x))
		}
	}
}
