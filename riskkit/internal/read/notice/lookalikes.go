package notice

import (
	"html"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// Larger lists come from programs, not from typing, so only their first names are compared.
const (
	mostFolded = 100_000
	mostTyped  = 5_000
)

var legalForms = set(`ltd, limited, plc, inc, incorporated, corp, corporation, co, company, llc, lp, ag, aktiengesellschaft, gmbh, eg, kgaa, se,
	sa, spa, nv, bv, ab, publ, as, asa, oyj, abp, na, pjsc, jsc`)

// Lookalikes finds pairs of names that may be one bank: those that differ only
// in case, spacing, punctuation, accents, alphabet, legal form, a final "Bank" or zeros,
// and those that are one slip of the keyboard apart, if rare accepts either of them.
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
			if other, ok := slips[shorter]; ok && other != i && !matched && (rare(i) || rare(other)) && oneSlip(names[other], name) {
				pairs, matched = append(pairs, [2]int{other, i}), true
			}
			slips[shorter] = i
		}
	}
	return pairs
}

// A sign tells names apart, as in "+10%" and "A-". A hyphen does not.
var sign = pattern.Lazy(`\+|-$|(^|[ _])-\d`)

// markup is what a web page or a terminal leaves around copied text.
var markup = pattern.Lazy(`</?[a-z]+>|\x1b\[[0-9;]*m`)

// Fold reduces a name to what its spellings have in common.
func Fold(name string) string {
	if isCode(name) {
		return strings.ToLower(name)
	}
	if strings.ContainsAny(name, "<&\x1b") {
		name = html.UnescapeString(markup().ReplaceAllString(name, ""))
	}
	plain := strings.Map(func(r rune) rune {
		if r == '\'' || r == '’' || r > unicode.MaxASCII && (unicode.Is(unicode.Mn, r) && r < 0x370 || unicode.Is(unicode.Cf, r)) {
			return -1
		}
		if r = unicode.ToLower(r); r > unicode.MaxASCII && latinTwins[r] != 0 {
			return latinTwins[r]
		}
		return r
	}, norm.NFKD.String(name))
	if whole, ok := strings.CutSuffix(plain, ".0"); ok { // a program took a column of numbers for floats
		plain = whole
	}
	words := strings.FieldsFunc(strings.ReplaceAll(plain, "&", " and "), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsNumber(r) && !unicode.IsMark(r)
	})
	if len(words) > 1 && words[0] == "the" {
		words = words[1:]
	}
	var key strings.Builder
	afterDigit := false
	for _, word := range withoutLegalForm(words) {
		if word[0] <= '9' && afterDigit { // 1.1 is not 11
			key.WriteByte('.')
		} else if word[0] == '0' {
			word = strings.TrimLeft(word[:len(word)-1], "0") + word[len(word)-1:]
		}
		key.WriteString(word)
		afterDigit = word[len(word)-1] <= '9'
	}
	if key.Len() == 0 {
		return name
	}
	if short, ok := strings.CutSuffix(key.String(), "bank"); ok && len(short) > 2 {
		return short
	}
	return key.String()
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
var latinTwins = map[rune]rune{'а': 'a', 'в': 'b', 'с': 'c', 'е': 'e', 'н': 'h', 'і': 'i', 'к': 'k', 'м': 'm', 'о': 'o', 'р': 'p', 'т': 't', 'х': 'x', 'у': 'y'}

// withoutLegalForm drops endings such as "Ltd" and "S.p.A.", but not the "AB" of "Bank AB".
func withoutLegalForm(words []string) []string {
	for n := min(3, len(words)-1); n > 0; n-- {
		rest := words[:len(words)-n]
		if legalForms[strings.Join(words[len(rest):], "")] && !slices.Equal(rest, []string{"bank"}) {
			return withoutLegalForm(rest)
		}
	}
	return words
}

// withoutALetter lists a name, and what is left of it without each of its small
// letters. Names that are short or numbered give nothing: they differ by design.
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

// SameBank reports whether two names from different files may be one bank: they look alike, or one is longer, as "Birch Group" is.
func SameBank(a, b string) bool {
	return len(Lookalikes([]string{a, b}, func(int) bool { return true })) > 0 || words.Extends(a, b) || words.Extends(b, a)
}
