package build

import (
	"regexp"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// A facet is a column without a role. It is kept because it may change what the
// amounts mean: it may hold dates, currencies, units or a breakdown.
type facet struct {
	column         int
	header, handle string
	chosen         bool // the user has picked its values
	values         []string
	index          map[string]uint16
	codes          column[uint16] // by record
	last           uint16
	many           bool // it had too many values to follow, so codes is empty
}

const mostFacetValues = 4096

func (f *facet) add(cell string) {
	if len(f.values) == 0 || cell != f.values[f.last] {
		code, ok := f.index[cell]
		if !ok && len(f.values) == mostFacetValues {
			f.many, f.index, f.codes = true, nil, column[uint16]{}
			return
		}
		if !ok {
			code, cell = uint16(len(f.values)), strings.Clone(cell)
			f.index[cell], f.values = code, append(f.values, cell)
		}
		f.last = code
	}
	*f.codes.grow() = f.last
}

func (f *facet) value(record int) string { return f.values[*f.codes.at(record)] }

// stated lists the values that are not blank.
func (f *facet) stated() []string { return slices.DeleteFunc(slices.Clone(f.values), numeral.IsBlank) }

func (f *facet) all(is func(string) bool) bool {
	values := f.stated()
	return len(values) > 0 && !slices.ContainsFunc(values, func(value string) bool { return !is(value) })
}

var dateValue = regexp.MustCompile(`^((19|20)\d\d([-/.]\d\d?([-/.]\d\d?.*)?|[- ]?[QqHM]\d\d?)|\d\d?[-/.]\d\d?[-/.](19|20)\d\d|Q[1-4][- /]?(19|20)\d\d|` +
	`(?i:(\d\d?[- ])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-. ]+(19|20)?\d\d))$`)

// holdsDates reports whether the facet may say when each row held.
func (f *facet) holdsDates() bool {
	const longest = 24 // a longer header over numbers is that of a figure, such as "Debt due within one year"
	return roles.NamesDate(f.header) && (len(f.header) <= longest || !f.all(numeral.Is)) ||
		!roles.NamesTerm(f.header) && f.all(func(value string) bool { return dateValue.MatchString(value) && !numeral.Is(value) })
}

// classifies reports whether the facet sorts records into classes. Another figure or a serial number does not.
func (f *facet) classifies(records int) bool {
	return len(f.values) > 1 && (f.holdsDates() || !f.many && (2*len(f.values) <= records+1 || !f.all(numeral.Is)))
}

// describe names the facet and its values, and gives the flag that keeps the likeliest of them.
func (b *Builder) describe(f *facet) (column, flag string) {
	example := f.values[len(f.values)-1]
	if f.holdsDates() {
		example = slices.Max(f.values)
	} else if i := slices.IndexFunc(f.values, notice.IsWhole); i >= 0 {
		example = f.values[i]
	}
	values := words.List(f.values)
	if f.many {
		values = "thousands of values"
	}
	return "column " + words.Quote(f.handle) + " (" + values + ")", b.reading.WhereFlag(f.handle, example)
}

// noteDates points out rows of several dates.
func (b *Builder) noteDates(except []*facet) {
	for _, f := range b.facets {
		if len(f.stated()) > 1 && !f.chosen && !slices.Contains(except, f) && f.holdsDates() {
			column, flag := b.describe(f)
			b.table.Notef("rows of several dates were read together, in %s; to keep one, pass %s", column, flag)
			return
		}
	}
}

// differences names what tells two records apart that should be one, and the way on.
func (b *Builder) differences(first, second int) string {
	var columns, flags []string
	for _, f := range b.facets {
		if !f.many && f.value(first) != f.value(second) && f.classifies(b.count) && len(flags) < 3 {
			column, flag := b.describe(f)
			columns, flags = append(columns, column), append(flags, flag)
		}
	}
	if columns == nil {
		return "; remove one of the rows, or choose among them with " + b.reading.WhereFlag("COLUMN", "VALUE")
	}
	return "; the rows differ in " + strings.Join(columns, " and ") + ": keep one, as with " + strings.Join(flags, " ")
}
