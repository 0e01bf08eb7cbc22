package roles

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
)

const (
	monthNames = `jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec`
	someYear   = `(?:19|20)\d\d`
)

var (
	// dateValue matches a whole cell that is a date, but not a bare year.
	dateValue = pattern.Lazy(`^(` +
		someYear + `([-/.]\d\d?([-/.]\d\d?.*)?|[- ]?[QqHM]\d\d?)` + // 2030-06, 2030-06-30, 2030Q2
		`|\d\d?[-/.]\d\d?[-/.]` + someYear + // 30.06.2030
		`|Q[1-4][- /]?` + someYear + // Q2 2030
		`|(?i:(\d\d?[- ])?(` + monthNames + `)[a-z]*[-. ]+(19|20)?\d\d)` + // 30 June 2030, Jun-30
		`)$`)
	// yearIn captures the year of a date, and the number of a month that follows it.
	yearIn = pattern.Lazy(`(?:^|\D)(` + someYear + `)(?:[-/.M]?([01]\d|\d\b))?`)
	// partIn captures the other ways to give a part of a year.
	partIn = pattern.Lazy(`(?i)(?:^|[^a-z])([qh])([1-4])(?:\D|$)` + // 1 and 2: a quarter or a half, and which
		`|\b(` + monthNames + `)[a-z]*[-., ]+\d` + // 3: the name of a month
		`|(\d\d?)[-/.](\d\d?)[-/.]` + someYear) // 4 and 5: a day and a month, in either order
	yearAlone = pattern.Lazy(`^` + someYear + `$`)
	datedBy   = pattern.Lazy(`(?i)\bas (?:of|at):? (.{0,20}?` + someYear + `[-/.\w]*)`)
)

// IsDate reports whether a cell is a year or a date, as a heading may be.
func IsDate(cell string) bool { return yearAlone().MatchString(cell) || dateValue().MatchString(cell) }

// months gives the first and the last month that a date may fall in, counted from the year 0, or 0 for no date.
// A date such as 03/06/2030 may be in either of two months.
func months(date string) (first, last int) {
	found := yearIn().FindStringSubmatch(date)
	if found == nil {
		return 0, 0
	}
	number := func(digits string) int { n, _ := strconv.Atoi(digits); return n }
	first, last = 1, 12
	switch part := partIn().FindStringSubmatch(date); {
	case part == nil && found[2] != "":
		first, last = number(found[2]), number(found[2])
	case part == nil:
	case part[1] != "":
		length := map[string]int{"q": 3, "h": 6}[strings.ToLower(part[1])]
		first, last = length*(number(part[2])-1)+1, length*number(part[2])
	case part[3] != "":
		first = strings.Index(monthNames, strings.ToLower(part[3]))/len("jan|") + 1
		last = first
	default:
		first, last = min(number(part[4]), number(part[5])), max(number(part[4]), number(part[5]))
		if last > 12 { // that one is the day
			last = first
		}
	}
	return 12*number(found[1]) + first, 12*number(found[1]) + last
}

// CompareDates orders dates by time, however they are written.
func CompareDates(a, b string) int {
	x, _ := months(a)
	y, _ := months(b)
	return cmp.Or(x-y, strings.Compare(a, b))
}

// Apart reports whether two lists of dates, neither of them empty, are of different times: no date in the one can
// fall in the month of a date in the other.
func Apart(some, others []string) bool {
	for _, a := range some {
		if slices.ContainsFunc(others, func(b string) bool { return mayCoincide(a, b) }) {
			return false
		}
	}
	return len(some) > 0 && len(others) > 0
}

// mayCoincide reports whether two dates may be of the same month, as 2030Q3 and 30 September 2030 are. Two labels
// without a year, such as Q2 and Q3, must be the same. A label without a year may be of any date that has one.
func mayCoincide(a, b string) bool {
	firstA, lastA := months(a)
	firstB, lastB := months(b)
	if firstA == 0 && firstB == 0 {
		return strings.EqualFold(a, b)
	}
	return firstA == 0 || firstB == 0 || firstA <= lastB && firstB <= lastA
}

// statedDate finds the date in a title such as "Exposures as of 30 June 2030", or else in a header such as
// "CET1 2030Q2". It returns "" if there is none.
func statedDate(titles, headers []string) string {
	if found := datedBy().FindStringSubmatch(strings.Join(titles, "\n")); found != nil {
		return strings.TrimRight(found[1], ".")
	}
	return append(headerDates(strings.Join(headers, " ")), "")[0]
}

// headerDates lists the words of a header that are dates.
func headerDates(header string) []string {
	return lists.Only(strings.FieldsFunc(header, func(r rune) bool { return strings.ContainsRune(" _()[],", r) }), IsDate)
}
