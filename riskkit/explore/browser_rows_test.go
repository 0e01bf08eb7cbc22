//go:build browser

package explore_test

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// againstRows compares the marks with the rows that the specification holds for their setting.
func againstRows(sp spec) check {
	data := map[string][]row{}
	for name := range sp.Datasets {
		data[name] = sp.rows(name)
	}
	return func(t *testing.T, s scene) {
		switch {
		case data["outcomes"] != nil:
			checkNetwork(t, s, storedNetwork(s, sp, data))
		case data["steps"] != nil:
			checkSteps(t, s, chosen(data["steps"], s.levels()))
		default:
			for name, rows := range data {
				checkSeries(t, s, name, chosen(rows, s.levels()))
			}
		}
	}
}

// number reads what an explorer has written.
func number(text string) float64 {
	x, err := strconv.ParseFloat(strings.NewReplacer(",", "", "−", "-").Replace(text), 64)
	if err != nil {
		return math.NaN()
	}
	return x
}

func checkSubtitle(t *testing.T, s scene) {
	for _, c := range s.Controls {
		if s.Marks["subtitle"] == nil {
			t.Fatal("there is no subtitle")
		}
		subtitle, value := s.Marks["subtitle"][0].Text, c.Values[c.Level]
		_, after, found := strings.Cut(",  "+subtitle, ",  "+c.Label+" = ")
		if found && near(number(strings.TrimSuffix(strings.Fields(after)[0], ",")), number(value), 1e-4) {
			continue
		}
		if !strings.Contains(subtitle, c.Label+": "+value) {
			t.Errorf("%q is at %q, but the subtitle says %q", c.Label, value, subtitle)
		}
	}
}

// sameY allows for the digits that a specification keeps, and for rounding in pixels.
func (s scene) sameY(got, want float64) bool {
	return near(got, want, 1e-4) || !s.LogY && math.Abs(got-want) < 1e-6*(s.Y[1]-s.Y[0])
}

func (s scene) sameX(got, want float64) bool {
	return near(got, want, 1e-6) || math.Abs(got-want) < 1e-9*(s.X[1]-s.X[0])
}

// points returns the marks of a series, from left to right.
func (s scene) points(series string) []item {
	return slices.SortedStableFunc(slices.Values(s.Marks[series+"_main"]), func(a, b item) int { return cmp.Compare(a.X, b.X) })
}

// shows reports whether a mark stands at a point. A bar must span its x, or stand beside it in a category.
func (s scene) shows(mark item, x, y float64) bool {
	if isBar := mark.X2 != 0 || mark.X2 > mark.X && mark.Tooltip != nil; isBar {
		return (mark.X <= x && x <= mark.X2 || math.Abs(mark.X-x) < 0.5 || x < s.X[0]) && (s.sameY(mark.Y, y) || s.sameY(mark.Y2, y))
	}
	return s.sameX(mark.X, x) && s.sameY(mark.Y, y)
}

func checkSeries(t *testing.T, s scene, name string, rows []row) {
	rows = slices.DeleteFunc(rows, func(r row) bool { return math.IsNaN(r["x"] + r["y"]) })
	slices.SortStableFunc(rows, func(a, b row) int { return cmp.Compare(a["x"], b["x"]) })
	marks := s.points(name)
	if len(marks) != len(rows) {
		t.Errorf("%s has %d marks for %d rows", name, len(marks), len(rows))
		return
	}
	for i, r := range rows {
		y, hasY := r["y"]
		if _, hasLow := r["lo"]; hasLow && s.Marks[name+"_interval"] == nil { // a band
			y = max(y, s.Y[0])
		}
		if hasY && !s.shows(marks[i], r["x"], y) || !hasY && !s.sameX(marks[i].X, r["x"]) {
			t.Errorf("%s draws %+v for %v", name, marks[i], r)
		}
		spans := func(m item) bool { return s.sameY(m.Y, max(r["hi"], s.Y[0])) && s.sameY(m.Y2, max(r["lo"], s.Y[0])) }
		if _, ok := r["lo"]; ok && !math.IsNaN(r["lo"]+r["hi"]) && !spans(marks[i]) && !slices.ContainsFunc(s.Marks[name+"_interval"], spans) {
			t.Errorf("%s does not draw the interval of %v", name, r)
		}
		if _, ok := r["cursor"]; ok && s.sameX(s.Marks["cursor"][0].X, r["x"]) && s.Marks[name+"_dot"] != nil {
			if readings := s.Marks[name+"_reading"]; len(readings) != 1 || !near(number(readings[0].Text), y, 1e-3) {
				t.Errorf("the cursor reads %+v for %v", readings, r)
			}
		}
	}
	if cursor := s.Marks["cursor"]; cursor != nil && !slices.ContainsFunc(s.Controls, func(c widget) bool {
		return s.sameX(cursor[0].X, number(c.Values[c.Level])) || !c.Slider && s.sameX(cursor[0].X, float64(c.Level))
	}) {
		t.Errorf("the cursor is at %v, where no control is", cursor[0].X)
	}
}

func checkSteps(t *testing.T, s scene, rows []row) {
	bars, amounts := s.Marks["steps"], s.Marks["amounts"]
	if len(bars) != len(rows) || len(amounts) != len(rows) || len(rows) == 0 {
		t.Fatalf("%d bars and %d amounts for %d rows", len(bars), len(amounts), len(rows))
	}
	for i, r := range rows {
		from, to := r["from"], r["from"]+r["amount"]
		if !s.sameY(bars[i].Y, max(from, to)) || !s.sameY(bars[i].Y2, min(from, to)) || !near(number(amounts[i].Text), r["amount"], 6e-3) {
			t.Errorf("%+v and %q are drawn for %v", bars[i], amounts[i].Text, r)
		}
	}
}

// A fate is what a bank's mark and its loans should show.
type fate struct {
	failed bool
	loss   float64            // on loans and sales
	unpaid map[string]float64 // the share of its loan that each lender does not get
}

// storedNetwork finds a setting's outcomes by their keys, which count through the
// controls and then the banks. A cascade that has settled has no later rounds.
func storedNetwork(s scene, sp spec, data map[string][]row) map[string]fate {
	banks, number, earlier, model := s.Marks["banks"], 0, 0, 0
	for i, c := range s.Controls {
		if number = number*len(c.Values) + c.Level; sp.Usermeta.Controls[i] == "round" {
			earlier = c.Level
		} else if sp.Usermeta.Controls[i] == "model" {
			model = c.Level
		}
	}
	fates := map[string]fate{}
	for back := 0; len(fates) == 0 && back <= earlier; back++ {
		for _, r := range data["outcomes"] {
			if key := int(r["key"]); key/len(banks) == number-back {
				f, worst := fate{r["failed"] > 0, r["loss"], map[string]float64{}}, r["passed"]
				if math.IsNaN(worst) {
					worst = r["cut"]
				}
				for _, loan := range data["loans"] {
					if int(loan["bank"]) != key%len(banks) {
						continue
					}
					exposure, differs := loan[fmt.Sprint("exposure", model)]
					if !differs {
						exposure = 1
					}
					f.unpaid[banks[int(loan["lender"])].Tooltip["Bank "]] = exposure * worst
				}
				fates[banks[key%len(banks)].Tooltip["Bank "]] = f
			}
		}
	}
	return fates
}

func checkNetwork(t *testing.T, s scene, fates map[string]fate) {
	shocked, failures := s.Controls[0].Values[s.Controls[0].Level], 0
	for _, bank := range s.Marks["banks"] {
		name, fill := bank.Tooltip["Bank "], "#cfe8f7"
		switch {
		case name == shocked:
			fill = "#000000"
		case fates[name].failed:
			fill, failures = "#d55e00", failures+1
		case fates[name].loss > 0:
			fill = "#fbd98a"
		}
		loss := cmp.Or(bank.Tooltip["Loss on its loans "], bank.Tooltip["Loss on its loans and sales "])
		if bank.Fill != fill || !near(number(loss), fates[name].loss, 5e-3) {
			t.Errorf("%q is drawn as %+v, but its fate is %+v", name, bank, fates[name])
		}
	}
	if headline := s.Marks["headline"][0].Text; !strings.HasPrefix(strings.Replace(headline, "No", "0", 1), fmt.Sprint(failures, " other bank")) {
		t.Errorf("%d banks fail, but the headline says %q", failures, headline)
	}
	short := 0
	for _, loan := range s.Marks["loans"] {
		unpaid, owed := fates[loan.Tooltip["Borrower "]].unpaid[loan.Tooltip["Lender "]], number(loan.Tooltip["Owed "])
		if !(unpaid > 0) {
			unpaid = 0
		} else {
			short++
		}
		if !(math.Abs(number(loan.Tooltip["Repaid "])-owed*(1-unpaid)) <= 7e-3*owed) {
			t.Errorf("a loan with %v unpaid says %v", unpaid, loan.Tooltip)
		}
	}
	labelled := short
	if len(s.Marks["loans"]) > 60 || short > 12 {
		labelled = 0
	}
	if len(s.Marks["short"]) != short || len(s.Marks["arrows"]) != short || len(s.Marks["repaid"]) != labelled {
		t.Errorf("%d loans fall short, but %d are coloured and %d labelled", short, len(s.Marks["short"]), len(s.Marks["repaid"]))
	}
	for _, label := range s.Marks["repaid"] {
		if label.Text != "paid "+label.Tooltip["Repaid "] || !(fates[label.Tooltip["Borrower "]].unpaid[label.Tooltip["Lender "]] > 0) {
			t.Errorf("a loan is labelled %+v", label)
		}
	}
}
