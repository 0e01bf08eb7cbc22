package roles

import (
	"cmp"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// Why a column is left out.
const (
	noRole   = "no role has this name"
	filters  = "it chooses the rows"
	notInUse = "not needed here"
)

// assign gives each of the roles its column, and those further ones that have any. It notes the rivals and the
// columns that are ignored. Those that fit a quiet role go without a note.
func (h *heading) assign(roles, further, quiet []*Role) (Assignment, Unit, error) {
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
			return a, Unit{}, h.table.ErrorAt(h.columns[column].at, "one %s cannot be both %s and %s", h.noun, a.Uses[i].Role.Name, role.Name).
				Choose("to name another", h.candidates(role)...)
		}
		for _, column := range append([]int{column}, h.parts[role]...) {
			a.Uses, a.Reasons[column] = append(a.Uses, Use{role, column, 1}), ""
		}
		if h.parts[role] != nil {
			h.table.Notef(note.Assumed, "%s was worked out as the sum of the %d columns under its heading, from %s", role.Name, 1+len(h.parts[role]), words.Quote(a.Names[column])).
				Offer("to read it from one column", note.Ask(role.Given("NAME")))
		}
	}
	needed := a.Uses
	if err := h.assignFurther(&a, further); err != nil {
		return a, Unit{}, err
	}
	for _, p := range h.choices.Where {
		if found := findNamed(a.Names, p.Name); found != nil && h.noun == "column" && a.Reasons[found[0].column] != "" {
			a.Reasons[found[0].column] = filters
		}
	}
	for _, use := range needed {
		h.noteRivals(&a, use)
	}
	h.noteIgnored(a, quiet)
	unit, err := h.findUnit(&a)
	return a, unit, err
}

// assignFurther looks among the columns that are left. It refuses only what the user has asked for in vain.
func (h *heading) assignFurther(a *Assignment, further []*Role) error {
	found := match(a.Names, further, h.choices)
	for _, role := range further {
		h.fits[role] = slices.DeleteFunc(found[role], func(f fit) bool {
			return !h.isNamed(role) && (a.Reasons[f.column] == "" || role.Measure != Names && !slices.ContainsFunc(h.columns[f.column].sample, startsNumber))
		})
		if !h.fits.has(role) && !h.isNamed(role) {
			continue
		}
		switch column, err := h.choose(role); {
		case err == nil:
			a.Uses, a.Reasons[column] = append(a.Uses, Use{role, column, 1}), ""
		case h.isNamed(role):
			return err
		case role != Layer: // which changes no result
			a.Doubt = cmp.Or(a.Doubt, err)
		}
	}
	return nil
}

func startsNumber(cell string) bool { return numeral.Is(strings.TrimSuffix(cell, "%")) }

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
		rival, tied := h.columns[found[1].column], []int{}
		for _, f := range found {
			if f.rank == found[0].rank {
				tied = append(tied, f.column)
			}
		}
		return 0, h.table.ErrorAt(rival.at, "both %s and %s could be the %s %s", words.Quote(best.name), words.Quote(rival.name), role.Name, h.noun).
			Choose("to name the right one", h.offers(role, tied)...)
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
	case TotalAssets: // "Total liabilities and equity" is the same figure
		add(func(c column) bool { return hasWord(c.name, "liabilities") })
	case Bank: // A wrong choice among ways to name a bank changes no figure, and shows when the names do not match.
		tests = append(tests, func(f fit) bool { return f.rank > best })
		add(func(c column) bool { return hasWord(c.name, "country") })
		add(func(c column) bool { return !hasWord(c.name, "name") })
	}
	return tests
}

// findUnit returns the unit of the amounts. It refuses two units, unless the
// user has named the column whose scale differs, which is then converted.
func (h *heading) findUnit(a *Assignment) (Unit, error) {
	var unit Unit
	for i, use := range a.Uses {
		c := h.columns[use.Column]
		if use.Role.Measure >= Rate && percentWords().MatchString(c.label()) && !c.percent {
			a.Uses[i].Factor = 0.01
			h.table.Notef(note.Format, "%s was divided by 100", words.Quote(c.label()))
		}
		if use.Role.Measure != Money {
			continue
		}
		own := UnitOf(c.label())
		differ := h.table.ErrorAt(c.at, "%s and %s are in different units", words.Quote(unit.Text), words.Quote(own.Text))
		switch {
		case unit.OtherCurrency(own) && use.Role.Further:
			a.Doubt = cmp.Or(a.Doubt, error(differ))
		case unit.OtherCurrency(own):
			return unit, differ.Choose("to read another "+h.noun, h.candidates(use.Role)...)
		case unit.OtherScale(own) && !h.isNamed(use.Role) && !use.Role.Further:
			return unit, differ.Offer("to have the second converted to the first", use.Role.Given(c.name))
		case unit.OtherScale(own):
			a.Uses[i].Factor = own.Scale / unit.Scale
			h.table.Notef(note.Format, "%s was multiplied by %v, to the unit of %s", words.Quote(own.Text), a.Uses[i].Factor, words.Quote(unit.Text))
		case !use.Role.Further:
			unit = unit.Or(own)
		}
	}
	return unit.Or(titleUnit(h.titles)), nil
}

// read completes a reading in which each of the roles has a column.
func (h *heading) read(layout Layout, roles, further, quiet []*Role) (*Reading, error) {
	r := &Reading{Choices: h.choices, Layout: layout, Header: h.row}
	var err error
	if r.Columns, r.Unit, err = h.assign(roles, further, quiet); err != nil {
		return r, err
	}
	var headers []string
	for _, use := range r.Columns.Uses {
		headers = append(headers, r.Columns.Names[use.Column])
	}
	r.Date = statedDate(h.titles, headers)
	if dates := headerDates(strings.Join(headers, " ")); slices.ContainsFunc(dates, func(date string) bool { return Apart(dates[:1], []string{date}) }) {
		h.table.Notef(note.Dates, "columns of different dates were read together: %s", words.List(slices.DeleteFunc(headers, func(header string) bool { return len(headerDates(header)) == 0 })))
	}
	r.Filter, err = newFilter(h.table, h.row, h.choices)
	return r, err
}
