package roles

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
)

const (
	monthNames = `jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec`
	someYear   = `(?:19|20)\d\d`
)

var (
	dateValue = pattern.Lazy(`^(` + someYear + `([-/.]\d\d?([-/.]\d\d?.*)?|[- ]?[QqHM]\d\d?)|\d\d?[-/.]\d\d?[-/.]` + someYear + `|Q[1-4][- /]?` + someYear +
		`|(?i:(\d\d?[- ])?(` + monthNames + `)[a-z]*[-. ]+(19|20)?\d\d))$`)
	yearIn    = pattern.Lazy(`(?:^|\D)(` + someYear + `)(?:[-/.M]?([01]\d|\d\b))?`)
	partIn    = pattern.Lazy(`(?i)(?:^|[^a-z])([qh])([1-4])(?:\D|$)|\b(` + monthNames + `)[a-z]*[-., ]+\d|(\d\d?)[-/.](\d\d?)[-/.]` + someYear)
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
		if first, last = min(number(part[4]), number(part[5])), max(number(part[4]), number(part[5])); last > 12 {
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

// Apart reports whether none of some dates can be in the month of any of some others. So 2030Q3 and
// 30 September 2030 are not apart. Labels that are no dates, such as Q2 and Q3, are apart if they differ.
func Apart(some, others []string) bool {
	for _, a := range some {
		from, to := months(a)
		if slices.ContainsFunc(others, func(b string) bool {
			first, last := months(b)
			return (from == 0) != (first == 0) || from <= last && first <= to && (from != 0 || strings.EqualFold(a, b))
		}) {
			return false
		}
	}
	return len(some) > 0 && len(others) > 0
}

// statedDate finds the date in titles such as "Exposures as of 30 June 2030", or else in headers such as "CET1 2030Q2".
func statedDate(titles, headers []string) string {
	if found := datedBy().FindStringSubmatch(strings.Join(titles, "\n")); found != nil {
		return strings.TrimRight(found[1], ".")
	}
	return append(headerDates(strings.Join(headers, " ")), "")[0]
}

func headerDates(header string) []string {
	return slices.DeleteFunc(strings.FieldsFunc(header, func(r rune) bool { return strings.ContainsRune(" _()[],", r) }), func(word string) bool { return !IsDate(word) })
}
