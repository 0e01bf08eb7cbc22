// Package notice knows the names that would make an analyst look twice: totals,
// groups of countries, and two spellings of one bank.
package notice

import (
	"slices"
	"strings"
	"unicode"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
	"example.com/systemicrisk/riskkit/internal/read/numeral"
)

// set reads a list whose items are separated by commas.
func set(list string) map[string]bool {
	out := map[string]bool{}
	for name := range strings.SplitSeq(list, ",") {
		out[strings.TrimSpace(name)] = true
	}
	return out
}

var (
	totalLabel = pattern.Lazy(`(?i)^(all( banks)?|σ|∑|(grand |sub-?|row |column |col )?(totals?|sums?)|` +
		`summe|gesamt(summe|ergebnis)?|insgesamt|somme|totaux|total général|totale|totaal|suma|итого|всего|` +
		`合計|合计|总计)\s*:?$`)
	// totalPhrase matches labels such as "Total lent" and "Bank A total". A bank may be named so too.
	totalPhrase = pattern.Lazy(`(?i)^(sub-?)?total[ _]|^sum of |[ _](sub-?)?total$|` +
		`^(interbank[ _])?(assets|liabilities|lent|borrowed)$`)
	statistic = pattern.Lazy(`(?i)^(average|mean|median|avg\.?)$`)

	// A name stands for everything if it starts with one of the wholeWords, or is one of the wholeNames.
	wholeWords = set(`all, total, totals, subtotal, sum, aggregate, overall, summe, gesamt, insgesamt, totale, totaal,
		suma, somme, итого, всего, 合計, 合计, 总计, alle, tous, toutes, todos, todas, tutti, tutte, totalt, razem,
		ogółem, celkem`)
	wholeNames = set(`world, whole world, the world, global, worldwide, banking system, banking sector, whole system,
		system, welt, monde, mundo, mondo`)
	// regions are the groups that international statistics list among their countries.
	regions = set(`africa, america, americas, asia, europe, oceania, pacific, caribbean, latin america, middle east,
		north america, south america, central america, asia pacific, asia and pacific, asia and the pacific,
		latin america and caribbean, latin america and the caribbean, africa and middle east,
		middle east and north africa, sub saharan africa, euro area, eurozone, euro zone, european union, eu, ea, eea,
		emu, efta, oecd, non oecd, opec, asean, brics, giips, piigs, benelux, nordics, emea, apac, mena, rest of world,
		rest of the world, other, others, unallocated, residual, not specified, not specified including confidential,
		sefer ssio, average, mean, median, unallocated location, international organisations,
		international organizations, euroraum, euro raum, zone euro, zona euro, europa, übrige, sonstige, autres,
		otros, altri, central asia, east asia, south asia, high income, low income`)
	// A name is also that of a group if it starts with a qualifier and ends in a group word: "Offshore centres".
	qualifiers = set(`developed, developing, advanced, emerging, offshore, reporting, other, european, euro, eu, non,
		western, eastern, northern, southern, central, foreign, domestic, large, small, rest, weighted, public, private,
		payments, savings, cooperative, commercial, scheduled, regional, state`)
	groupWords = set(`countries, economies, centres, centers, markets, sectors, banks, counterparties, europe, asia,
		average, world`)
)

// IsTotal reports whether a label says "total" and nothing else.
func IsTotal(label string) bool { return totalLabel().MatchString(label) }

// LooksLikeTotal also accepts a phrase with "total" in it.
func LooksLikeTotal(label string) bool { return IsTotal(label) || totalPhrase().MatchString(label) }

// IsStatistic reports whether a label is that of an average.
func IsStatistic(label string) bool { return statistic().MatchString(label) }

// terms splits a name into words in lower case. It drops a code before a colon, as in "5A:All reporting countries".
func terms(name string) []string {
	const longestCode = 4
	if code, rest, ok := strings.Cut(name, ":"); ok && len(code) <= longestCode && rest != "" {
		name = rest
	}
	return strings.FieldsFunc(strings.ToLower(strings.ReplaceAll(name, "&", " and ")), func(r rune) bool {
		return r <= unicode.MaxASCII && (r < 'a' || r > 'z')
	})
}

// IsWhole reports whether a name may stand for all the others, as "World" and "All instruments" do.
func IsWhole(name string) bool {
	if name == "Σ" || name == "_T" { // the latter is the code for a total in official statistics
		return true
	}
	words := terms(name)
	return len(words) > 0 &&
		(wholeWords[words[0]] || words[len(words)-1] == "total" || wholeNames[strings.Join(words, " ")])
}

// numberedGroup matches names such as G20 and EU27.
var numberedGroup = pattern.Lazy(`^(?:G-?(?:7|8|10|20)|(?:EU|EA|EMU|Euro area)[ _-]?(?:1[1-9]|2\d)(?:_20\d\d)?)$`)

// IsAggregate reports whether a name may stand for all the others, or for a group of them.
func IsAggregate(name string) bool {
	if name == "" {
		return false
	}
	if last := name[len(name)-1]; last >= '0' && last <= '9' { // most names in large files, so this must be quick
		return (name[0] == 'E' || name[0] == 'G' && len(name) <= 4) && numberedGroup().MatchString(name)
	}
	words := terms(name)
	return len(words) > 0 && (isRegion(words) || qualifiers[words[0]] && groupWords[words[len(words)-1]]) || IsWhole(name)
}

// isRegion reports whether some words name a region, perhaps with more said of it, as in
// "Developing Asia and Pacific" and "OECD members".
func isRegion(words []string) bool {
	const longest = 12 // no region has more words, and trying every split of a sentence would be slow
	if len(words) == 0 || len(words) > longest {
		return false
	}
	if regions[strings.Join(words, " ")] || qualifiers[words[0]] && isRegion(words[1:]) {
		return true
	}
	for i := 1; i < len(words); i++ {
		saysMore := slices.Contains([]string{"countries", "members", "member", "excluding"}, words[i]) ||
			words[i] == "and" && isRegion(words[i+1:])
		if saysMore && regions[strings.Join(words[:i], " ")] {
			return true
		}
	}
	return false
}

// groupCode matches the code of a group of countries. The BIS writes a digit and a letter. The rest are the codes of
// SDMX, the IMF, the ECB and the World Bank.
var groupCode = pattern.Lazy(`^([1-9][A-Z](_\w+)?|_[TXZ]|W[0-2]0?|W[0-2]_\w+|U[2-4]|I[6-9]|B[5-6]|XM|WLD|EUU|` +
	`G\d{3}|GX\d{3})$`)

// imfGroups are the numbers that the IMF gives to groups of countries. The world is 001.
var imfGroups = strings.Fields("001 031 080 110 163 170 200 205 399 405 440 505 603 605 898 901 998")

var countryCode = pattern.Lazy(`^[A-Z]{2,3}(:|$)`)

// Aggregates reports which of some names may stand for all the others, or for a group of them.
// A code such as 5J could as well be a bank's, so it counts only among the codes of countries.
func Aggregates(names []string) []bool {
	const (
		mostCountries = 1000 // a longer list is not one of countries
		leastShare    = 0.25 // of the names, that must be countries' codes; the rest may well be groups
	)
	groups := make([]bool, len(names))
	for i, name := range names {
		groups[i] = IsAggregate(name)
	}
	if len(names) >= mostCountries {
		return groups
	}
	countries := lists.Count(names, countryCode().MatchString)
	byLetters := countries > 1 && float64(countries) >= leastShare*float64(len(names))
	// The IMF has the world as 001 and the United States as 111, but no 002, which a list of numbered banks would.
	byNumbers := slices.Contains(names, "001") && slices.Contains(names, "111") && !slices.Contains(names, "002")
	for i, name := range names {
		code, _, _ := strings.Cut(name, ":")
		if byLetters && groupCode().MatchString(code) || byNumbers && slices.Contains(imfGroups, code) {
			groups[i] = true
		}
	}
	return groups
}

var placeholders = []string{"<na>", "\\n", "?", "unknown", "missing", "undefined", "(blank)", "(null)", "not found"}

// IsPlaceholder reports whether a name is what programs write where one is missing. NA is Namibia, and may be a bank.
func IsPlaceholder(name string) bool {
	if last := name[len(name)-1]; last >= '0' && last <= '9' || name == "NA" {
		return false
	}
	return numeral.IsBlank(name) ||
		slices.ContainsFunc(placeholders, func(p string) bool { return strings.EqualFold(p, name) })
}
