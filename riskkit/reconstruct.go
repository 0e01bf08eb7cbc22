package riskkit

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/progress"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/random/generate"
	"example.com/systemicrisk/riskkit/internal/random/reconstruct"
	"example.com/systemicrisk/riskkit/internal/read/load"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A Method is a way to reconstruct a network from totals.
type Method string

const (
	// MaxEntropy spreads each bank's loans as evenly as the totals allow.
	MaxEntropy Method = "max-entropy"
	// MinDensity makes about as few loans as the totals allow, at random,
	// pairing small banks with large ones (Anand, Craig and von Peter 2015).
	MinDensity Method = "min-density"
	// Bayesian draws one of all the networks that meet the totals, each as likely
	// as a prior makes it (Gandy and Veraart 2016). See [Posterior].
	Bayesian Method = "bayesian"
)

var (
	rescaleSetting        = newSetting("Rescale", false)
	borrowedAsLentSetting = newSetting("BorrowedAsLent", false)
	maxExposureSetting    = newSetting("MaxExposure", 0.0)
	knownSetting          = newSetting[func() (Source, error)]("Known", nil)
)

// Rescale lets [Reconstruct] scale all borrowing so that it equals all lending.
func Rescale() Option { return rescaleSetting.to(true) }

// BorrowedAsLent takes each bank to have borrowed as much as it has lent, for
// totals that give only the lending.
func BorrowedAsLent() Option { return borrowedAsLentSetting.to(true) }

// Known fixes the loans that are observed: a table of lender, borrower and
// amount, in which 0 says that there is no loan. The totals include them.
func Known(loans Source) Option { return knownSetting.to(sync.OnceValues(loans.Load)) }

// MaxExposure keeps every unknown loan within a share of its lender's capital, such
// as the 0.25 of a limit on large exposures. The capital comes from the option [Sheets],
// or else from the table of totals. It is an error if no such network meets the totals.
func MaxExposure(share float64) Option { return maxExposureSetting.to(share) }

func totalsOptions() []key {
	return []key{seedSetting, rescaleSetting, borrowedAsLentSetting, knownSetting, maxExposureSetting}
}

// Reconstruct builds a network from a table of bank, lent and borrowed, such as
// [Network.Describe] returns. It meets the totals, and no bank lends to itself.
// The network and every result from it carry a note that it is reconstructed.
//
// It takes the options Seed, Rescale, BorrowedAsLent, Known, and MaxExposure with Sheets.
// The Bayesian method also takes LinkProbability, MeanLoan, SizePrior, Workers and Progress.
func Reconstruct(ctx context.Context, totals Source, method Method, options ...Option) (*Network, error) {
	defer progress.Begin("reconstructing").End()
	allowed := append(totalsOptions(), sheetsSetting)
	if method == Bayesian {
		allowed = slices.Concat(allowed, priorOptions(), []key{workersSetting, progressSetting})
	} else if method != MaxEntropy && method != MinDensity {
		return nil, fmt.Errorf("unknown method %q: use %s, %s or %s", method, MaxEntropy, MinDensity, Bayesian)
	}
	s, err := configure(options, allowed...)
	if err != nil {
		return nil, err
	}
	t, err := readTotals(ctx, totals, s)
	if err != nil {
		return nil, err
	}
	return t.network(ctx, method)
}

// A totalsTable is feasible totals with the options that say what to make of them.
type totalsTable struct {
	load.Totals
	settings
	feasible *reconstruct.Totals
}

// readTotals makes the table's own balance sheets the option Sheets, if it has any and that was not given.
func readTotals(ctx context.Context, source Source, s settings) (*totalsTable, error) {
	source, err := source.Load()
	if err != nil {
		return nil, err
	}
	read := load.ReadTotals
	if borrowedAsLentSetting.in(s) {
		read = load.ReadLending
	}
	table, err := read(source.input())
	if err != nil {
		return nil, err
	}
	if table.HasSheets && !sheetsSetting.given(s) {
		Sheets(source).apply(s)
	}
	if !knownSetting.given(s) {
		return newTotalsTable(ctx, table, nil, s)
	}
	loans, err := knownSetting.in(s)()
	if err != nil {
		return nil, err
	}
	known, err := load.ReadKnown(loans.input(), table)
	if err != nil {
		return nil, err
	}
	return newTotalsTable(ctx, table, &known, s)
}

// newTotalsTable checks that some network meets the totals, with any known loans and any limit on exposures.
func newTotalsTable(ctx context.Context, table load.Totals, known *load.Known, s settings) (t *totalsTable, err error) {
	t = &totalsTable{Totals: table, settings: s}
	if borrowedAsLentSetting.in(s) {
		t.Notes.Add(note.Assumed, "Each bank is assumed to have borrowed as much as it has lent.")
	}
	if t.feasible, err = reconstruct.NewTotals(t.Names, t.Lent, t.Borrowed, rescaleSetting.in(s)); err != nil {
		return nil, err
	}
	if !maxExposureSetting.given(s) {
		return t, t.fix(known)
	}
	capital, err := t.capital(ctx)
	if err == nil {
		err = t.fix(known)
	}
	if err != nil {
		return nil, err
	}
	return t, t.feasible.Limit(ctx, capital, maxExposureSetting.in(s))
}

// fix makes every reconstruction keep the known loans, if they are not nil.
func (t *totalsTable) fix(known *load.Known) error {
	if known == nil {
		return nil
	}
	t.Notes = append(t.Notes, known.Notes...)
	return t.feasible.Fix(known.Loans)
}

var errNoCapital = errors.New("a limit on exposures needs each lender's capital: " +
	"add a capital column to the totals, or give balance sheets as well")

// capital returns each bank's, before any network has been made.
func (t *totalsTable) capital(ctx context.Context) ([]float64, error) {
	if !sheetsSetting.given(t.settings) {
		return nil, errNoCapital
	}
	even, err := t.network(ctx, MaxEntropy)
	if err != nil {
		return nil, err
	}
	return t.capitalGiven(even)
}

// capitalGiven returns each bank's capital. Some forms of balance sheet give it only together with the bank's lending
// and borrowing, so it takes a network, and any with these totals will do.
func (t *totalsTable) capitalGiven(n *Network) ([]float64, error) {
	if !sheetsSetting.given(t.settings) {
		return nil, errNoCapital
	}
	banks, err := sheetsSetting.in(t.settings)()
	if err != nil {
		return nil, err
	}
	sheets, err := banks.Apply(n.net, Paper())
	if err != nil {
		return nil, err
	}
	if sheets.FromRatios {
		return nil, errNoCapital
	}
	if err := t.checkAllAmong(sheets.Net); err != nil {
		return nil, err
	}
	return each(len(t.Names), func(bank int) float64 {
		row, _ := sheets.Net.Lookup(t.Names[bank])
		return sheets.Sheets[row].Capital()
	}), nil
}

// checkAllAmong refuses balance sheets that leave out a bank which the totals still have.
func (t *totalsTable) checkAllAmong(net *network.Network) error {
	gone := slices.DeleteFunc(slices.Clone(t.Names), func(name string) bool {
		_, ok := net.Lookup(name)
		return ok
	})
	if len(gone) > 0 {
		return fmt.Errorf("the balance sheets leave out %s, but the totals do not: leave the same banks out of both", words.List(gone))
	}
	return nil
}

func (t *totalsTable) network(ctx context.Context, method Method) (*Network, error) {
	defer progress.Begin("reconstructing by " + string(method)).End()
	var net *network.Network
	var err error
	switch method {
	case MaxEntropy:
		net, err = t.feasible.MaxEntropy(ctx)
	case MinDensity:
		net, err = t.feasible.MinDensity(ctx, generate.NewRand(seedSetting.in(t.settings)))
	case Bayesian:
		var sampler *reconstruct.Sampler
		if sampler, err = t.sampler(ctx, 1); err == nil {
			net = sampler.One()
			if report := progressSetting.in(t.settings); report != nil {
				report(1, 1)
			}
		}
	}
	if err != nil {
		return nil, err
	}
	net.Origin = t.Origin
	return &Network{net.WithNotes(t.Notes)}, nil
}
