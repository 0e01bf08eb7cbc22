package notice

import (
	"cmp"
	"html"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// Larger lists come from programs, not from typing, so less is done for them.
const (
	mostFolded = 100_000 // only so many of the first names are compared at all
	mostTyped  = 5_000   // in a longer list, slips of the keyboard are not looked for
)

var legalForms = set(`ltd, limited, plc, inc, incorporated, corp, corporation, co, company, llc, lp, ag,
	aktiengesellschaft, gmbh, eg, kgaa, se, sa, spa, nv, bv, ab, publ, as, asa, oyj, abp, na, pjsc, jsc`)

// Lookalikes finds pairs of names that may be one bank. Either they have the same [Fold], or they are one slip of the
// keyboard apart. A slip counts only if rare accepts one of the two, since a misspelt name is seldom used twice.
func Lookalikes(names []string, rare func(i int) bool) (pairs [][2]int) {
	names = names[:min(len(names), mostFolded)]
	seen, slips := make(map[string]int, len(names)), map[string]int{}
	for i, name := range names {
		key := Fold(name)
		if strings.ContainsAny(name, "+-") {
			key += sign().FindString(name)
		}
		if other, ok := seen[key]; ok {
			pairs = append(pairs, [2]int{other, i})
			continue
		}
		seen[key] = i
		if len(names) > mostTyped {
			continue
		}
		matched := false
		for _, shorter := range withoutALetter(name) {
			if other, ok := slips[shorter]; ok && other != i && !matched && (rare(i) || rare(other)) &&
				oneSlip(names[other], name) {
				pairs, matched = append(pairs, [2]int{other, i}), true
			}
			slips[shorter] = i
		}
	}
	return pairs
}

// sign matches a plus or minus that tells names apart, as in "+10%" and "A-". A hyphen does not.
var sign = pattern.Lazy(`\+|-$|(^|[ _])-\d`)

// markup is what a web page or a terminal leaves around copied text.
var markup = pattern.Lazy(`</?[a-z]+>|\x1b\[[0-9;]*m`)

// Fold reduces a name to what its spellings have in common. "The Birch Bank Ltd." and "BIRCH" both become "birch".
func Fold(name string) string {
	const shortestStem = 3 // "A Bank" is not taken to be "A"
	if isCode(name) {
		return strings.ToLower(name)
	}
	var key strings.Builder
	afterDigit := false
	for _, word := range withoutLegalForm(plainWords(name)) {
		if word[0] <= '9' && afterDigit { // 1.1 is not 11
			key.WriteByte('.')
		} else if word[0] == '0' { // but 007 may be 7
			word = strings.TrimLeft(word[:len(word)-1], "0") + word[len(word)-1:]
		}
		key.WriteString(word)
		afterDigit = word[len(word)-1] <= '9'
	}
	if key.Len() == 0 {
		return withoutMarkup(name)
	}
	if short, ok := strings.CutSuffix(key.String(), "bank"); ok && len(short) >= shortestStem {
		return short
	}
	return key.String()
}

func withoutMarkup(name string) string {
	if !strings.ContainsAny(name, "<&\x1b") {
		return name
	}
	return html.UnescapeString(markup().ReplaceAllString(name, ""))
}

// plainWords splits a name into words of plain letters, without a "The" at the start.
func plainWords(name string) []string {
	plain := strings.Map(plainLetter, norm.NFKD.String(withoutMarkup(name)))
	plain = strings.TrimSuffix(plain, ".0") // a program took a column of numbers for floats
	words := strings.FieldsFunc(strings.ReplaceAll(plain, "&", " and "), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsNumber(r) && !unicode.IsMark(r)
	})
	if len(words) > 1 && words[0] == "the" {
		return words[1:]
	}
	return words
}

// plainLetter returns a letter in lower case, and in Latin if it has a twin there.
// It returns -1, which drops it, for an apostrophe, an accent or an invisible character.
func plainLetter(r rune) rune {
	const lastAccent = 0x36f // later marks belong to other scripts, in which they tell words apart
	switch {
	case r == '\'' || r == '’':
		return -1
	case r <= unicode.MaxASCII:
		return unicode.ToLower(r)
	case unicode.Is(unicode.Mn, r) && r <= lastAccent, unicode.Is(unicode.Cf, r):
		return -1
	}
	r = unicode.ToLower(r)
	return cmp.Or(latinTwins[r], r)
}

// isCode reports whether a name is plain letters and then digits, as nearly all are in a large file.
func isCode(name string) bool {
	letters := 0
	for letters < len(name) && (name[letters]|0x20)-'a' < 26 {
		letters++
	}
	return letters > 0 && letters < len(name) && strings.TrimLeft(name[letters:], "0123456789") == ""
}

// latinTwins are the Cyrillic letters that look like Latin ones, small or as capitals.
var latinTwins = map[rune]rune{
	'а': 'a', 'в': 'b', 'с': 'c', 'е': 'e', 'н': 'h', 'і': 'i', 'к': 'k',
	'м': 'm', 'о': 'o', 'р': 'p', 'т': 't', 'х': 'x', 'у': 'y',
}

// withoutLegalForm drops endings such as "Ltd" and "S.p.A.", but not the "AB" of "Bank AB".
func withoutLegalForm(words []string) []string {
	const mostWords = 3 // as "S.p.A." has
	for n := min(mostWords, len(words)-1); n > 0; n-- {
		rest := words[:len(words)-n]
		if legalForms[strings.Join(words[len(rest):], "")] && !slices.Equal(rest, []string{"bank"}) {
			return withoutLegalForm(rest)
		}
	}
	return words
}

// withoutALetter lists a name, and what is left of it without each of its small letters. Two names that are one slip
// apart have one of these in common. Names that are short or numbered give nothing, since they differ by design.
func withoutALetter(name string) []string {
	const shortest, longest = 5, 80
	runes := []rune(name)
	if len(runes) < shortest || len(runes) > longest || slices.ContainsFunc(runes, unicode.IsDigit) {
		return nil
	}
	out := []string{name}
	for i, r := range runes {
		if unicode.IsLower(r) && i > 0 && unicode.IsLetter(runes[i-1]) {
			out = append(out, string(runes[:i])+string(runes[i+1:]))
		}
	}
	return out
}

// distinct are real names that are one letter apart.
var distinct = set("Iceland, Ireland")

// oneSlip reports whether two names differ by one letter, or by two that are swapped.
func oneSlip(first, second string) bool {
	a, b := []rune(first), []rune(second)
	for len(a) > 0 && len(b) > 0 && a[0] == b[0] {
		a, b = a[1:], b[1:]
	}
	for len(a) > 0 && len(b) > 0 && a[len(a)-1] == b[len(b)-1] {
		a, b = a[:len(a)-1], b[:len(b)-1]
	}
	swapped := len(a) == 2 && len(b) == 2 && a[0] == b[1] && a[1] == b[0]
	return (len(a) <= 1 && len(b) <= 1 || swapped) && (!distinct[first] || !distinct[second])
}

// SameBank reports whether two names from different files may be one bank: they look alike, or one is longer, as "Birch
// Group" is.
func SameBank(a, b string) bool {
	return len(Lookalikes([]string{a, b}, func(int) bool { return true })) > 0 || words.Extends(a, b) ||
		words.Extends(b, a)
}
