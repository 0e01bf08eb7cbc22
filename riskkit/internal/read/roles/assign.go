package roles

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// Why a column is left out.
const (
	noRole   = "no role has this name"
	filters  = "it chooses the rows"
	notInUse = "not needed here"
)

// assign gives each of the roles its column, and notes the rivals and the
// columns that are ignored. Those that fit a quiet role go without a note.
func (h *heading) assign(roles, quiet []*Role) (Assignment, Unit, error) {
	a := Assignment{Names: h.names(), Reasons: slices.Repeat([]string{noRole}, len(h.columns))}
	for role, found := range h.fits {
		for _, f := range found {
			if reason := "it could be " + role.Name + ", which is " + notInUse; !slices.Contains(roles, role) && (a.Reasons[f.column] == noRole || reason < a.Reasons[f.column]) {
				a.Reasons[f.column] = reason
			}
		}
	}
	for _, role := range roles {
		column, err := h.choose(role)
		if err != nil {
			return a, Unit{}, err
		}
		if i := slices.IndexFunc(a.Uses, func(u Use) bool { return u.Column == column }); i >= 0 && (role != Borrowed || a.Uses[i].Role != Lent) {
			return a, Unit{}, h.table.ErrorAt(h.columns[column].at, "one %s cannot be both %s and %s; name another with %s", h.noun, a.Uses[i].Role.Name, role.Name, h.choices.ColumnFlag(role, "NAME"))
		}
		a.Uses, a.Reasons[column] = append(a.Uses, Use{role, column, 1}), ""
	}
	for _, p := range h.choices.Where {
		if found := findNamed(a.Names, p.Name); found != nil && h.noun == "column" && a.Reasons[found[0].column] != "" {
			a.Reasons[found[0].column] = filters
		}
	}
	for _, use := range a.Uses {
		h.noteRivals(&a, use)
	}
	h.noteIgnored(a, quiet)
	unit, err := h.findUnit(a.Uses)
	return a, unit, err
}

func (h *heading) isNamed(role *Role) bool {
	given, named := h.choices.named(role)
	return named && given != "" && (given != None || h.fits.has(role))
}

// choose returns the one column that fits a role best.
func (h *heading) choose(role *Role) (int, error) {
	found := h.fits[role]
	if len(found) == 0 {
		return 0, h.missing(role)
	}
	for _, unfit := range h.givingWay(role, found[0].rank) {
		if rest := slices.DeleteFunc(slices.Clone(found), unfit); len(rest) > 0 {
			found = rest
		}
	}
	best := h.columns[found[0].column]
	if len(found) > 1 && found[1].rank == found[0].rank {
		rival := h.columns[found[1].column]
		return 0, h.table.ErrorAt(rival.at, "both %s and %s could be the %s %s; name the right one, as in %s", words.Quote(best.name), words.Quote(rival.name), role.Name, h.noun,
			h.choices.ColumnFlag(role, Assignment{Names: h.names()}.Handle(found[0].column)))
	}
	return found[0].column, h.checkRatio(role, best)
}

// givingWay lists the tests for a column that gives way to any other that fits a role.
func (h *heading) givingWay(role *Role, best int) (tests []func(fit) bool) {
	add := func(unfit func(column) bool) {
		tests = append(tests, func(f fit) bool { return unfit(h.columns[f.column]) })
	}
	if h.isNamed(role) {
		return nil
	}
	if role.Measure == Money {
		add(func(c column) bool { return IsRatio(c.label()) })
	}
	switch role {
	case Amount:
		add(func(c column) bool {
			return len(c.sample) > 0 && !slices.ContainsFunc(c.sample, numeral.Is) && headerKey(c.name) != role.Name
		})
		add(numbersLoans)
	case Capital:
		add(h.meansShares)
	case Bank: // A wrong choice among ways to name a bank changes no figure, and shows when the names do not match.
		tests = append(tests, func(f fit) bool { return f.rank > best })
		add(func(c column) bool { return hasWord(c.name, "country") })
		add(func(c column) bool { return !hasWord(c.name, "name") })
	}
	return tests
}

// missing is the error for a role without a column.
func (h *heading) missing(role *Role) error {
	names, example := slices.DeleteFunc(h.names(), func(name string) bool { return name == "" }), "NAME"
	given, _ := h.choices.named(role)
	for _, c := range h.columns {
		if given == "" && role.hinted(headerKey(c.name)) && c.numeric() {
			if IsRatio(c.label()) && role.Measure == Money {
				return h.checkRatio(role, c)
			}
			example = c.name
			break
		}
	}
	way := "name it with " + h.choices.ColumnFlag(role, example)
	switch {
	case given != "":
		way = "name one of them with " + h.choices.ColumnFlag(role, "NAME") + words.Suggest(given, names)
	case role == Amount && h.fits.has(Lender):
		way += ", or make every loan 1 with " + h.choices.ColumnFlag(role, None)
	case role == Capital && h.fits.has(TotalAssets):
		way += ", or the liabilities with " + h.choices.ColumnFlag(TotalLiabilities, "NAME")
	case role == Borrowed:
		way += ", or take each bank's borrowing to equal its lending with --borrowed-as-lent"
	}
	among := words.ListAll(names)
	if len(names) == 0 {
		among = fmt.Sprintf("the %d without a header", len(h.columns))
	}
	return h.table.ErrorAt(h.columns[len(h.columns)-1].at, "no %s %s among %s; %s", h.noun, words.Quote(cmp.Or(given, role.Name)), among, way)
}

// checkRatio refuses a ratio in place of an amount, and a percentage in place of a rate.
func (h *heading) checkRatio(role *Role, c column) error {
	percent := percentWords.MatchString(c.label())
	if role.Measure == Names || role == CapitalRatio || role.Measure == Rate && !percent || !IsRatio(c.label()) && !c.percent {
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
		return h.table.ErrorAt(c.at, "%s is a percentage, but %s is a plain number; to have it divided by 100, pass %s", words.Quote(c.label()), role.Name, h.choices.ColumnFlag(role, c.name))
	case h.isNamed(role) || role == Amount && !IsRatio(c.label()):
		h.table.Notef("%s looks like %s, but was read as an amount of money", words.Quote(c.label()), what)
		return nil
	}
	way := ""
	if role == Capital {
		way = ", or if it is a ratio to total assets, and not to risk-weighted ones, pass " + h.choices.ColumnFlag(CapitalRatio, c.name)
	}
	return h.table.ErrorAt(c.at, "%s is %s, but %s must be an amount of money; name the %s of amounts with %s%s", words.Quote(c.label()), what, role.Name, h.noun, h.choices.ColumnFlag(role, "NAME"), way)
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

// noteRivals names the columns that could have had a role.
func (h *heading) noteRivals(a *Assignment, use Use) {
	role, chosen := use.Role, h.columns[use.Column]
	guessed := !strings.HasPrefix(stem(headerKey(chosen.name)), stem(role.Name))
	var rivals []string
	for i, c := range h.columns {
		fitting := slices.ContainsFunc(h.fits[role], func(f fit) bool { return f.column == i })
		switch {
		case a.Reasons[i] == "" || a.Reasons[i] == filters || c.name == "" || h.isNamed(role):
		case role.Measure == Names:
			if fitting {
				a.Reasons[i] = fmt.Sprintf("it could be %s, but %s fits better", role.Name, words.Quote(chosen.name))
			}
		case role.Measure == Money && IsRatio(c.label()):
			a.Reasons[i] = "it is a ratio"
		case !c.numeric() || !fitting && (namesCode(c.name) || NamesDate(c.name) || a.Reasons[i] != noRole):
		case fitting || role.hinted(headerKey(c.name)) && (guessed || role != TotalAssets) || role == Amount && guessed:
			a.Reasons[i] = fmt.Sprintf("it could be %s, but %s fits better", role.Name, words.Quote(chosen.name))
			rivals = append(rivals, c.name)
		}
	}
	switch {
	case rivals != nil:
		h.table.Notef("%s was read as the %s, and not %s; to choose, pass %s", words.Quote(chosen.name), role.Name, words.ListAll(rivals), h.choices.ColumnFlag(role, "NAME"))
	case role == Amount && !h.isNamed(role) && numbersLoans(chosen):
		h.table.Notef("%s was read as the amount, but looks like serial numbers; to make every loan 1, pass %s", words.Quote(chosen.name), h.choices.ColumnFlag(role, None))
	}
	if role.Measure == Money && len(chosen.sample) > 1 && !slices.ContainsFunc(chosen.sample, isNoDate) {
		h.table.Notef("%s was read as the %s, but looks like dates; to choose, pass %s", words.Quote(chosen.name), role.Name, h.choices.ColumnFlag(role, "NAME"))
	}
	if role == Capital && !h.isNamed(role) && h.meansShares(chosen) {
		h.table.Notef("%s was read as capital, but stands among classes of exposure, where it means shares held; to choose, pass %s", words.Quote(chosen.name), h.choices.ColumnFlag(role, "NAME"))
	}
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

func (h *heading) noteIgnored(a Assignment, quiet []*Role) {
	var ignored []string
	for i, name := range a.Names {
		isQuiet := func(role *Role) bool { return len(h.fits[role]) > 0 && h.fits[role][0].column == i }
		if a.Reasons[i] != "" && a.Reasons[i] != filters && name != "" && !slices.ContainsFunc(quiet, isQuiet) {
			ignored = append(ignored, name)
		}
	}
	if len(ignored) > 0 {
		h.table.Notef("ignored %s: %s", words.Count(len(ignored), h.noun), words.List(ignored))
	}
}

// findUnit returns the unit of the amounts. It refuses two units, unless the
// user has named the column whose scale differs, which is then converted.
func (h *heading) findUnit(uses []Use) (Unit, error) {
	var unit Unit
	for i, use := range uses {
		c := h.columns[use.Column]
		if use.Role.Measure == Rate && percentWords.MatchString(c.label()) && !c.percent {
			uses[i].Factor = 0.01
			h.table.Notef("%s was divided by 100", words.Quote(c.label()))
		}
		if use.Role.Measure != Money {
			continue
		}
		own := UnitOf(c.label())
		switch {
		case unit.OtherCurrency(own):
			return unit, h.table.ErrorAt(c.at, "%s and %s are in different units; convert one to the other's currency, or name another %s with %s",
				words.Quote(unit.Text), words.Quote(own.Text), h.noun, h.choices.ColumnFlag(use.Role, "NAME"))
		case unit.OtherScale(own) && !h.isNamed(use.Role):
			return unit, h.table.ErrorAt(c.at, "%s and %s are in different units; to have the second converted to the first, pass %s",
				words.Quote(unit.Text), words.Quote(own.Text), h.choices.ColumnFlag(use.Role, c.name))
		case unit.OtherScale(own):
			uses[i].Factor = own.Scale / unit.Scale
			h.table.Notef("%s was multiplied by %v, to the unit of %s", words.Quote(own.Text), uses[i].Factor, words.Quote(unit.Text))
		}
		unit = unit.Or(own)
	}
	return unit.Or(titleUnit(h.titles)), nil
}

// read completes a reading in which each of the roles has a column.
func (h *heading) read(layout Layout, roles, quiet []*Role) (*Reading, error) {
	r := &Reading{Choices: h.choices, Layout: layout, Header: h.row}
	var err error
	if r.Columns, r.Unit, err = h.assign(roles, quiet); err != nil {
		return r, err
	}
	r.Filter, err = newFilter(h.table, h.row, h.choices)
	return r, err
}
