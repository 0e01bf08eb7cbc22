package report

import (
	"fmt"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

// Prose is text in which banks' names stand apart, so that the page can set them
// in bold and keep a right-to-left name from reordering the words round it.
type prose []span

type span struct {
	Text       string
	Bank, Code bool
}

// These are set apart in prose.
type (
	named string // a bank
	code  string // flags, or Go
)

func (p prose) String() string {
	var out strings.Builder
	for _, s := range p {
		out.WriteString(s.Text)
	}
	return out.String()
}

// say fills each {} of a sentence with text, a number, a bank, code or more prose.
func say(sentence string, values ...any) (p prose) {
	for i, part := range strings.Split(sentence, "{}") {
		if p = append(p, span{Text: part}); i >= len(values) {
			continue
		}
		switch value := values[i].(type) {
		case *bank:
			p = append(p, span{Text: names.Printable(value.name), Bank: true})
		case named:
			p = append(p, span{Text: names.Printable(string(value)), Bank: true})
		case code:
			p = append(p, span{Text: string(value), Code: true})
		case prose:
			p = append(p, value...)
		case int:
			p = append(p, span{Text: words.Number(value)})
		default:
			p = append(p, span{Text: fmt.Sprint(value)})
		}
	}
	return p
}

// and adds a sentence, unless it is empty.
func (p prose) and(sentence string, values ...any) prose {
	next := say(sentence, values...)
	if p.String() == "" || next.String() == "" {
		return slices.Concat(p, next)
	}
	return slices.Concat(p, say(" "), next)
}

// join writes "a, b and c".
func join[T any](parts []T) prose { return joinBy(parts, " and ") }

// clauses is join for parts that are long, or have commas of their own.
func clauses[T any](parts []T) prose { return joinBy(parts, ", and ") }

func joinBy[T any](parts []T, last string) (p prose) {
	for i, part := range parts {
		p = append(p, say(pick(i == 0, "", pick(i == len(parts)-1, last, ", "))+"{}", part)...)
	}
	return p
}

// abridged is the first few, and then a count of the rest. If only one would be left, it is named too.
func abridged[T any](all []T, most int, rest string) []any {
	if len(all) <= most+1 {
		most = len(all)
	}
	parts := each(all[:most], func(part T) any { return part })
	if len(all) > most {
		parts = append(parts, rest+words.Count(len(all)-most, "other"))
	}
	return parts
}

// list names the first few, and counts the rest.
func list[T any](all []T, most int) prose { return join(abridged(all, most, "")) }

// each describes every item.
func each[T, U any](all []T, describe func(T) U) (described []U) {
	for _, item := range all {
		described = append(described, describe(item))
	}
	return described
}

// verb makes a regular verb agree with a number of subjects.
func verb(subjects int, stem string) string { return stem + pick(subjects == 1, "s", "") }

// capitalised starts a phrase of our own, which is ASCII, with a capital.
func capitalised(phrase string) string { return strings.ToUpper(phrase[:1]) + phrase[1:] }
