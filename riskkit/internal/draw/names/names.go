// Package names decides how figures and explorers write the names of columns, models and banks, and how they round
// numbers.
package names

import (
	"cmp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// quantities holds the words and the symbol, if there is one, for riskkit's columns.
var quantities = map[string][2]string{
	"degree": {"Mean degree", "z"}, "size": {"Number of banks", "N"},
	"external_rate": {"External rate", "R"}, "interbank_rate": {"Interbank rate", "r"},
	"liquidity": {"Liquidity ratio", "f"}, "leverage": {"Leverage ratio", "Λ"}, "min_leverage": {"Least leverage ratio", "Λ"},
	"critical_degree_1": {"Critical degree", "k*₁"}, "critical_degree_2": {"Critical degree", "k*₂"},
	"failures": {"Failures", "F"}, "gamma": {"Exponent", "γ"}, "loan_exponent": {"Loan exponent", "θ"},
	"mean_failures": {"Mean number of failures"}, "losses": {"Interbank losses"},
	"times_failed": {"Shocks that bring it down"}, "debtrank": {"DebtRank"}, "meanfield": {"Mean field"},
	"branching": {"Branching theory"}, "std_error": {"Standard error"},
}

// Column is the axis label for a column: "Leverage ratio Λ" for leverage.
func Column(name string) string {
	if q, ok := quantities[name]; ok {
		return strings.TrimSpace(q[0] + " " + q[1])
	}
	name = strings.ReplaceAll(name, "_", " ")
	if first, size := utf8.DecodeRuneInString(name); len(name) > size && first < unicode.MaxASCII && !strings.Contains(name, "(") {
		return string(unicode.ToUpper(first)) + name[size:] // but a symbol, such as k or q(k), keeps its case
	}
	return name
}

// Setting says that a numeric column has a value: "Λ = 0.03".
func Setting(column, value string) string {
	return cmp.Or(quantities[column][1], Column(column)) + " = " + value
}

var methods = map[string]string{
	"paper": "The paper's model", "eisenberg-noe": "Eisenberg–Noe", "rogers-veraart": "Rogers–Veraart",
	"cascade": "Default cascade", "debtrank": "DebtRank", "debtrank-single-hit": "Single-hit DebtRank",
	"debtrank-2012": "DebtRank of 2012", "merton": "Merton", "black-cox": "Black–Cox", "credit-funding": "Credit and funding",
	"max-entropy": "Maximum entropy", "min-density": "Minimum density",
}

// Value spells out the name of a model or a method, and returns anything else as it is.
func Value(slug string) string { return cmp.Or(methods[slug], slug) }

// Number is [Rounded] to four digits.
func Number(x float64) string { return Rounded(x, 4) }

// Amount is [Rounded] to three digits.
func Amount(x float64) string { return Rounded(x, 3) }

// Rounded writes a value in so many digits, or whole if it has more before the
// point. Millions, billions and trillions are written as in 1.5M, 2bn and 3tn.
func Rounded(x float64, digits int) string {
	suffix := ""
	for _, unit := range []struct {
		size   float64
		suffix string
	}{{1e12, "tn"}, {1e9, "bn"}, {1e6, "M"}} {
		if size := max(x, -x); size >= unit.size && size < 1000*unit.size {
			x, suffix = x/unit.size, unit.suffix
		}
	}
	s := strconv.FormatFloat(x+0, 'g', digits, 64) // adding 0 turns −0 into 0
	if strings.Contains(s, "e+") && max(x, -x) < 1e6 {
		s = strconv.FormatFloat(x, 'f', 0, 64)
	}
	return strings.ReplaceAll(s, "-", "−") + suffix
}
