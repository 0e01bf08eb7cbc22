package report

import (
	"cmp"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
)

// A study is an assessment in the shape that the page needs.
type study struct {
	*riskkit.Assessment
	banks   []row // worst shock first, by the sampled networks if there are any
	cascade []row
	models  []row
	capital []row
	sampled bool
	loans   float64 // their total
	err     error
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

func rowsOf(f *frame.Frame) (rows []row) {
	if f != nil {
		for _, r := range f.Maps() {
			rows = append(rows, r)
		}
	}
	return rows
}

func newStudy(a *riskkit.Assessment) *study {
	s := &study{
		Assessment: a, sampled: a.Uncertainty != nil,
		banks: rowsOf(cmp.Or(a.Uncertainty, a.Stress)), cascade: rowsOf(a.Cascade), models: rowsOf(a.Models), capital: rowsOf(a.Capital),
	}
	s.loans, s.err = a.Network.Describe().Aggregate(frame.Sum("lent").As("lent")).Float("lent", 0)
	return s
}

// measure names the column of banks that holds a measure of the stress test.
func (s *study) measure(name string) string {
	if s.sampled {
		return "mean_" + name
	}
	return name
}

func (s *study) worst() row { return s.banks[0] }

func where(rows []row, keep func(row) bool) []row {
	return slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !keep(r) })
}

// descending sorts by a value, and otherwise keeps the order.
func descending(rows []row, value func(row) float64) []row {
	return slices.SortedStableFunc(slices.Values(rows), func(a, b row) int { return cmp.Compare(value(b), value(a)) })
}

func (s *study) failedUnshocked() []row {
	return where(s.cascade, func(r row) bool { return r.is("failed_unshocked") })
}

// harmful lists the shocks that bring down a bank which would otherwise survive, worst first.
func (s *study) harmful() []row {
	already := s.alreadyFailed()
	if s.sampled { // those of one network say nothing of the means over many
		already = nil
	}
	return where(s.banks, func(r row) bool {
		return r.number(s.measure("failures")) > float64(len(already)-pick(already[r.text("bank")], 1, 0))
	})
}

// harm is what a shock costs the banks, on their loans and on any holdings.
func (s *study) harm(r row) float64 {
	return r.number(s.measure("losses")) + pick(s.sales(), r.number("price_losses"), 0)
}

// rounding is the share by which two amounts may differ and be the same.
const rounding = 1e-9

// tiedAtTheTop reports whether another shock is as bad as the worst.
func (s *study) tiedAtTheTop() bool {
	worst, failures := s.worst(), s.measure("failures")
	return slices.ContainsFunc(s.banks[1:], func(r row) bool {
		return r.number(failures) == worst.number(failures) && s.harm(r) >= s.harm(worst)*(1-rounding)
	})
}

func (s *study) alreadyFailed() map[string]bool {
	already := map[string]bool{}
	for _, r := range s.failedUnshocked() {
		already[r.text("bank")] = true
	}
	return already
}

// fragile lists the banks that others' shocks bring down, most often first.
func (s *study) fragile() []row {
	already, column := s.alreadyFailed(), s.measure("times_failed")
	felled := where(s.banks, func(r row) bool { return r.number(column) > 0 && !already[r.text("bank")] })
	return descending(felled, func(r row) float64 { return r.number(column) })
}

// victims are the banks that fail in the worst cascade because of it.
func (s *study) victims() []row {
	return where(s.cascade, func(r row) bool { return r.is("failed") && !r.is("shocked") && !r.is("failed_unshocked") })
}

// bruised are those that lose something in it and survive, hardest hit first.
func (s *study) bruised() []row {
	return descending(where(s.cascade, func(r row) bool { return !r.is("failed") && !r.is("shocked") && r.number("loss") > 0 }), shareLost)
}

// shareLost is a bank's loss over its capital, or NaN if it had none.
func shareLost(r row) float64 {
	if r.number("capital") <= 0 {
		return math.NaN()
	}
	return r.number("loss") / r.number("capital")
}
