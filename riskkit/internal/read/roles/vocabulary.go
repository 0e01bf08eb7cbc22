package roles

import (
	"cmp"
	"regexp"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"
)

// A Measure is what the cells of a column are.
type Measure int

// The measures.
const (
	Names Measure = iota
	Money
	Rate // a number without a unit
)

// A Role is what a column may be to a table.
type Role struct {
	Name    string
	Measure Measure
	Signed  bool // it may be negative

	synonyms string // separated by spaces
	weaker   string // synonyms that give way to any of those
	hints    string // parts of words that make a column worth naming as a rival,
	unless   string // if it has none of these
}

// The roles.
var (
	Lender   = &Role{Name: "lender", synonyms: "lenders lending creditor creditors source src from", weaker: "reporter reporting origin sender investor holder"}
	Borrower = &Role{Name: "borrower", synonyms: "borrowers borrowing debtor debtors obligor target dst destination to", weaker: "counterparty counterpart recipient receiver issuer dest"}
	Amount   = &Role{
		Name: "amount", Measure: Money,
		synonyms: "amounts weight exposure exposures value loan loans claim claims volume notional principal debt loan_amount exposure_amount loan_size",
		weaker:   "amt loan_amt wt outstanding amount_outstanding outstanding_amount principal_outstanding balance obs_value edge_weight holding market_value position",
		hints:    "amount amt exposure outstanding principal notional nominal balance value volume claim weight ead drawn gross net_ total size", unless: "date class",
	}
	Direction = &Role{Name: "direction"} // known by its values: see [Undirected]
	Bank      = &Role{Name: "bank", synonyms: "banks bank_name bank_id bank_code name id institution node label code lei country", weaker: "entity firm company ticker"}

	Liquid              = &Role{Name: "liquid_assets", Measure: Money, synonyms: "liquid"}
	Illiquid            = &Role{Name: "illiquid_assets", Measure: Money, synonyms: "illiquid"}
	Senior              = &Role{Name: "senior_liabilities", Measure: Money, Signed: true, synonyms: "senior senior_debt"}
	ExternalAssets      = &Role{Name: "external_assets", Measure: Money, synonyms: "ext_assets", weaker: "outside_assets non_interbank_assets"}
	ExternalLiabilities = &Role{Name: "external_liabilities", Measure: Money, synonyms: "ext_liabilities", weaker: "external_liab ext_liab outside_liabilities non_interbank_liabilities"}
	Capital             = &Role{
		Name: "capital", Measure: Money, Signed: true,
		synonyms: "equity equities net_worth own_funds cet1 cet1_capital tier1 tier1_capital capital_buffer buffer",
		weaker: "common_equity_tier1 common_equity_tier1_capital common_tier1_equity_capital core_tier1 core_tier1_capital total_equity total_capital " +
			"total_own_funds shareholders_equity total_shareholders_equity stockholders_equity book_equity equity_capital regulatory_capital common_equity",
		hints: "capital equity cet1 cet_1 tier1 tier_1 own_funds net_worth shareholder kapital fonds_propres patrimoni", unless: "return cost volatil liabilit",
	}
	TotalAssets = &Role{
		Name: "total_assets", Measure: Money, synonyms: "assets",
		weaker: "assets_total tot_assets balance_sheet_total total_balance_sheet total_liabilities_and_equity",
		hints:  "asset balance_sheet size total ta_", unless: "risk rwa liquid interbank external return liabilit capital equity",
	}
	TotalLiabilities = &Role{Name: "total_liabilities", Measure: Money, synonyms: "liabilities_total tot_liabilities total_liab", weaker: "liabilities liab tot_liab"}
	CapitalRatio     = &Role{Name: "capital_ratio", Measure: Rate, Signed: true} // only if the user names it, since its base may be risk-weighted
	ExternalRate     = &Role{Name: "external_rate", Measure: Rate}
	Volatility       = &Role{Name: "volatility", Measure: Rate, synonyms: "sigma vol", weaker: "asset_volatility"}
	EquityVolatility = &Role{Name: "equity_volatility", Measure: Rate, synonyms: "equity_vol equity_sigma sigma_equity"}

	Lent = &Role{
		Name: "lent", Measure: Money, synonyms: "lending interbank_assets total_lent",
		weaker: "interbank_lending interbank_loans interbank_claims total_interbank_assets loans_to_banks due_from_banks", hints: "lend lent institution interbank", unless: "liab borrow deposit",
	}
	Borrowed = &Role{
		Name: "borrowed", Measure: Money, synonyms: "borrowing interbank_liabilities total_borrowed",
		weaker: "interbank_borrowing interbank_deposits interbank_debt total_interbank_liabilities deposits_from_banks due_to_banks", hints: "borrow interbank", unless: "asset lend loan claim",
	}
	Loss = &Role{Name: "external_asset_loss", Measure: Money, synonyms: "loss losses shock external_loss asset_loss", hints: "loss shock impairment"}

	Asset    = &Role{Name: "asset", synonyms: "security instrument asset_class market bond isin"}
	Depth    = &Role{Name: "depth", Measure: Money, synonyms: "market_depth", hints: "depth"}
	Scenario = &Role{Name: "scenario", synonyms: "trial draw simulation path"}

	Items  = &Role{Name: "items"}
	Values = &Role{Name: "values", Measure: Money, synonyms: "value amount obs_value", hints: Amount.hints, unless: Amount.unless}
)

var (
	sheetRoles = []*Role{
		Liquid, Illiquid, Senior, ExternalAssets, ExternalLiabilities, Capital, TotalAssets, TotalLiabilities, CapitalRatio, ExternalRate, Volatility, EquityVolatility,
	}
	bankRoles = slices.Concat([]*Role{Bank}, sheetRoles, []*Role{Lent, Borrowed})
	loanRoles = []*Role{Lender, Borrower, Amount}
)

var (
	bracketed = regexp.MustCompile(`\([^)]*\)|\[[^\]]*\]`)
	camelCase = regexp.MustCompile(`(\p{Ll})(\p{Lu})`)
	nonWord   = regexp.MustCompile(`[^\pL\pN]+`)
	dateWord  = regexp.MustCompile(`^((fy)?(19|20)\d\d(q[1-4]|\d\d|\d{4})?|q[1-4])$`)
	// Words that say how a column is expressed, and not what it is. They differ
	// because "lender ID" is a lender, but "loan ID" is no loan.
	nameWords     = strings.Fields("id ids name code lei bank institution node")
	moreNameWords = slices.Concat(nameWords, strings.Fields("country entity label key no nr number idx index iso iso2 iso3"))
	unitWords     = strings.Fields("in bank eur euro euros usd gbp chf jpy k thousand thousands m mn mio million millions bn billion billions")
)

// headerKey reduces "Total Assets (EUR m)" and "totalAssets" to "total_assets".
func headerKey(cell string) string {
	cell = camelCase.ReplaceAllString(bracketed.ReplaceAllString(norm.NFKC.String(cell), " "), "$1 $2")
	return strings.Trim(nonWord.ReplaceAllString(strings.ToLower(cell), "_"), "_")
}

// narrowedKey reads "Assets (interbank)" as "interbank_assets". It is "" unless the brackets name a part of the whole.
func narrowedKey(header string) string {
	for _, aside := range bracketed.FindAllString(header, -1) {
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
	for _, r := range slices.Concat(bankRoles, loanRoles, []*Role{Loss, Asset, Depth, Scenario, Values}) {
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
	qualifiers, more := unitWords, func(word string) bool { return isUnitWord(word) || word == "bank" || dateWord.MatchString(word) }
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
func (r *Role) hinted(key string) bool {
	starts := func(part string) bool {
		return strings.Contains("_"+key+"_", "_"+part) || len(part) > 4 && strings.Contains(key, part)
	}
	return slices.ContainsFunc(strings.Fields(r.hints), starts) && !slices.ContainsFunc(strings.Fields(r.unless), starts)
}

func hasWord(header string, list string) bool {
	return slices.ContainsFunc(strings.Split(headerKey(header), "_"), func(word string) bool { return slices.Contains(strings.Fields(list), word) })
}

// NamesDate reports whether a header is that of the date at which a row held, and not of a maturity.
func NamesDate(header string) bool {
	return hasWord(header, "date dates period year quarter month week day time timestamp asof datum jahr refdate yearq yq stichtag quartal periode période année fecha periodo período año anno trimestre дата год") &&
		!NamesTerm(header)
}

// NamesTerm reports whether a header is that of the start or the end of a loan.
func NamesTerm(header string) bool {
	return hasWord(header, "maturity matures due expiry start issue origination") || strings.HasPrefix(headerKey(header), "end_date")
}

// NamesCurrency reports whether a header is that of a column of currencies.
func NamesCurrency(header string) bool {
	return hasWord(header, "currency currencies ccy cur curr denomination denom währung waehrung devise valuta moneda moeda divisa waluta валюта")
}

// NamesUnit reports whether a header is that of a column of units.
func NamesUnit(header string) bool {
	return hasWord(header, "unit units scale multiplier magnitude einheit") && !hasWord(header, "business")
}

func namesCode(header string) bool {
	return hasWord(header, "id no nr num number code ref key index idx lei isin")
}

// KnownHeader reports whether some cells are the header of a loan list or of a table of banks.
func KnownHeader(names []string) bool {
	if loans := match(names, loanRoles, Choices{}); loans.has(loanRoles...) {
		return true
	}
	return len(match(names, append([]*Role{Bank}, sheetRoles...), Choices{})) > 1
}
