package roles

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// Why a column is left out.
const (
	noRole   = "no role has this name"
	filters  = "it chooses the rows"
	notInUse = "it could be %s, which is not needed here"
	rival    = "it could be %s, but %s fits better"
)

// assign gives a column to each of the roles, and to each further role that has one. It notes the rivals of its
// choices, and the columns that it ignores. A column that fits one of the quiet roles is ignored without a note.
func (h *heading) assign(roles, further, quiet []*Role) (Assignment, Unit, error) {
	a := Assignment{Names: h.names(), Reasons: h.reasonsBesides(roles)}
	for _, role := range roles {
		if err := h.assignRole(&a, role); err != nil {
			return a, Unit{}, err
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

// reasonsBesides gives each column the reason that it will have if it gets none of the wanted roles.
func (h *heading) reasonsBesides(wanted []*Role) []string {
	reasons := slices.Repeat([]string{noRole}, len(h.columns))
	for role, found := range h.fits {
		if slices.Contains(wanted, role) {
			continue
		}
		reason := fmt.Sprintf(notInUse, role.Name)
		for _, f := range found {
			// Of several reasons, the first in the alphabet stands, so that the order of the map does not show.
			if reasons[f.column] == noRole || reason < reasons[f.column] {
				reasons[f.column] = reason
			}
		}
	}
	return reasons
}

// assignRole gives a role its column, or all its columns if it is a sum of parts.
func (h *heading) assignRole(a *Assignment, role *Role) error {
	column, err := h.choose(role)
	if err != nil {
		return err
	}
	// One column may serve as both lending and borrowing, but no other two roles can share one.
	i := slices.IndexFunc(a.Uses, func(u Use) bool { return u.Column == column })
	if i >= 0 && (role != Borrowed || a.Uses[i].Role != Lent) {
		return h.table.ErrorAt(h.columns[column].at, "one %s cannot be both %s and %s",
			h.noun, a.Uses[i].Role.Name, role.Name).
			Choose("to name another", h.candidates(role)...)
	}
	for _, column := range append([]int{column}, h.parts[role]...) {
		a.use(role, column)
	}
	if h.parts[role] != nil {
		h.table.Notef(note.Assumed, "%s was worked out as the sum of the %d columns under its heading, from %s",
			role.Name, 1+len(h.parts[role]), words.Quote(a.Names[column])).
			Offer("to read it from one column", note.Ask(role.Given("NAME")))
	}
	return nil
}

func (a *Assignment) use(role *Role, column int) {
	a.Uses, a.Reasons[column] = append(a.Uses, Use{role, column, 1}), ""
}

// assignFurther looks for the further roles among the columns that are left. A fault is a refusal only if the user
// named the column. Otherwise it becomes the assignment's Doubt, which stops only the models that need the column.
func (h *heading) assignFurther(a *Assignment, further []*Role) error {
	found := match(a.Names, further, h.choices)
	for _, role := range further {
		h.fits[role] = slices.DeleteFunc(found[role], func(f fit) bool {
			taken := a.Reasons[f.column] == ""
			lacksNumbers := role.Measure != Names &&
				!slices.ContainsFunc(h.columns[f.column].sample, isNumberOrPercentage)
			return !h.isNamed(role) && (taken || lacksNumbers)
		})
		if !h.fits.has(role) && !h.isNamed(role) {
			continue
		}
		switch column, err := h.choose(role); {
		case err == nil:
			a.use(role, column)
		case h.isNamed(role):
			return err
		case role != Layer: // a layer changes no result, so doubt about its column need stop nothing
			a.Doubt = cmp.Or(a.Doubt, err)
		}
	}
	return nil
}

func isNumberOrPercentage(cell string) bool { return numeral.Is(strings.TrimSuffix(cell, "%")) }

// choose returns the one column that fits a role best. It refuses a tie.
func (h *heading) choose(role *Role) (int, error) {
	found := h.fits[role]
	if len(found) == 0 {
		return 0, h.missing(role)
	}
	for _, givesWay := range h.givingWay(role, found[0].rank) {
		if rest := lists.Without(found, givesWay); len(rest) > 0 {
			found = rest
		}
	}
	var tied []int
	for _, f := range found {
		if f.rank == found[0].rank {
			tied = append(tied, f.column)
		}
	}
	best := h.columns[tied[0]]
	if len(tied) > 1 {
		second := h.columns[tied[1]]
		return 0, h.table.ErrorAt(second.at, "both %s and %s could be the %s %s",
			words.Quote(best.name), words.Quote(second.name), role.Name, h.noun).
			Choose("to name the right one", h.offers(role, tied)...)
	}
	return tied[0], h.checkRatio(role, best)
}

// givingWay lists tests, to be applied in turn, for a column that fits a role but should give way to any other that
// does. Best is the rank of the best fit.
func (h *heading) givingWay(role *Role, best int) (tests []func(fit) bool) {
	add := func(givesWay func(column) bool) {
		tests = append(tests, func(f fit) bool { return givesWay(h.columns[f.column]) })
	}
	if h.isNamed(role) {
		return nil
	}
	if role.Measure == Money {
		add(func(c column) bool { return IsRatio(c.label()) })
	}
	switch role {
	case Amount:
		add(func(c column) bool { return c.numberless() && headerKey(c.name) != role.Name })
		add(numbersLoans)
	case Capital:
		add(h.meansShares)
	case TotalAssets: // "Total liabilities and equity" is the same figure, so a tie with it needs no question
		add(func(c column) bool { return hasWord(c.name, "liabilities") })
	case Bank:
		// A wrong choice among ways to name a bank changes no figure, and shows when the names do not match those
		// of the loans. So a tie is broken: against a country, and then for a header with "name" in it.
		tests = append(tests, func(f fit) bool { return f.rank > best })
		add(func(c column) bool { return hasWord(c.name, "country") })
		add(func(c column) bool { return !hasWord(c.name, "name") })
	}
	return tests
}

// findUnit returns the unit of the amounts, and sets the factor of each column that needs converting. It refuses
// two currencies. It also refuses two scales, unless the user has named the column that differs, or it is a further one.
func (h *heading) findUnit(a *Assignment) (Unit, error) {
	var unit Unit
	for i, use := range a.Uses {
		c := h.columns[use.Column]
		// A workbook stores what it shows as a percentage as a fraction already.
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
			h.table.Notef(note.Format, "%s was multiplied by %v, to the unit of %s",
				words.Quote(own.Text), a.Uses[i].Factor, words.Quote(unit.Text))
		case !use.Role.Further:
			unit = unit.Or(own)
		}
	}
	return unit.Or(titleUnit(h.titles)), nil
}

// read completes a reading in which each of the roles has a column. The roles are as for [heading.assign].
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
	dates := headerDates(strings.Join(headers, " "))
	if slices.ContainsFunc(dates, func(date string) bool { return Apart(dates[:1], []string{date}) }) {
		dated := lists.Only(headers, func(header string) bool { return len(headerDates(header)) > 0 })
		h.table.Notef(note.Dates, "columns of different dates were read together: %s", words.List(dated))
	}
	r.Filter, err = newFilter(h.table, h.row, h.choices)
	return r, err
}
