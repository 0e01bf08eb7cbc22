package numeral

import (
	"strconv"
	"strings"
)

// Is reports whether a cell is a number under either decimal mark.
func Is(cell string) bool {
	if cell == "" || cell[0] >= 'a' && cell[0] <= 'z' {
		return false
	}
	if _, ok := parsePlain(cell); ok {
		return true
	}
	_, ok := parseNumeral(cell)
	return ok
}

// IsBlank reports whether a cell says that it has no value.
func IsBlank(cell string) bool {
	const longest = len("null")
	if len(cell) > longest || cell != "" && isDigit(cell[0]) {
		return false
	}
	switch strings.ToLower(cell) {
	case "", "-", "--", "–", "—", ".", "..", "...", "…", ":",
		"n/a", "n.a.", "n.a", "n/d", "n.d.", "n.v.", "k.a.", "na", "nan", "null", "none", "#n/a":
		return true
	}
	return false
}

// IsText reports whether a cell is neither a number nor blank.
func IsText(cell string) bool { return !Is(cell) && !IsBlank(cell) }

// Guess reads a number without the rest of its table, so that 1.234 has a decimal
// point and 1,234 has none. It serves to judge a column, never to read an amount.
func Guess(cell string) (float64, bool) {
	if value, ok := parsePlain(cell); ok {
		return value, true
	}
	n, ok := parseNumeral(cell)
	if n.twoWay && n.mark == '.' {
		n.value /= 1000
	}
	return n.value, ok
}

// Percent reads a cell such as 45% as 0.45.
func Percent(cell string) (float64, bool) {
	digits, ok := strings.CutSuffix(cell, "%")
	if !ok {
		return 0, false
	}
	x, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(digits), ",", ".", 1)+"e-2", 64)
	return x, err == nil
}
