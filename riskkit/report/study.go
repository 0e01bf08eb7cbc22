package report

import (
	"cmp"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
)

// A study is an assessment in the shape that the findings need.
type study struct {
	*riskkit.Assessment
	main    *test   // the one that the findings describe
	tests   []*test // all, the main one included
	cascade []row
	voice   note.Voice // in which remedies are spelt
	err     error
}

// A test shocks every bank in turn under one set of assumptions.
type test struct {
	row               // of Assessment.Tests
	name, kind string // as that table defines them
	banks      []*bank
}

// A bank is what one test found of it.
type bank struct {
	name                       string
	capital, assets, profit    float64
	unshocked, lacking         float64  // the shares of the networks in which it fails without a shock, and lacks capital
	felled, losses             estimate // what its shock does to the others
	timesFelled                estimate // by the shocks to others
	contagion, vulnerability   estimate // the two indices
	lacks, lacksCash           estimate // to survive every single shock
	worstLoss                  estimate // over the shocks to others
	standing                   float64  // felled, but raised to the leader's if it is close enough to tie
	buffer                     float64  // the loss that would fell it
	counterparty, hardestShock string   // against whom it lacks most, and whose shock costs it most
}

func newStudy(a *riskkit.Assessment, voice note.Voice) *study {
	s := &study{Assessment: a, voice: voice, cascade: rowsOf(a.Cascade)}
	for _, r := range rowsOf(a.Tests) {
		t := &test{row: r, name: r.text("test"), kind: r.text("kind")}
		for _, r := range rowsOf(a.Shocks.Where("kind", t.kind).Where("test", t.name)) {
			t.banks = append(t.banks, &bank{
				name: r.text("bank"), capital: r.number("capital"), assets: r.number("total_assets"), profit: r.number("profit"),
				unshocked: r.number("failed_unshocked"), lacking: r.number("lacking"), felled: r.estimate("brought_down"),
				losses:      r.estimate("losses"),
				timesFelled: r.estimate("times_brought_down"),
				contagion:   r.estimate("contagion_index"), vulnerability: r.estimate("vulnerability_index"),
				lacks: r.estimate("added_capital"), lacksCash: r.estimate("added_liquidity"),
				counterparty: r.text("worst_counterparty"),
				worstLoss:    r.estimate("worst_loss"), hardestShock: r.text("worst_shock"), buffer: r.number("buffer"),
			})
		}
		t.rank()
		s.tests = append(s.tests, t)
	}
	s.main = s.tests[0]
	return s
}

// rank puts the worst shock first. Means over samples that are close to the greatest tie with it, since chance could give such a lead.
func (t *test) rank() {
	most := slices.Max(each(t.banks, byFelled))
	for _, b := range t.banks {
		b.standing = pick(t.alike(byFelled(b), most), most, byFelled(b))
	}
	slices.SortStableFunc(t.banks, worseFirst)
}

// closeCall is the share by which two means over sampled networks may differ by chance alone. Checks
// run on about 100 networks, in which the mean of a count has a standard error of up to a tenth of itself.
const closeCall = 0.1

// alike reports whether two figures are the same, as far as this test can tell.
func (t *test) alike(a, b float64) bool {
	return math.Abs(a-b) <= pick(t.number("networks") > 1, closeCall, rounding)*max(a, b)
}

func (s *study) ofKind(kind string) []*test {
	return where(s.tests, func(t *test) bool { return t.kind == kind })
}

// sampled reports whether the figures are ranges over many networks.
func (s *study) sampled() bool { return s.Uncertainty != nil }

func (s *study) sales() bool { return slices.Contains(s.Stress.Names(), "price_losses") }

// The measures by which banks are compared.
func byFelled(b *bank) float64      { return b.felled.mean }
func byLosses(b *bank) float64      { return b.losses.mean }
func byTimesFelled(b *bank) float64 { return b.timesFelled.mean }

// worseFirst orders shocks by the banks that they bring down, and then by their losses.
func worseFirst(a, b *bank) int {
	return cmp.Or(compare(b.standing, a.standing), compare(byLosses(b), byLosses(a)))
}

func costlierFirst(a, b *bank) int { return compare(byLosses(b), byLosses(a)) }

// rounding is the share by which two amounts may differ and be the same.
const rounding = 1e-9

// compare takes amounts that differ only by rounding to be equal, so that the order of the banks cannot break a tie.
func compare(a, b float64) int {
	if math.Abs(a-b) <= rounding*max(math.Abs(a), math.Abs(b)) {
		return 0
	}
	return cmp.Compare(a, b)
}

// having lists the banks for which a measure is above 0, greatest first.
func (t *test) having(measure func(*bank) float64) []*bank {
	some := where(t.banks, func(b *bank) bool { return measure(b) > 0 })
	slices.SortStableFunc(some, func(a, b *bank) int { return compare(measure(b), measure(a)) })
	return some
}

// leaders lists all the banks that tie for the greatest value of a measure, or none if that is 0.
func (t *test) leaders(measure func(*bank) float64) []*bank {
	some := t.having(measure)
	return where(some, func(b *bank) bool { return compare(measure(b), measure(some[0])) == 0 })
}

func (t *test) failedAtStart() []*bank {
	return where(t.banks, func(b *bank) bool { return b.unshocked > 0 })
}

// find returns the bank of a name, or nil.
func (t *test) find(name string) *bank {
	if i := slices.IndexFunc(t.banks, func(b *bank) bool { return b.name == name }); i >= 0 {
		return t.banks[i]
	}
	return nil
}

// capital is what the banks have in all, not counting any that is negative.
func (t *test) capital() (sum float64) {
	for _, b := range t.banks {
		sum += max(0, b.capital)
	}
	return sum
}

// A place is a bank's rank. Banks that tie share all the places from first to last.
type place struct{ first, last int }

func (t *test) places(order func(a, b *bank) int) map[string]place {
	sorted, places := slices.SortedStableFunc(slices.Values(t.banks), order), map[string]place{}
	for first := 0; first < len(sorted); {
		end := first + 1
		for end < len(sorted) && order(sorted[first], sorted[end]) == 0 {
			end++
		}
		for _, b := range sorted[first:end] {
			places[b.name] = place{first + 1, end}
		}
		first = end
	}
	return places
}

// A row is one of a frame, by column.
type row map[string]any

func (r row) text(column string) string {
	text, _ := r[column].(string)
	return text
}

func (r row) is(column string) bool { return r[column] == true }

// number is NaN where the value is missing.
func (r row) number(column string) float64 {
	switch value := r[column].(type) {
	case int:
		return float64(value)
	case float64:
		return value
	}
	return math.NaN()
}

// estimate reads a column together with its range, if it has one.
func (r row) estimate(column string) estimate {
	if _, ranged := r[column+"_low"]; !ranged {
		return exactly(r.number(column))
	}
	return estimate{r.number(column), r.number(column + "_low"), r.number(column + "_high")}
}

func rowsOf(f *frame.Frame) (rows []row) {
	if f != nil {
		for _, r := range f.Maps() {
			rows = append(rows, r)
		}
	}
	return rows
}

func where[T any](all []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(all), func(x T) bool { return !keep(x) })
}

func first[T any](all []T, most int) []T { return all[:min(most, len(all))] }

func pick[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}
