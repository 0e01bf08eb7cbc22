// Package words has the small pieces of English that messages share.
package words

import (
	"fmt"
	"strconv"
	"strings"
)

// Number writes n with thousands separators.
func Number(n int) string {
	s := strconv.Itoa(n)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Count writes "1 bank" or "2 banks".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return Number(n) + " " + noun
}

// Quote quotes text from a user's file, shortened to fit in a one-line message.
func Quote(s string) string {
	const most = 60
	if r := []rune(s); len(r) > most {
		s = string(r[:most]) + "…"
	}
	return strconv.Quote(s)
}

// List quotes the first few names and counts the rest.
func List(names []string) string { return list(names, 6) }

func list(names []string, most int) string {
	var quoted []string
	for _, name := range names[:min(most, len(names))] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %s more", strings.Join(quoted, ", "), Number(len(names)-most))
	}
	return strings.Join(quoted, ", ")
}

// Suggest returns a clause that offers the candidates which are longer or shorter forms of name,
// or else the nearest by edit distance, or nothing if no candidate resembles it.
func Suggest(name string, candidates []string) string {
	want := folded(name)
	best, least := "", min(len(want)/2+2, len(want))
	var forms []string
	for _, c := range candidates {
		if d := editDistance(want, folded(c)); d < least {
			best, least = c, d
		}
		if Extends(c, name) || Extends(name, c) {
			forms = append(forms, c)
		}
	}
	switch {
	case len(forms) > 1 && (best == "" || least > 0):
		return fmt.Sprintf(" (the nearest names are %s)", List(forms))
	case len(forms) == 1 && (best == "" || least > 0):
		best = forms[0]
	case best == "":
		return ""
	}
	return fmt.Sprintf(" (the nearest name is %s)", Quote(best))
}

// Extends reports whether a name has all the words of a shorter one, in a run, as "Birch Group" has those of "Birch".
func Extends(long, short string) bool {
	spaced := func(name string) string {
		return " " + strings.Join(strings.FieldsFunc(strings.ToLower(name), func(r rune) bool { return strings.ContainsRune(" ,.()-/", r) }), " ") + " "
	}
	return len(long) > len(short) && short != "" && strings.Contains(spaced(long), spaced(short))
}

// folded keeps enough of a name to compare, which bounds the cost of comparing.
func folded(s string) []rune {
	r := []rune(strings.ToLower(s))
	return r[:min(len(r), 64)]
}

func editDistance(a, b []rune) int {
	var row [65]int
	for j := range len(b) + 1 {
		row[j] = j
	}
	for i, x := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j, y := range b {
			if x != y {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
