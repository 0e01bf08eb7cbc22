package roles

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
)

var (
	bracketed = pattern.Lazy(`\([^)]*\)|\[[^\]]*\]`)
	camelCase = pattern.Lazy(`(\p{Ll})(\p{Lu})`)
	nonWord   = pattern.Lazy(`[^\pL\pN]+`)
	dateWord  = pattern.Lazy(`^((fy)?(19|20)\d\d(q[1-4]|\d\d|\d{4})?|q[1-4])$`)
)

// A qualifier is a word that says how a column is expressed, and not what it is. Names and figures have different
// ones, because "lender ID" is a lender, but "loan ID" is no loan.
var (
	nameWords     = strings.Fields("id ids name code lei bank institution node")
	moreNameWords = slices.Concat(nameWords,
		strings.Fields("country entity label key no nr number idx index iso iso2 iso3"))
	unitWords = strings.Fields(`in bank eur euro euros usd gbp chf jpy
		k thousand thousands m mn mio million millions bn billion billions`)
)

// A spelling lists the ways to name a role, without their underscores.
type spelling struct {
	synonyms []string // as they stand
	stems    []string // of the role's name, its synonyms and its weaker ones
}

// headerKey gives the key of a header, which is its words in lower case without anything in brackets.
// It reduces "Total Assets (EUR m)" and "totalAssets" to "total_assets".
func headerKey(cell string) string {
	cell = camelCase().ReplaceAllString(bracketed().ReplaceAllString(norm.NFKC.String(cell), " "), "$1 $2")
	return strings.Trim(nonWord().ReplaceAllString(strings.ToLower(cell), "_"), "_")
}

// narrowedKey reads "Assets (interbank)" as "interbank_assets". It is "" unless the brackets name a part of the whole.
func narrowedKey(header string) string {
	for _, aside := range bracketed().FindAllString(header, -1) {
		aside = aside[1 : len(aside)-1]
		namesPart := hasWord(aside, "interbank external outside liquid illiquid senior weighted rwa rwas other")
		if namesPart && !hasWord(aside, "incl including includes with") {
			return headerKey(aside + " " + header)
		}
	}
	return ""
}

var plurals = strings.NewReplacer("ies", "y", "assets", "asset", "loans", "loan", "holders", "holder")

// stem makes singular and plural alike, even where words run together.
func stem(key string) string {
	key = plurals.Replace(strings.ReplaceAll(key, "_", ""))
	if strings.HasSuffix(key, "ss") {
		return key
	}
	return strings.TrimSuffix(key, "s")
}

// spellings has the spelling of each role.
var spellings = sync.OnceValue(func() map[*Role]spelling {
	out := map[*Role]spelling{}
	others := []*Role{Loss, Asset, Depth, Scenario, Values}
	for _, r := range slices.Concat(bankRoles, loanRoles, furtherOfLoans, furtherOfBanks, others) {
		var stems []string
		for word := range strings.FieldsSeq(r.Name + " " + r.synonyms + " " + r.weaker) {
			stems = append(stems, stem(word))
		}
		out[r] = spelling{strings.Fields(strings.ReplaceAll(r.synonyms, "_", "")), stems}
	}
	return out
})

// The ranks of a header as a name for a role, with examples for Amount. The lowest wins.
const (
	ownName          = iota + 1 // "Amount"
	ownNameQualified            // "Amount EUR"
	synonym                     // "Exposure"
	synonymQualified            // "Exposure EUR"
	loose                       // the stem of any name, a weaker one included: "Balances"
	looseQualified              // the same with rarer qualifiers, or run together with them: "amounteurm"
	onlyHinted                  // no name for the role, but the only column that hints at it: "Drawn"
)

// rank says how well the key of a header names the role, or 0 for not at all.
func (r *Role) rank(key string) int {
	// Every cell of the first hundred rows may come here. Nearly all lack even the start of a name.
	spelt := spellings()[r]
	hasStart := func(stem string) bool { return strings.Contains(key, stem[:min(len(stem), 3)]) }
	if r == CapitalRatio || !slices.ContainsFunc(spelt.stems, hasStart) {
		return 0
	}
	parts := strings.Split(key, "_")
	joined, core := strings.Join(parts, ""), strings.Join(lists.Without(parts, r.isCommonQualifier), "")
	name := strings.ReplaceAll(r.Name, "_", "")
	isStem := func(s string) bool { return slices.Contains(spelt.stems, stem(s)) }
	switch {
	case joined == name:
		return ownName
	case core == name:
		return ownNameQualified
	case slices.Contains(spelt.synonyms, joined):
		return synonym
	case slices.Contains(spelt.synonyms, core):
		return synonymQualified
	case isStem(joined):
		return loose
	case isStem(strings.Join(lists.Without(parts, r.isQualifier), "")), runsTogether(joined, isStem, r.isQualifier):
		return looseQualified
	}
	return 0
}

func (r *Role) isCommonQualifier(word string) bool {
	if r.Measure == Names {
		return slices.Contains(nameWords, word)
	}
	return slices.Contains(unitWords, word)
}

func (r *Role) isQualifier(word string) bool {
	if r.Measure == Names {
		return slices.Contains(moreNameWords, word)
	}
	return isUnitWord(word) || word == "bank" || dateWord().MatchString(word)
}

// rankNarrowed is rank for a header that may also have a [narrowedKey]. Such a header names a part, so
// "Assets (interbank)" cannot be the total assets.
func (r *Role) rankNarrowed(key, narrowed string) int {
	switch {
	case narrowed == "" || r.Measure != Money:
		return r.rank(key)
	case r == TotalAssets || r == TotalLiabilities:
		return 0
	}
	return cmp.Or(r.rank(key), r.rank(narrowed))
}

// runsTogether recognises a name with one or two qualifiers joined to it, as in "sourceid" and "amounteurm".
func runsTogether(joined string, isName, qualifies func(string) bool) bool {
	const longest = 32 // no name with two qualifiers has more letters, and trying every split is slow
	for i := 2; i < len(joined)-1 && len(joined) <= longest; i++ {
		head, tail := joined[:i], joined[i:]
		if qualifies(head) && isName(tail) {
			return true
		}
		if !isName(head) {
			continue
		}
		for j := 2; j <= len(tail); j++ {
			if qualifies(tail[:j]) && (j == len(tail) || qualifies(tail[j:])) {
				return true
			}
		}
	}
	return false
}

// hinted reports whether the key of a header has a word that goes with the role.
func (r *Role) hinted(key string) bool { return hasPart(key, r.hints) && !r.ruledOut(key) }

// ruledOut reports whether the key of a header has a word that speaks against the role.
func (r *Role) ruledOut(key string) bool { return hasPart(key, r.unless) }

// hasPart reports whether a word of a key starts with one of some parts. A long part may also stand inside a word,
// as "kapital" does in "eigenkapital"; a short one would do so by chance.
func hasPart(key, parts string) bool {
	const longestByChance = 4
	return slices.ContainsFunc(strings.Fields(parts), func(part string) bool {
		return strings.Contains("_"+key+"_", "_"+part) || len(part) > longestByChance && strings.Contains(key, part)
	})
}

// hasWord reports whether a header has any of a list of words, which are separated by spaces.
func hasWord(header, list string) bool {
	wanted := strings.Fields(list)
	return slices.ContainsFunc(strings.Split(headerKey(header), "_"), func(word string) bool {
		return slices.Contains(wanted, word)
	})
}
