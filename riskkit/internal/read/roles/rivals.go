package roles

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// This file finds the columns that might have a role, to offer them in a refusal or to name them beside a guess.

// offers are the changes that give a role to each of some columns.
func (h *heading) offers(role *Role, columns []int) (changes []note.Change) {
	all := Assignment{Names: h.names()}
	for _, column := range columns {
		// A column must go with those that are named: of the same date, and if the lenders go by name, not a code.
		name := all.Names[column]
		if !slices.ContainsFunc(h.choices.Columns, func(p Pair) bool {
			ends := role == Borrower && p.Name == Lender.Name || role == Lender && p.Name == Borrower.Name
			return ends && namesCode(name) != namesCode(p.Value) || p.Name != role.Name && Apart(headerDates(name), headerDates(p.Value))
		}) {
			changes = append(changes, role.Given(all.Handle(column)))
		}
	}
	return fewOr(changes, role.Given("NAME"))
}

// ifItIs is the purpose of offering a column. Only the user knows whether it is the right one.
func ifItIs(role *Role) string { return "if that is the " + role.Name }

// candidates offers the free columns whose cells would do for a role, or those of them whose headers hint at it.
// A rate, a date, a code or what is plainly another figure is never offered as an amount.
func (h *heading) candidates(role *Role) []note.Change {
	var all, hinted []int
	for i, c := range h.columns {
		suits := !c.numeric() || namesCode(c.name)
		if role.Measure != Names {
			suits = c.numeric() && !namesCode(c.name) && !namesDate(c.name) && !role.ruledOut(headerKey(c.name)) && (role.Measure != Money || !IsRatio(c.label()) && !c.percent)
		}
		if suits && len(c.sample) > 0 && !h.fits.takes(i) && (c.name != "" || i > 0 || h.row.Line == 0) {
			if all = append(all, i); role.hinted(cmp.Or(narrowedKey(c.name), headerKey(c.name))) {
				hinted = append(hinted, i)
			}
		}
	}
	if hinted != nil {
		all = hinted
	}
	return h.offers(role, all)
}

// missing is the refusal for a role without a column.
func (h *heading) missing(role *Role) error {
	names := slices.DeleteFunc(h.names(), func(name string) bool { return name == "" })
	given, _ := h.choices.named(role)
	among := cmp.Or(words.ListAll(names), fmt.Sprintf("the %d without a header", len(h.columns))) + words.Suggest(given, names)
	refusal := h.table.ErrorAt(h.columns[len(h.columns)-1].at, "no %s %s among %s", h.noun, words.Quote(cmp.Or(given, role.Name)), among)
	if err := h.onlyAsRatio(role); given == "" && err != nil {
		return err
	}
	refusal.Choose(ifItIs(role), h.candidates(role)...)
	switch {
	case given != "":
	case role == Amount && h.fits.has(Lender):
		refusal.Offer("to make every loan 1", role.Given(None))
	case role == Capital && h.fits.has(TotalAssets):
		refusal.Choose(ifItIs(TotalLiabilities), h.candidates(TotalLiabilities)...)
	case role == Borrowed:
		refusal.Offer("to take each bank's borrowing to equal its lending", note.Option("--borrowed-as-lent", "the option BorrowedAsLent()"))
	}
	return refusal
}

// onlyAsRatio is the refusal for a column that hints at an amount which is missing, but is a ratio.
func (h *heading) onlyAsRatio(role *Role) error {
	i := slices.IndexFunc(h.columns, func(c column) bool { return role.hinted(headerKey(c.name)) && IsRatio(c.label()) })
	if i < 0 || role.Measure != Money {
		return nil
	}
	return h.checkRatio(role, h.columns[i])
}

// checkRatio refuses a ratio in place of an amount, and a percentage in place of a rate.
func (h *heading) checkRatio(role *Role, c column) error {
	percent := percentWords().MatchString(c.label())
	if role.Measure == Names || role.Measure == Share || role == CapitalRatio || role.Measure == Rate && !percent || !IsRatio(c.label()) && !c.percent {
		return nil
	}
	what := "a ratio"
	if percent || c.percent {
		what = "a percentage"
	}
	switch {
	case role.Measure == Rate && h.isNamed(role):
		return nil // findUnit divides it by 100
	case role.Measure == Rate:
		return h.table.ErrorAt(c.at, "%s is a percentage, but %s is a plain number", words.Quote(c.label()), role.Name).Offer("to have it divided by 100", role.Given(c.name))
	case h.isNamed(role) || role == Amount && !IsRatio(c.label()):
		h.table.Notef(note.NoMoney, "%s looks like %s, but was read as an amount of money; if it is not one, multiply it by its base first", words.Quote(c.label()), what)
		return nil
	}
	refusal := h.table.ErrorAt(c.at, "%s is %s, but %s must be an amount of money, so multiply it by its base first", words.Quote(c.label()), what, role.Name).
		Choose("if another "+h.noun+" has the amounts", h.candidates(role)...)
	if role == Capital {
		refusal.Offer("if it is a ratio to total assets, and not to risk-weighted ones", CapitalRatio.Given(c.name))
	}
	return refusal
}

// rival starts the reason for leaving out a column that another was preferred to.
const rival = "it could be %s, but %s fits better"

// noteRivals says, in one note, what makes the choice of a column a guess.
func (h *heading) noteRivals(a *Assignment, use Use) {
	role, chosen := use.Role, h.columns[use.Column]
	guessed := !strings.HasPrefix(stem(headerKey(chosen.name)), stem(role.Name))
	var rivals []int
	var names []string
	for i, c := range h.columns {
		fitting := slices.ContainsFunc(h.fits[role], func(f fit) bool { return f.column == i })
		switch {
		case a.Reasons[i] == "" || a.Reasons[i] == filters || c.name == "" || h.isNamed(role) || h.parts[role] != nil:
		case role.Measure == Names:
			if fitting {
				a.Reasons[i] = fmt.Sprintf(rival, role.Name, words.Quote(chosen.name))
			}
		case role.Measure == Money && IsRatio(c.label()):
			a.Reasons[i] = "it is a ratio"
		case !c.numeric() || !fitting && (namesCode(c.name) || namesDate(c.name) || a.Reasons[i] != noRole):
		case fitting || role.hinted(headerKey(c.name)) && (guessed || role != TotalAssets) || role == Amount && guessed:
			a.Reasons[i], h.columns[i].noted = fmt.Sprintf(rival, role.Name, words.Quote(chosen.name)), true
			rivals, names = append(rivals, i), append(names, c.name)
		}
	}
	say := func(kind note.Kind, more string) *note.Note {
		return h.table.Notef(kind, "%s was read as the %s%s", words.Quote(chosen.name), role.Name, more)
	}
	switch {
	case role.Measure == Money && len(chosen.sample) > 1 && !slices.ContainsFunc(chosen.sample, isNoDate):
		say(note.NoMoney, ", but looks like dates").Choose("to choose another", h.candidates(role)...)
	case role == Capital && h.meansShares(chosen) && !h.isNamed(role):
		say(note.Units, ", but stands among classes of exposure, where it means shares held").Choose("to choose another", h.candidates(role)...)
	case role == Capital && h.reserves() != "" && !hasWord(chosen.name, "total cet1 tier1 tier own funds net equity"):
		say(note.Guessed, ", without "+words.Quote(h.reserves())+"; if it is only the share capital, add the reserves to it first").Weigh(note.Grave)
	case rivals != nil:
		say(note.Guessed, ", and not "+words.ListAll(names)).Choose("to choose another", h.offers(role, rivals)...)
	case role == Amount && numbersLoans(chosen) && !h.isNamed(role):
		say(note.NoMoney, ", but looks like serial numbers").Offer("to make every loan 1", role.Given(None))
	case slices.Contains(h.fits[role], fit{use.Column, onlyHinted}):
		say(note.Format, "").Offer("to choose another", note.Ask(role.Given("NAME")))
	}
}

var ownReserves = pattern.Lazy(`(?i)reserves?\W+(and\W+)?surplus|retained|share premium|(revenue|other|statutory|capital) reserves`)

// reserves returns the header of a column of the reserves that belong to capital, if there is one.
func (h *heading) reserves() string {
	if i := slices.IndexFunc(h.columns, func(c column) bool {
		return ownReserves().MatchString(strings.ReplaceAll(c.name, "_", " ")) && c.numeric()
	}); i >= 0 && !h.fits.takes(i) {
		return h.columns[i].name
	}
	return ""
}

// noteIgnored lists the columns that have no role, and that no other note has named. Dates are not ignored, but compared.
func (h *heading) noteIgnored(a Assignment, quiet []*Role) {
	var ignored []string
	for i, c := range h.columns {
		isQuiet := func(role *Role) bool { return len(h.fits[role]) > 0 && h.fits[role][0].column == i }
		if a.Reasons[i] != "" && a.Reasons[i] != filters && (c.name != "" || i > 0 && len(c.sample) > 0) && !c.noted && !namesDate(c.name) && !slices.ContainsFunc(quiet, isQuiet) {
			ignored = append(ignored, cmp.Or(c.name, fmt.Sprint("number ", i+1)))
		}
	}
	if len(ignored) > 0 {
		h.table.Notef(note.Ignored, "ignored %s: %s", words.Count(len(ignored), h.noun), words.List(ignored))
	}
}

// numbersLoans reports whether a column called "loan" or the like holds serial numbers.
func numbersLoans(c column) bool {
	if key := stem(headerKey(c.name)); len(c.sample) < 3 || key != "loan" && key != "claim" && key != "debt" && key != "position" {
		return false
	}
	var serials []int
	for _, cell := range c.sample {
		n, err := strconv.Atoi(cell)
		if err != nil {
			return false
		}
		serials = append(serials, n)
	}
	slices.Sort(serials)
	first, span := serials[0], serials[len(serials)-1]-serials[0]
	return len(slices.Compact(serials)) == len(c.sample) && (span == len(c.sample)-1 || first >= 1000 && span < first/50)
}

// isNoDate reports whether a cell is anything but a recent date without separators, such as 20231231.
func isNoDate(cell string) bool {
	date, err := time.Parse("20060102", cell)
	return err != nil || date.Year() < 1970 || date.Year() > 2099
}

// meansShares reports whether a column called "equity" is what the banks hold, and
// not what they are worth: it stands among classes of exposure, or is far below their capital.
func (h *heading) meansShares(c column) bool {
	isClass := func(c column) bool {
		return hasWord(c.name, "retail corporates institutions securitisation sovereigns governments") && c.numeric()
	}
	dwarfs := func(f fit) bool {
		return !IsRatio(h.columns[f.column].label()) && size(h.columns[f.column]) > 2*size(c)
	}
	return stem(headerKey(c.name)) == "equity" && (slices.ContainsFunc(h.columns, isClass) || slices.ContainsFunc(h.fits[Capital], dwarfs))
}

// size adds up the sample of a column.
func size(c column) (sum float64) {
	for _, cell := range c.sample {
		x, _ := numeral.Guess(cell)
		sum += math.Abs(x)
	}
	return sum
}
