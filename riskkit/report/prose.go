package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// Prose is text in which banks' names stand apart, so that the page can set them
// in bold and keep a right-to-left name from reordering the words round it.
type prose []span

type span struct {
	Text string
	Bank bool
}

func (p prose) String() string {
	var out strings.Builder
	for _, s := range p {
		out.WriteString(s.Text)
	}
	return out.String()
}

// say fills each {} of a sentence with text, more prose, or the name in a row.
func say(sentence string, values ...any) (p prose) {
	for i, part := range strings.Split(sentence, "{}") {
		if p = append(p, span{Text: part}); i >= len(values) {
			continue
		}
		switch value := values[i].(type) {
		case row:
			p = append(p, span{names.Printable(value.text("bank")), true})
		case prose:
			p = append(p, value...)
		default:
			p = append(p, span{Text: fmt.Sprint(value)})
		}
	}
	return p
}

// and adds a sentence.
func (p prose) and(sentence string, values ...any) prose {
	return slices.Concat(p, say(" "+sentence, values...))
}

// list names the first few banks, and counts the rest.
func list(banks []row, most int) (p prose) {
	var parts []any
	for _, bank := range banks[:min(most, len(banks))] {
		parts = append(parts, bank)
	}
	if len(banks) > most {
		parts = append(parts, words.Count(len(banks)-most, "other"))
	}
	for i, part := range parts {
		p = append(p, say(pick(i == 0, "{}", pick(i == len(parts)-1, " and {}", ", {}")), part)...)
	}
	return p
}

func otherBanks(n int) string { return pick(n == 0, "no other bank", words.Count(n, "other bank")) }

func pick[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

const missing = "–"

// number has three digits, or all of those before the point.
func number(x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return missing
	case size >= 100 && size < 1e15:
		return words.Number(int(math.Round(x)))
	}
	return strconv.FormatFloat(x, 'g', 3, 64)
}

// fixed has two decimals, and never rounds something to nothing.
func fixed(x float64) string {
	switch {
	case math.IsNaN(x):
		return missing
	case x > 0 && x < 0.005:
		return "<0.01"
	}
	return strconv.FormatFloat(x, 'f', 2, 64)
}

// percent never rounds a part to none or to all.
func percent(share float64) string {
	switch {
	case math.IsNaN(share), math.IsInf(share, 0):
		return missing
	case share > 0 && share < 0.001:
		return "<0.1%"
	case share > 0.994 && share < 1-1e-9:
		return ">99%"
	case share > 0 && share < 0.0995:
		return strconv.FormatFloat(100*share, 'f', 1, 64) + "%"
	}
	return words.Number(int(math.Round(100*share))) + "%"
}

// ratio rounds a capital requirement up, so that what is printed is still enough.
func ratio(share float64) string {
	if math.IsNaN(share) {
		return "none is enough"
	}
	if share == 0 {
		return "no minimum"
	}
	return strconv.FormatFloat(math.Ceil(share*1e4-1e-6)/100, 'f', 2, 64) + "%"
}

// between writes a range, or its one value.
func between(low, high string) string { return pick(low == high, low, low+" to "+high) }
