package letters

import (
	"slices"
	"strings"
	"sync"
	"unicode"

	"golang.org/x/text/unicode/bidi"
	"golang.org/x/text/unicode/norm"
)

// forms maps an Arabic letter, or the pair of lām and alif, to its shapes. Each has one for standing alone and one for
// the end of a word. A letter that joins the next also has one for the start of a word and one for the middle. Unicode
// lists them in that order.
var forms = sync.OnceValue(func() map[string][]rune {
	shapes := map[string][]rune{"ـ": []rune("ــــ")} // the stroke that lengthens a join
	for _, block := range [][2]rune{{0xfe80, 0xfefc}, {0xfb50, 0xfbb1}, {0xfbd3, 0xfbe9}, {0xfbfc, 0xfbff}} {
		for r := block[0]; r <= block[1]; r++ {
			letter := norm.NFKC.String(string(r))
			shapes[letter] = append(shapes[letter], r)
		}
	}
	return shapes
})

// joined composes accents with their letters, and gives each Arabic letter the shape that its neighbours call for.
func joined(s string) string {
	text := []rune(norm.NFC.String(s))
	var out []rune
	previous, open := 0, rune(0) // where the last letter is, and its shape if this one joins it
	for i := 0; i < len(text); i++ {
		if unicode.Is(unicode.Mn, text[i]) { // a vowel sign does not break a join
			out = append(out, text[i])
			continue
		}
		shapes := forms()[string(text[i])]
		if pair := forms()[string(text[i:min(i+2, len(text))])]; pair != nil && i+1 < len(text) {
			shapes, i = pair, i+1
		}
		if len(shapes) < 2 {
			out, open = append(out, text[i]), 0
			continue
		}
		form := 0
		if open != 0 {
			out[previous], form = open, 1
		}
		previous, out, open = len(out), append(out, shapes[form]), 0
		if len(shapes) == 4 {
			open = shapes[form+2]
		}
	}
	return string(out)
}

// leftToRight puts text in the order in which it stands on the page, which reverses any Arabic or Hebrew in it.
func leftToRight(s string) string {
	is := func(classes ...bidi.Class) func(rune) bool {
		return func(r rune) bool {
			properties, _ := bidi.LookupRune(r)
			return slices.Contains(classes, properties.Class())
		}
	}
	firstRight, firstLeft := strings.IndexFunc(s, is(bidi.R, bidi.AL)), strings.IndexFunc(s, is(bidi.L))
	if firstRight < 0 {
		return s
	}
	var paragraph bidi.Paragraph
	if _, err := paragraph.SetString(s); err != nil {
		return s
	}
	order, err := paragraph.Order()
	if err != nil {
		return s
	}
	var done, turned string // the text that is in place, and the part after it that still runs from right to left
	for i := range order.NumRuns() {
		switch run := order.Run(i); {
		case run.Direction() == bidi.RightToLeft:
			turned = bidi.ReverseString(run.String()) + turned
		case firstLeft < 0 || firstRight < firstLeft, turned != "" && !strings.ContainsFunc(run.String(), is(bidi.L)):
			// The whole line runs from right to left, or this is a number within a part that does.
			turned = run.String() + turned
		default:
			done, turned = done+turned+run.String(), ""
		}
	}
	return done + turned
}
