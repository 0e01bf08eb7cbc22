package words

import (
	"math"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/pattern"
)

// ListAll is [List] for a user who must choose among the names, and so needs to see more of them.
func ListAll(names []string) string { return list(names, 40) }

var plainWord = pattern.Lazy(`^[\pL\pN_=./:+,-]+$`)

// Shell quotes a word for a command line, if it needs it.
func Shell(word string) string {
	switch {
	case plainWord().MatchString(word):
		return word
	case !strings.ContainsAny(word, "\"$`\\!"):
		return `"` + word + `"`
	}
	return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
}

// Amount writes a sum of money without the noise of its last digits, and without an exponent if it can.
func Amount(x float64) string {
	short := strconv.FormatFloat(x, 'g', 13, 64)
	if size := math.Abs(x); size >= 1e-6 && size < 1e18 {
		rounded, _ := strconv.ParseFloat(short, 64)
		return strconv.FormatFloat(rounded, 'f', -1, 64)
	}
	return short
}
