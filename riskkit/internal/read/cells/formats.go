package cells

import (
	"math"
	"strconv"
	"strings"
	"time"
	"unicode/utf16"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
)

// A numberFormat is as much of how a workbook shows a number as changes its meaning.
type numberFormat struct {
	kind     Kind
	prefix   string // before the digits of a code, as in "B"000
	digits   int    // to which a code is padded with zeros
	currency string
}

// These match parts of the code of a number format, such as `[$€-407]#,##0.00`.
var (
	// literals matches what says nothing of the kind of number: quoted or escaped text, padding, anything in square
	// brackets, the word General, and an exponent.
	literals = pattern.Lazy(`"[^"]*"|[\\_*].|\[[^\]]*\]|(?i)general|[eE][-+]`)
	// elapsed matches a length of time, such as [h].
	elapsed = pattern.Lazy(`(?i)\[(h+|m+|s+)\]`)
	// codeFormat matches the whole format of a code, such as "B"000, and captures its prefix and its zeros.
	codeFormat = pattern.Lazy(`^((?:"[^"]*"|\\.|-)*)(00+)$`)
	// locales matches square brackets and padding. In [$€-407], it captures the currency.
	locales    = pattern.Lazy(`\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|_.`)
	currencies = pattern.Lazy(`\p{Sc}|\b[A-Z]{3}\b`)
)

// escaped matches a pair of codes for one character beyond 16 bits, or else a single code such as _x000D_.
var escaped = pattern.Lazy(`(?i:_x(D[89AB][0-9A-F]{2})__x(D[C-F][0-9A-F]{2})_)|_x([0-9A-Fa-f]{4})_`)

// parseFormat reads a format's code. A built-in format has none, and is known by its id.
func parseFormat(id, code string) numberFormat {
	const longestCode = 63 // its prefix is copied into the name of every bank
	if code == "" {
		return builtInFormat(id)
	}
	bare := strings.ToLower(literals().ReplaceAllString(code, ""))
	hasDigits := strings.ContainsAny(bare, "#?") || strings.HasPrefix(bare, "0")
	switch {
	case elapsed().MatchString(code), strings.ContainsAny(bare, "ymdhs") && !hasDigits:
		return numberFormat{kind: Date}
	case strings.Contains(bare, "%"):
		return numberFormat{kind: Percentage}
	}
	if parts := codeFormat().FindStringSubmatch(code); parts != nil && len(code) <= longestCode {
		return numberFormat{prefix: strings.NewReplacer(`"`, "", `\`, "").Replace(parts[1]), digits: len(parts[2])}
	}
	currency := currencies().FindString(locales().ReplaceAllString(code, " $1 "))
	return numberFormat{currency: strings.NewReplacer("€", "EUR", "£", "GBP", "USD", "$").Replace(currency)}
}

// builtInFormat goes by the numbers that the workbook standard, ECMA-376, gives to its formats.
func builtInFormat(id string) numberFormat {
	switch n, _ := strconv.Atoi(id); {
	case n >= 14 && n <= 22, n >= 27 && n <= 36, n >= 45 && n <= 47, n >= 50 && n <= 58:
		return numberFormat{kind: Date}
	case n == 9, n == 10:
		return numberFormat{kind: Percentage}
	}
	return numberFormat{}
}

// code returns a whole number as the format pads it, or "" if it does not.
func (f numberFormat) code(stored string) string {
	if f.digits == 0 || !onlyDigits(stored) {
		return ""
	}
	return f.prefix + strings.Repeat("0", max(0, f.digits-len(stored))) + stored
}

// isoDate writes a workbook's count of days as a date, with the time if it has one. The count starts in 1900 or 1904.
func isoDate(stored string, from1904 bool) string {
	const (
		lastDay       = 2_958_465 // 31 December 9999
		march1900     = 61
		secondsPerDay = 86_400
	)
	days, err := strconv.ParseFloat(stored, 64)
	if err != nil || !(days >= 0 && days <= lastDay) {
		return stored
	}
	start := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		start = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if days < march1900 {
		days++ // Excel counts a 29 February in 1900, which never was; start allows for it, but these days come before it
	}
	whole, part := math.Modf(days)
	moment := start.AddDate(0, 0, int(whole)).Add(time.Duration(math.Round(part*secondsPerDay)) * time.Second)
	return strings.TrimSuffix(moment.Format(time.DateTime), " 00:00:00")
}

// unescape undoes the _x000D_ with which workbooks write control characters. A character beyond
// 16 bits takes two such codes, and half of one is left as it stands.
func unescape(s string) string {
	if !strings.Contains(s, "_x") {
		return s
	}
	return escaped().ReplaceAllStringFunc(s, func(codes string) string {
		first, _ := strconv.ParseUint(codes[2:6], 16, 16)
		if len(codes) > len("_x0000_") {
			second, _ := strconv.ParseUint(codes[9:13], 16, 16)
			return string(utf16.DecodeRune(rune(first), rune(second)))
		} else if utf16.IsSurrogate(rune(first)) {
			return codes
		}
		return string(rune(first))
	})
}
