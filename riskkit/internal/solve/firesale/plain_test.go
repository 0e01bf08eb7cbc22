package firesale

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"example.com/systemicrisk/riskkit/internal/base/seeded"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
	"example.com/systemicrisk/riskkit/internal/solve/network"
	"example.com/systemicrisk/riskkit/model"
)

func TestMain(m *testing.M) { seeded.Main(m) }

// An economy is a whole problem in plain numbers.
type economy struct {
	loans             []network.Loan
	external, capital []float64
	shock             []contagion.Hit
	model             contagion.Model
	market            Market
}

// randomEconomy has banks near the floor, each with some loans and holdings.
func randomEconomy(seed uint64, banks, assets, loansEach, holdingsEach int) economy {
	random := rand.New(rand.NewPCG(seed, 1))
	e := economy{model: contagion.EisenbergNoe(), market: Market{Floor: 0.05, Impact: Sqrt, Depths: make([]float64, assets)}}
	for bank := range banks {
		lent := 0.0
		for range loansEach {
			if borrower := random.IntN(banks); borrower != bank {
				loan := network.Loan{Lender: int32(bank), Borrower: int32(borrower), Amount: 40 * random.Float64() / float64(loansEach)}
				e.loans, lent = append(e.loans, loan), lent+loan.Amount
			}
		}
		external, first := 100+100*random.Float64(), random.IntN(assets)
		e.external, e.capital = append(e.external, external), append(e.capital, (external+lent)*(0.05+0.05*random.Float64()))
		e.shock = append(e.shock, contagion.Hit{Loss: 20 * math.Pow(random.Float64(), 4)})
		for i := range min(holdingsEach, assets) {
			h := Holding{int32(bank), int32((first + i) % assets), 0.8 * external * random.Float64() / float64(holdingsEach)}
			e.market.Holdings = append(e.market.Holdings, h)
			e.market.Depths[h.Asset] += 150 * h.Amount
		}
	}
	for asset := range assets {
		e.market.Depths[asset] = (e.market.Depths[asset] + 1) * (0.2 + 2*random.Float64())
	}
	return e
}

func (e economy) system() *contagion.System {
	names := make([]string, len(e.external))
	for bank := range names {
		names[bank] = fmt.Sprint("B", bank)
	}
	net, _ := network.Build(names, slices.Values(e.loans))
	s := &contagion.System{Net: net, Model: e.model, Severity: 1, Params: model.Params{ExternalRate: 1.005, InterbankRate: 1.01}}
	for bank, external := range e.external {
		lent, borrowed := net.Lent[bank], net.Borrowed[bank]
		s.Sheets = append(s.Sheets, contagion.Sheet{
			Lent: lent, Borrowed: borrowed, Liquid: external, Senior: external + lent - borrowed - e.capital[bank], Rate: 1.005, Volatility: 0.02,
		})
	}
	return s
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (e economy) problem() *Problem { return must(New(e.system(), e.market)) }

// plain follows the definition word for word under Eisenberg–Noe, moving the
// discounts and the debt values together, with none of the code under test.
func (e economy) plain() (shares, equity, values, discounts []float64) {
	n, m := len(e.external), e.market
	debts, held := make([]float64, n), make([]float64, n)
	for bank := range n {
		debts[bank] = e.external[bank] - e.capital[bank]
	}
	for _, loan := range e.loans {
		debts[loan.Lender] += loan.Amount
	}
	sold := make([]float64, len(m.Depths))
	for _, h := range m.Holdings {
		if held[h.Bank] += h.Amount; m.Worst {
			sold[h.Asset] += h.Amount
		}
	}
	shares, equity, values, discounts = make([]float64, n), make([]float64, n), slices.Repeat([]float64{1}, n), make([]float64, len(sold))
	if m.Worst {
		// From values of 1, a bank that must sell only because of its loans would
		// not in the first round, and its assets' prices would escape upwards.
		clear(values)
	}
	for range 2000 {
		marketable, other := make([]float64, n), make([]float64, n)
		for asset := range sold {
			discounts[asset], sold[asset] = m.Impact(sold[asset]/m.Depths[asset]), 0
		}
		for _, h := range m.Holdings {
			marketable[h.Bank] += h.Amount * (1 - discounts[h.Asset])
		}
		for _, loan := range e.loans {
			other[loan.Lender] += loan.Amount * values[loan.Borrower]
		}
		for bank := range n {
			other[bank] += e.external[bank] - e.shock[bank].Loss - held[bank]
			equity[bank] = other[bank] + marketable[bank] - debts[bank]
			values[bank] = min(1, (other[bank]+marketable[bank])/debts[bank])
			if held[bank] > 0 {
				shares[bank] = max(0, min(1, 1-(equity[bank]/m.Floor-other[bank])/marketable[bank]))
			}
		}
		for _, h := range m.Holdings {
			sold[h.Asset] += shares[h.Bank] * h.Amount
		}
	}
	return shares, equity, values, discounts
}
