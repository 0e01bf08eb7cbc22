package ensemble

import (
	"cmp"
	"context"
	"slices"

	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/internal/solve/clearing"
	"example.com/systemicrisk/riskkit/internal/solve/contagion"
)

// A market is a drawn network with a balance sheet for each bank. It is needed when a bank's degree is not enough to
// tell how it responds: when loans differ in size, several banks are shocked, or earlier periods have cost it capital.
type market struct {
	Experiment
	drawer  *generate.Drawer
	solver  clearing.Solver
	banks   []account
	present []int32 // the banks that have not left
}

// An account is what a bank's balance sheet follows from.
type account struct {
	lent, borrowed float64
	lacking        float64 // the capital that it is short of the leverage ratio
	shocked        bool
}

func newMarket(e Experiment, drawer *generate.Drawer) *market {
	m := &market{Experiment: e, drawer: drawer, banks: make([]account, e.Network.Size), present: make([]int32, e.Network.Size)}
	m.solver.Problem = clearing.Problem{Links: &drawer.Links, Cap: e.Params.InterbankRate, Terms: func(bank int32) clearing.Terms {
		if m.banks[bank].shocked {
			return m.terms(bank, fullShock)
		}
		return m.terms(bank, noHit)
	}}
	return m
}

// open starts on the network that was drawn last.
func (m *market) open() {
	clear(m.banks)
	m.present = m.present[:len(m.banks)]
	for bank := range m.present {
		m.present[bank] = int32(bank)
	}
	m.addUpLoans()
}

func (m *market) addUpLoans() {
	links, banks := &m.drawer.Links, m.banks
	for bank := range banks {
		banks[bank].lent = 0
	}
	for bank := range banks {
		borrowed := 0.0
		for at := links.Offsets[bank]; at < links.Offsets[bank+1]; at++ {
			amount := links.Amount(at)
			banks[links.Creditors[at]].lent += amount
			borrowed += amount
		}
		banks[bank].borrowed = borrowed
	}
}

func (m *market) terms(bank int32, hit contagion.Hit) clearing.Terms {
	a := &m.banks[bank]
	sheet := contagion.RatioSheet(m.Params, a.lent, a.borrowed)
	sheet.Senior += a.lacking
	return contagion.PaperTerms(m.Params.InterbankRate, sheet, hit)
}

// clear shocks count banks at once, or all if fewer are left, and returns how
// many of the others fail.
func (m *market) clear(ctx context.Context, count int) (failures int, err error) {
	chosen := m.choose(min(count, len(m.present)))
	for _, bank := range chosen {
		m.banks[bank].shocked = true
	}
	m.solver.Load()
	err = m.solver.Run(ctx, clearing.NoBank, clearing.Terms{})
	failures = m.solver.Failures()
	for _, bank := range chosen {
		if m.solver.Failed(bank) {
			failures--
		}
	}
	return failures, err
}

// choose moves the banks to shock to the front of those present, and returns them. In the first period, the first
// is the bank that a single shock would hit, and a larger count gives the same banks and more. So experiments
// that differ only in the count can be compared network by network.
func (m *market) choose(count int) []int32 {
	if links := &m.drawer.Links; m.Target == Hub && count > 0 {
		slices.SortFunc(m.present, func(a, b int32) int {
			return cmp.Or(len(links.CreditorsOf(b))-len(links.CreditorsOf(a)), int(a-b))
		})
		return m.present[:count]
	}
	for i := range count {
		j := i + m.drawer.Below(len(m.present)-i)
		m.present[i], m.present[j] = m.present[j], m.present[i]
	}
	return m.present[:count]
}
