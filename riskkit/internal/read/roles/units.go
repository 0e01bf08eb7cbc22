package roles

import (
	"cmp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"example.com/systemicrisk/riskkit/internal/base/lists"
	"example.com/systemicrisk/riskkit/internal/base/pattern"
)

// A Unit is what a table says that its amounts are in.
type Unit struct {
	Scale    float64 // 1e6 for millions, or 0 if it is not stated
	Currency string  // an ISO code, or a sign that several currencies share
	Text     string  // the words that state it
}

// Stated reports whether there is a scale or a currency.
func (u Unit) Stated() bool { return u.Scale != 0 || u.Currency != "" }

// OtherScale reports whether both state a scale, and not the same one.
func (u Unit) OtherScale(v Unit) bool { return u.Scale != 0 && v.Scale != 0 && u.Scale != v.Scale }

// OtherCurrency reports whether both state a currency, and these cannot be the same.
func (u Unit) OtherCurrency(v Unit) bool {
	covers := func(sign, code string) bool { // $ may be USD or CAD, and ¥ may be JPY or CNY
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

// scales has the factor that each word for a scale stands for.
var scales = byWord(map[float64]string{
	1e3:  "k thousand thousands 000 000s 1000 1000s tsd th ths tausend milliers migliaia tys тыс 千",
	1e4:  "万",
	1e5:  "lakh lakhs",
	1e6:  "m mn mm mln mil mio million millions millionen millones milioni milhões miljoen млн 百万",
	1e7:  "crore crores",
	1e8:  "億 亿",
	1e9:  "b bn bln bil mrd billion billions milliarden milliard milliards miliardi bilhões miljard mld mds млрд 十億 十亿",
	1e12: "tn trn trillion trillions 兆",
})

// currencyNames has the currency that each sign or word stands for.
var currencyNames = byWord(map[string]string{
	"EUR": "€ euro euros", "GBP": "£ sterling", "$": "$ dollar dollars", "¥": "¥", "JPY": "yen 円",
	"CNY": "rmb yuan 元", "INR": "₹", "RUB": "₽ руб", "KRW": "₩", "PLN": "zł",
})

// byWord turns a table of the words for each meaning into one of the meaning of each word.
func byWord[T comparable](wordsFor map[T]string) map[string]T {
	meanings := map[string]T{}
	for meaning, list := range wordsFor {
		for word := range strings.FieldsSeq(list) {
			meanings[word] = meaning
		}
	}
	return meanings
}

var (
	currencyCodes = strings.Fields(`eur usd gbp chf jpy cny cad aud nzd sek nok dkk pln czk huf ron rub inr brl mxn
		zar krw hkd sgd twd thb idr myr ils sar aed`)
	unitTokens = pattern.Lazy(`[\pL\pN]+|[€£$¥₹₽₩]`)
	// ratioWords matches "%", then words such as "ratio" and "of GDP", then quotients such as "/assets" and
	// "to equity", and last "(share)", "(rate)" and a lone "share".
	ratioWords = pattern.Lazy(`(?i)%` +
		`|(^|[^a-z])([a-z]*ratios?|adequacy|risk[ _-]?weights?|per ?cent(age)?|pct|bps|basis points|fraction|` +
		`proportion|share of|of (total )?(rwas?|assets|gdp))([^a-z]|$)` +
		`|(/|[ _]to[ _]|[ _]over[ _]) ?(total[ _])?(assets|rwas?|capital|equity|gdp|cet ?1|tier ?1)` +
		`|[(\[](share|rate)[)\]]|^share$`)
	// A header with a rateEnding is a rate, unless one of the rateSorts shows that it only says what sort of
	// interest a loan bears, as "Loans at fixed rate" does.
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
	const (
		code    = 3  // the bytes in a currency's code, and also in 円 and 元
		longest = 11 // the bytes in a code and "millions"
	)
	if word == "teur" { // German for thousands of euros
		return 1e3, "EUR"
	}
	if n := len(word); n > code && n <= longest {
		if scale, currency = scales[word[code:]], currencyOf(word[:code]); scale != 0 && currency != "" {
			return scale, currency
		}
		if scale, currency = scales[word[:n-code]], currencyOf(word[n-code:]); scale != 0 && currency != "" {
			return scale, currency
		}
	}
	return scales[word], currencyOf(word)
}

// isUnitWord reports whether a word can be part of a unit such as "in millions of US dollars". A lone "b" cannot,
// since it more often tells two columns apart.
func isUnitWord(word string) bool {
	scale, currency := unitWord(word)
	return scale != 0 && word != "b" || currency != "" || word == "in" || word == "of" || word == "us"
}

// tokens splits text into its words, in lower case, and its currency signs.
func tokens(text string) []string {
	spaced := camelCase().ReplaceAllString(norm.NFKC.String(text), "$1 $2")
	return unitTokens().FindAllString(strings.ToLower(spaced), -1)
}

// UnitOf returns the unit that a header states.
func UnitOf(header string) Unit { return findUnit(header, true) }

// findUnit returns the unit that a header or a title states. In a title, a short word such as "m" may mean anything,
// so it is a scale only beside a currency. In a header, that is so only of "b", "th" and "1000".
func findUnit(text string, isHeader bool) Unit {
	const longestAbbreviation = 4
	var u Unit
	all := tokens(text)
	isCurrency := func(i int) bool { return i >= 0 && i < len(all) && currencyOf(all[i]) != "" }
	for i, word := range all {
		scale, currency := unitWord(word)
		plain := len(word) > longestAbbreviation || isHeader && word != "b" && word != "th" && word != "1000"
		if scale != 0 && (plain || currency != "" || isCurrency(i-1) || isCurrency(i+1)) {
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
	const longestRatio = 3 // words, as in "% of total assets"; more are the name of a figure
	belongs := func(word string) bool { return isUnitWord(word) || word == "amounts" || word == "s" || word == "b" }
	return UnitOf(cell).Stated() && lists.All(tokens(cell), belongs) || IsRatio(cell) && len(tokens(cell)) <= longestRatio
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
	unit := UnitOf(remark)
	if saysUnit().MatchString(remark) && unit.Scale != 0 && (unit.Currency != "" || spelledScale().MatchString(remark)) {
		return unit
	}
	return Unit{}
}
