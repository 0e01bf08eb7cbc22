package roles

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
)

// A Unit is what a table says that its amounts are in.
type Unit struct {
	Scale    float64 // 1e6 for millions, or 0 if it is not stated
	Currency string  // an ISO code, or a sign that several currencies share
	Text     string  // that states it
}

// Stated reports whether there is a scale or a currency.
func (u Unit) Stated() bool { return u.Scale != 0 || u.Currency != "" }

// OtherScale reports whether both state a scale, and not the same one.
func (u Unit) OtherScale(v Unit) bool { return u.Scale != 0 && v.Scale != 0 && u.Scale != v.Scale }

// OtherCurrency reports whether both state a currency, and these cannot be the same.
func (u Unit) OtherCurrency(v Unit) bool {
	covers := func(sign, code string) bool {
		return sign == "$" && strings.HasSuffix(code, "D") || sign == "¥" && strings.HasSuffix(code, "Y")
	}
	a, b := u.Currency, v.Currency
	return a != "" && b != "" && a != b && !covers(a, b) && !covers(b, a)
}

// Or fills in what u does not state from v.
func (u Unit) Or(v Unit) Unit {
	if !u.Stated() {
		return v
	}
	if u.Scale == 0 && v.Scale != 0 || u.Currency == "" && v.Currency != "" {
		return Unit{cmp.Or(u.Scale, v.Scale), cmp.Or(u.Currency, v.Currency), u.Text + ", " + v.Text}
	}
	return u
}

var (
	scales = map[string]float64{
		"k": 1e3, "thousand": 1e3, "thousands": 1e3, "000": 1e3, "000s": 1e3, "1000": 1e3, "1000s": 1e3, "tsd": 1e3, "th": 1e3, "ths": 1e3, "lakh": 1e5, "crore": 1e7,
		"m": 1e6, "mn": 1e6, "mm": 1e6, "mln": 1e6, "mil": 1e6, "mio": 1e6, "million": 1e6, "millions": 1e6,
		"b": 1e9, "bn": 1e9, "bln": 1e9, "bil": 1e9, "mrd": 1e9, "billion": 1e9, "billions": 1e9, "tn": 1e12, "trn": 1e12, "trillion": 1e12, "trillions": 1e12,
		"tausend": 1e3, "milliers": 1e3, "migliaia": 1e3, "tys": 1e3, "тыс": 1e3, "lakhs": 1e5, "crores": 1e7,
		"millionen": 1e6, "millones": 1e6, "milioni": 1e6, "milhões": 1e6, "miljoen": 1e6, "млн": 1e6,
		"milliarden": 1e9, "milliard": 1e9, "milliards": 1e9, "miliardi": 1e9, "bilhões": 1e9, "miljard": 1e9, "mld": 1e9, "mds": 1e9, "млрд": 1e9,
		"千": 1e3, "万": 1e4, "百万": 1e6, "億": 1e8, "亿": 1e8, "十億": 1e9, "十亿": 1e9, "兆": 1e12,
	}
	currencyNames = map[string]string{
		"€": "EUR", "euro": "EUR", "euros": "EUR", "£": "GBP", "sterling": "GBP", "$": "$", "dollar": "$", "dollars": "$", "¥": "¥", "yen": "JPY",
		"rmb": "CNY", "yuan": "CNY", "₹": "INR", "₽": "RUB", "₩": "KRW", "руб": "RUB", "zł": "PLN", "円": "JPY", "元": "CNY",
	}
	currencyCodes = strings.Fields("eur usd gbp chf jpy cny cad aud nzd sek nok dkk pln czk huf ron rub inr brl mxn zar krw hkd sgd twd thb idr myr ils sar aed")
	unitTokens    = pattern.Lazy(`[\pL\pN]+|[€£$¥₹₽₩]`)
	ratioWords    = pattern.Lazy(`(?i)%|(^|[^a-z])([a-z]*ratios?|adequacy|risk[ _-]?weights?|per ?cent(age)?|pct|bps|basis points|fraction|proportion|share of|of (total )?(rwas?|assets|gdp))([^a-z]|$)|(/|[ _]to[ _]|[ _]over[ _]) ?(total[ _])?(assets|rwas?|capital|equity|gdp|cet ?1|tier ?1)|[(\[](share|rate)[)\]]|^share$`)
	// A header that ends in one of these words is a rate, unless it only says what sort of interest a loan bears.
	rateEnding = pattern.Lazy(`(?i)(^|[^a-z])(rates?|share|lgd|pd|probability|yield|coefficient) *(\(.*\))?$`)
	rateSorts  = pattern.Lazy(`(?i)fixed|floating|variable|exchange|\bat\b`)
)

func currencyOf(word string) string {
	if slices.Contains(currencyCodes, word) {
		return strings.ToUpper(word)
	}
	return currencyNames[word]
}

// unitWord reads a currency, a scale, or both in one word, as in "meur" and "usdbn".
func unitWord(word string) (scale float64, currency string) {
	if word == "teur" {
		return 1e3, "EUR"
	}
	if n := len(word); n > 3 && n < 12 { // 円 and 元 have three bytes too
		if scale, currency = scales[word[3:]], currencyOf(word[:3]); scale != 0 && currency != "" {
			return scale, currency
		}
		if scale, currency = scales[word[:n-3]], currencyOf(word[n-3:]); scale != 0 && currency != "" {
			return scale, currency
		}
	}
	return scales[word], currencyOf(word)
}

func isUnitWord(word string) bool {
	scale, currency := unitWord(word)
	return scale != 0 && word != "b" || currency != "" || word == "in" || word == "of" || word == "us"
}

func tokens(text string) []string {
	return unitTokens().FindAllString(strings.ToLower(camelCase().ReplaceAllString(norm.NFKC.String(text), "$1 $2")), -1)
}

// UnitOf returns the unit that a header states.
func UnitOf(header string) Unit { return findUnit(header, true) }

// findUnit takes a short word for a scale only beside a currency, unless the text is a header.
func findUnit(text string, header bool) Unit {
	var u Unit
	all := tokens(text)
	for i, word := range all {
		scale, currency := unitWord(word)
		besideCurrency := currency != "" || i > 0 && currencyOf(all[i-1]) != "" || i+1 < len(all) && currencyOf(all[i+1]) != ""
		if scale != 0 && (besideCurrency || len(word) > 4 || header && word != "b" && word != "th" && word != "1000") {
			u.Scale = scale
		}
		u.Currency = cmp.Or(currency, u.Currency)
	}
	if u.Stated() {
		u.Text = strings.Clone(text)
	}
	return u
}

// IsUnit reports whether a cell states a unit or a ratio, and nothing else.
func IsUnit(cell string) bool {
	other := func(word string) bool { return !isUnitWord(word) && word != "amounts" && word != "s" && word != "b" }
	return UnitOf(cell).Stated() && !slices.ContainsFunc(tokens(cell), other) || IsRatio(cell) && len(tokens(cell)) <= 3
}

// IsRatio reports whether a header or a unit is that of a ratio, a share or a percentage.
func IsRatio(text string) bool {
	text = camelCase().ReplaceAllString(text, "$1 $2")
	return ratioWords().MatchString(text) || rateEnding().MatchString(text) && !rateSorts().MatchString(text)
}

var percentWords = pattern.Lazy(`(?i)%|per ?cent|pct`)

// titleUnit returns the unit that the titles above a table state.
func titleUnit(titles []string) (u Unit) {
	for _, title := range titles {
		u = u.Or(findUnit(title, false))
	}
	return u
}

var (
	saysUnit     = pattern.Lazy(`(?i)^\W*units?\b|\b(amounts?|figures|values|data|all|notes?:) (\w+ ){0,2}in\b`)
	spelledScale = pattern.Lazy(`(?i)thousand|illion`) // a lone letter in a sentence is no scale
)

// FootnoteUnit returns the unit in a remark such as "Note: amounts in EUR million".
func FootnoteUnit(remark string) Unit {
	if unit := UnitOf(remark); saysUnit().MatchString(remark) && unit.Scale != 0 && (unit.Currency != "" || spelledScale().MatchString(remark)) {
		return unit
	}
	return Unit{}
}
