package roles

import (
	"cmp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
)

var (
	bracketed = pattern.Lazy(`\([^)]*\)|\[[^\]]*\]`)
	camelCase = pattern.Lazy(`(\p{Ll})(\p{Lu})`)
	nonWord   = pattern.Lazy(`[^\pL\pN]+`)
	dateWord  = pattern.Lazy(`^((fy)?(19|20)\d\d(q[1-4]|\d\d|\d{4})?|q[1-4])$`)
	// Words that say how a column is expressed, and not what it is. They differ
	// because "lender ID" is a lender, but "loan ID" is no loan.
	nameWords     = strings.Fields("id ids name code lei bank institution node")
	moreNameWords = slices.Concat(nameWords, strings.Fields("country entity label key no nr number idx index iso iso2 iso3"))
	unitWords     = strings.Fields("in bank eur euro euros usd gbp chf jpy k thousand thousands m mn mio million millions bn billion billions")
)

// headerKey reduces "Total Assets (EUR m)" and "totalAssets" to "total_assets".
func headerKey(cell string) string {
	cell = camelCase().ReplaceAllString(bracketed().ReplaceAllString(norm.NFKC.String(cell), " "), "$1 $2")
	return strings.Trim(nonWord().ReplaceAllString(strings.ToLower(cell), "_"), "_")
}

// narrowedKey reads "Assets (interbank)" as "interbank_assets". It is "" unless the brackets name a part of the whole.
func narrowedKey(header string) string {
	for _, aside := range bracketed().FindAllString(header, -1) {
		aside = aside[1 : len(aside)-1]
		if hasWord(aside, "interbank external outside liquid illiquid senior weighted rwa rwas other") && !hasWord(aside, "incl including includes with") {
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

// spellings are the ways to name each role: as they stand, and as stems.
var spellings = sync.OnceValue(func() map[*Role][2][]string {
	out := map[*Role][2][]string{}
	for _, r := range slices.Concat(bankRoles, loanRoles, furtherOfLoans, furtherOfBanks, []*Role{Loss, Asset, Depth, Scenario, Values}) {
		var stems []string
		for word := range strings.FieldsSeq(r.Name + " " + r.synonyms + " " + r.weaker) {
			stems = append(stems, stem(word))
		}
		out[r] = [2][]string{strings.Fields(strings.ReplaceAll(r.synonyms, "_", "")), stems}
	}
	return out
})

// The ranks of a header as a name for a role. The lowest wins.
const (
	ownName = iota + 1
	ownNameQualified
	synonym
	synonymQualified
	loose // by its stem, run together with a qualifier, or a weaker synonym
	looseQualified
	onlyHinted // no name for the role, but the only column that hints at it
)

// rank says how well the key of a header names the role, or 0 for not at all.
func (r *Role) rank(key string) int {
	// Every cell of the first hundred rows may come here, and nearly all are ruled out at once.
	starts := func(stem string) bool { return strings.Contains(key, stem[:min(len(stem), 3)]) }
	if r == CapitalRatio || !slices.ContainsFunc(spellings()[r][1], starts) {
		return 0
	}
	parts := strings.Split(key, "_")
	without := func(qualifies func(string) bool) string {
		return strings.Join(slices.DeleteFunc(slices.Clone(parts), qualifies), "")
	}
	qualifiers, more := unitWords, func(word string) bool { return isUnitWord(word) || word == "bank" || dateWord().MatchString(word) }
	if r.Measure == Names {
		qualifiers, more = nameWords, func(word string) bool { return slices.Contains(moreNameWords, word) }
	}
	joined, core := strings.Join(parts, ""), without(func(word string) bool { return slices.Contains(qualifiers, word) })
	name, synonyms, stems := strings.ReplaceAll(r.Name, "_", ""), spellings()[r][0], spellings()[r][1]
	isStem := func(s string) bool { return slices.Contains(stems, stem(s)) }
	return 1 + slices.Index([]bool{
		joined == name, core == name, slices.Contains(synonyms, joined), slices.Contains(synonyms, core),
		isStem(joined), isStem(without(more)) || runsTogether(joined, isStem, more),
	}, true)
}

// rankNarrowed is rank for a header that may have a [narrowedKey], which is then no total.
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
	const longest = 32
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

func hasPart(key, parts string) bool {
	return slices.ContainsFunc(strings.Fields(parts), func(part string) bool {
		return strings.Contains("_"+key+"_", "_"+part) || len(part) > 4 && strings.Contains(key, part)
	})
}

func hasWord(header string, list string) bool {
	return slices.ContainsFunc(strings.Split(headerKey(header), "_"), func(word string) bool { return slices.Contains(strings.Fields(list), word) })
}
