// Package letters sets a line of text in whichever fonts have its letters.
//
// It does without a shaping engine, which would add about a quarter to the time
// that every notebook cell with a figure takes to link. So it joins Arabic
// through Unicode's presentation forms, and reports the scripts that need more.
package letters

import (
	"slices"
	"unicode"

	"golang.org/x/image/font/sfnt"
)

// A Run is text in one font, to be drawn from left to right.
type Run struct {
	Font *sfnt.Font
	Text string
}

// A Line is text that is ready to draw.
type Line struct {
	Runs     []Run
	Missing  []rune   // no font has these, and the runs hold a box for each
	Unshaped []string // scripts whose letters may be in the wrong form or order
}

// Set orders and joins the letters of s, and takes those that the main font lacks from the system's fonts.
func Set(s string, main *sfnt.Font) Line { return system.set(s, main) }

var needShaping = []string{
	"Bengali", "Devanagari", "Gujarati", "Gurmukhi", "Kannada", "Khmer", "Malayalam", "Mongolian",
	"Myanmar", "Nko", "Oriya", "Sinhala", "Syriac", "Tamil", "Telugu", "Tibetan",
}

func (l *library) set(s string, main *sfnt.Font) (line Line) {
	if !slices.ContainsFunc([]rune(s), func(r rune) bool { return r > unicode.MaxASCII }) {
		return Line{Runs: []Run{{main, s}}}
	}
	for _, r := range leftToRight(joined(s)) {
		if unicode.In(r, unicode.Cf, unicode.Variation_Selector) {
			continue // these steer the letters, and have no shape
		}
		font := main
		if !has(main, r) {
			font = l.find(r)
		}
		if font == nil {
			line.Missing, font, r = append(line.Missing, r), main, '□'
		}
		for _, script := range needShaping {
			if unicode.Is(unicode.Scripts[script], r) && !slices.Contains(line.Unshaped, script) {
				line.Unshaped = append(line.Unshaped, script)
			}
		}
		if len(line.Runs) == 0 || line.Runs[len(line.Runs)-1].Font != font {
			line.Runs = append(line.Runs, Run{Font: font})
		}
		line.Runs[len(line.Runs)-1].Text += string(r)
	}
	return line
}
