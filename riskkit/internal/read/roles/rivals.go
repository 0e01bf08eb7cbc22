package roles

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// This file finds the columns that might have a role, to offer them in a refusal or to name them beside a guess.

// offers returns the changes that give a role to each of some columns, apart from those that clash with a column
// which the user has named. Two columns clash if they are of different dates, or if one end of a loan would go by
// name and the other by code.
func (h *heading) offers(role *Role, columns []int) (changes []note.Change) {
	all := Assignment{Names: h.names()}
	for _, column := range columns {
		name := all.Names[column]
		clashes := func(p Pair) bool {
			isOtherEnd := role == Borrower && p.Name == Lender.Name || role == Lender && p.Name == Borrower.Name
			return isOtherEnd && namesCode(name) != namesCode(p.Value) ||
				p.Name != role.Name && Apart(headerDates(name), headerDates(p.Value))
		}
		if !slices.ContainsFunc(h.choices.Columns, clashes) {
			changes = append(changes, role.Given(all.Handle(column)))
		}
	}
	return fewOr(changes, role.Given("NAME"))
}

// ifItIs is the purpose of offering a column. Only the user knows whether it is the right one.
func ifItIs(role *Role) string { return "if that is the " + role.Name }

// candidates offers the columns that fit no role, and whose cells would do for this one. If the headers of some of
// them hint at the role, it offers only those.
func (h *heading) candidates(role *Role) []note.Change {
	var all, hinted []int
	for i, c := range h.columns {
		isIndex := i == 0 && c.name == "" && h.row.Line > 0 // as pandas and R write one
		if !c.suits(role) || h.fits.takes(i) || isIndex {
			continue
		}
		all = append(all, i)
		if role.hinted(cmp.Or(narrowedKey(c.name), headerKey(c.name))) {
			hinted = append(hinted, i)
		}
	}
	if hinted != nil {
		all = hinted
	}
	return h.offers(role, all)
}

// suits reports whether a column's cells would do for a role. A rate, a date, a code or what is plainly another
// figure will never do for an amount.
func (c column) suits(role *Role) bool {
	switch {
	case len(c.sample) == 0:
		return false
	case role.Measure == Names:
		return !c.numeric() || namesCode(c.name)
	case role.Measure == Money && (IsRatio(c.label()) || c.percent):
		return false
	}
	return c.numeric() && !namesCode(c.name) && !namesDate(c.name) && !role.ruledOut(headerKey(c.name))
}

// missing is the refusal for a role without a column.
func (h *heading) missing(role *Role) error {
	given, _ := h.choices.named(role)
	if err := h.onlyAsRatio(role); given == "" && err != nil {
		return err
	}
	names := slices.DeleteFunc(h.names(), isEmpty)
	among := cmp.Or(words.ListAll(names), fmt.Sprintf("the %d without a header", len(h.columns)))
	refusal := h.table.ErrorAt(h.columns[len(h.columns)-1].at, "no %s %s among %s%s",
		h.noun, words.Quote(cmp.Or(given, role.Name)), among, words.Suggest(given, names))
	refusal.Choose(ifItIs(role), h.candidates(role)...)
	switch {
	case given != "": // the user wants a column for this role, so ways to do without one are no help
	case role == Amount && h.fits.has(Lender):
		refusal.Offer("to make every loan 1", role.Given(None))
	case role == Capital && h.fits.has(TotalAssets):
		refusal.Choose(ifItIs(TotalLiabilities), h.candidates(TotalLiabilities)...)
	case role == Borrowed:
		refusal.Offer("to take each bank's borrowing to equal its lending",
			note.Option("--borrowed-as-lent", "the option BorrowedAsLent()"))
	}
	return refusal
}

// findRivals lists the unused columns of numbers that could have had a role in place of the chosen one. It also
// records that as the reason why each is left out.
func (h *heading) findRivals(a *Assignment, use Use) (rivals []int) {
	role, chosen := use.Role, h.columns[use.Column]
	if h.isNamed(role) || h.parts[role] != nil {
		return nil
	}
	guessed := !strings.HasPrefix(stem(headerKey(chosen.name)), stem(role.Name)) // its header is not the role's name
	reason := fmt.Sprintf(rival, role.Name, words.Quote(chosen.name))
	for i, c := range h.columns {
		if a.Reasons[i] == "" || a.Reasons[i] == filters || c.name == "" {
			continue
		}
		fitting := slices.ContainsFunc(h.fits[role], func(f fit) bool { return f.column == i })
		// Many columns hint at assets, so a hint is no challenge to one that is called total assets.
		hinted := role.hinted(headerKey(c.name)) && (guessed || role != TotalAssets)
		unexplained := a.Reasons[i] == noRole && !namesCode(c.name) && !namesDate(c.name)
		switch {
		case role.Measure == Names:
			if fitting {
				a.Reasons[i] = reason
			}
		case role.Measure == Money && IsRatio(c.label()):
			a.Reasons[i] = "it is a ratio"
		case c.numeric() && (fitting || unexplained && (hinted || role == Amount && guessed)):
			a.Reasons[i], h.columns[i].noted = reason, true
			rivals = append(rivals, i)
		}
	}
	return rivals
}

// noteRivals makes at most one note on the column that was chosen for a role, with the gravest doubt about it.
func (h *heading) noteRivals(a *Assignment, use Use) {
	role, chosen, rivals := use.Role, h.columns[use.Column], h.findRivals(a, use)
	say := func(kind note.Kind, more string) *note.Note {
		return h.table.Notef(kind, "%s was read as the %s%s", words.Quote(chosen.name), role.Name, more)
	}
	const another = "to choose another"
	switch {
	case role.Measure == Money && len(chosen.sample) > 1 && lists.All(chosen.sample, isCompactDate):
		say(note.NoMoney, ", but looks like dates").Choose(another, h.candidates(role)...)
	case role == Capital && h.meansShares(chosen) && !h.isNamed(role):
		say(note.Units, ", but stands among classes of exposure, where it means shares held").
			Choose(another, h.candidates(role)...)
	case role == Capital && h.reserves() != "" && !hasWord(chosen.name, "total cet1 tier1 tier own funds net equity"):
		without := ", without " + words.Quote(h.reserves())
		say(note.Guessed, without+"; if it is only the share capital, add the reserves to it first").Weigh(note.Grave)
	case rivals != nil:
		var names []string
		for _, column := range rivals {
			names = append(names, h.columns[column].name)
		}
		say(note.Guessed, ", and not "+words.ListAll(names)).Choose(another, h.offers(role, rivals)...)
	case role == Amount && numbersLoans(chosen) && !h.isNamed(role):
		say(note.NoMoney, ", but looks like serial numbers").Offer("to make every loan 1", role.Given(None))
	case slices.Contains(h.fits[role], fit{use.Column, onlyHinted}):
		say(note.Format, "").Offer(another, note.Ask(role.Given("NAME")))
	}
}

// noteIgnored lists the columns that have no role, and that no other note has named. It leaves out columns of dates,
// since package build compares those.
func (h *heading) noteIgnored(a Assignment, quiet []*Role) {
	var ignored []string
	for i, c := range h.columns {
		unused := a.Reasons[i] != "" && a.Reasons[i] != filters
		holdsData := c.name != "" || i > 0 && len(c.sample) > 0 // a first column without a header is an index
		isQuiet := slices.ContainsFunc(quiet, func(role *Role) bool { return h.fits.isBest(role, i) })
		if unused && holdsData && !isQuiet && !c.noted && !namesDate(c.name) {
			ignored = append(ignored, cmp.Or(c.name, fmt.Sprint("number ", i+1)))
		}
	}
	if len(ignored) > 0 {
		h.table.Notef(note.Ignored, "ignored %s: %s", words.Count(len(ignored), h.noun), words.List(ignored))
	}
}
