package roles

import (
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// A fit is a column whose header could mean a role.
type fit struct{ column, rank int }

// fits lists the columns that could have each role, the best first.
type fits map[*Role][]fit

// has reports whether each of the roles has a column that fits it.
func (f fits) has(roles ...*Role) bool {
	return lists.All(roles, func(r *Role) bool { return len(f[r]) > 0 })
}

// isBest reports whether a column is the one that fits a role best.
func (f fits) isBest(role *Role, column int) bool { return f.has(role) && f[role][0].column == column }

// settle makes a column the only one that fits a role.
func (f fits) settle(role *Role, column int) { f[role] = []fit{{column, ownName}} }

// longestHeader is the most bytes in a cell that is taken for a header. A longer one is prose, and slow to compare.
const longestHeader = 200

// takes reports whether a column could have any role.
func (f fits) takes(column int) bool {
	for _, found := range f {
		if slices.ContainsFunc(found, func(x fit) bool { return x.column == column }) {
			return true
		}
	}
	return false
}

// figures counts the roles that hold numbers.
func (f fits) figures() (n int) {
	for role := range f {
		if role.Measure != Names {
			n++
		}
	}
	return n
}

// position reads a column given by its number, from 1.
func position(given string, width int) (int, bool) {
	n, err := strconv.Atoi(given)
	return n - 1, err == nil && n >= 1 && n <= width
}

// oneLine writes a header that wraps in its cell as it can be typed.
func oneLine(header string) string {
	if !strings.ContainsAny(header, "\r\n") {
		return header
	}
	return strings.Join(strings.Fields(header), " ")
}

// findNamed returns the columns that the user may mean by a name: those that
// have it exactly, or else nearly, or else the one with that number.
func findNamed(names []string, given string) (found []fit) {
	given = oneLine(strings.ReplaceAll(given, `\n`, " "))
	key := headerKey(given)
	for rank, same := range []func(string) bool{
		func(name string) bool { return oneLine(name) == given },
		func(name string) bool { return strings.EqualFold(oneLine(name), given) },
		func(name string) bool { return key != "" && len(name) < longestHeader && headerKey(name) == key },
	} {
		for column, name := range names {
			if name != "" && same(name) {
				found = append(found, fit{column, rank + 1})
			}
		}
		if found != nil {
			return found
		}
	}
	if column, ok := position(given, len(names)); ok {
		return []fit{{column, ownName}}
	}
	return nil
}

// match finds the columns that could have each role. A column that the user has named for a role fits no other.
func match(names []string, roles []*Role, c Choices) fits {
	// A very wide table is a matrix, whose headers are banks, and ranking thousands of them would be slow.
	// So headers that end in a digit are passed over from widestList on, and all are from widest on.
	const widestList, widest = 500, 2000
	out, taken := fits{}, map[int]bool{}
	var open []*Role
	for _, role := range roles {
		given, named := c.named(role)
		if !named {
			open = append(open, role)
		} else if found := findNamed(names, given); found != nil {
			out[role], taken[found[0].column] = found, true
		}
	}
	for column, name := range names[:min(len(names), widest)] {
		if name == "" || len(name) > longestHeader || taken[column] {
			continue
		}
		if name[0] <= '9' && numeral.Is(name) || column >= widestList && name[len(name)-1] <= '9' {
			continue
		}
		key, narrowed := headerKey(name), narrowedKey(name)
		for _, role := range open {
			if rank := role.rankNarrowed(key, narrowed); rank > 0 {
				out[role] = append(out[role], fit{column, rank})
			}
		}
	}
	for _, found := range out {
		slices.SortStableFunc(found, func(a, b fit) int { return a.rank - b.rank })
	}
	return out
}

// guessFits is match by the headers alone, whatever columns the user has named.
func guessFits(names []string, roles []*Role) fits { return match(names, roles, Choices{}) }

// namesRole reports whether any of some cells is a name for any of the roles.
func namesRole(roles []*Role, cells ...string) bool { return len(guessFits(cells, roles)) > 0 }
