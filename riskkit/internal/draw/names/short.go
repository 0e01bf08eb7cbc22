package names

import (
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

const usualRoom = 28 // in the widths of a Latin letter

// Printable replaces what XML cannot hold, and line breaks, with spaces.
func Printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return ' '
		}
		return r
	}, s)
}

// Short cuts names to fit beside a bar or a node, and keeps different names
// different. A long name loses its end, unless another begins alike: then it
// keeps the words where they part. If even those are alike, it gets a number.
func Short(names []string) []string { return ShortTo(names, usualRoom) }

// ShortTo is [Short] with room for so many Latin letters, but at least 8.
func ShortTo(names []string, room int) []string {
	room = max(room, 8)
	long := slices.Compact(slices.Sorted(slices.Values(names)))
	letters := make([][]rune, len(long))
	for i, name := range long {
		letters[i] = []rune(Printable(name))
	}
	short, taken := map[string]string{}, map[string]bool{}
	for _, name := range long {
		taken[name] = true
	}
	for i, name := range long {
		shared := 0 // the names are sorted, so the most alike are next to it
		for _, j := range []int{i - 1, i + 1} {
			if j >= 0 && j < len(long) {
				shared = max(shared, commonStart(letters[i], letters[j]))
			}
		}
		cut := shorten(letters[i], shared, room)
		short[name] = cut
		for n := 2; cut != name && taken[short[name]]; n++ {
			short[name] = cut + " (" + strconv.Itoa(n) + ")"
		}
		taken[short[name]] = true
	}
	result := make([]string, len(names))
	for i, name := range names {
		result[i] = short[name]
	}
	return result
}

func commonStart(a, b []rune) (n int) {
	for n < min(len(a), len(b)) && a[n] == b[n] {
		n++
	}
	return n
}

// shorten cuts a name to fit the room. Its first few letters, as many as shared, are also those of another name. If
// cutting its end would lose the letter at which they part, it keeps the start of the name, and then resumes at the
// word with that letter.
func shorten(name []rune, shared, room int) string {
	if fitting(name, room) == len(name) || shared < fitting(name, room-1) {
		return clip(name, room)
	}
	head, lookBack := room*2/5, room*2/7
	from := min(shared, len(name)-1)
	for back := from; back > from-lookBack && back > 0; back-- {
		if name[back-1] == ' ' {
			from = back
			break
		}
	}
	for from > 0 && name[from-1] != ' ' && fitting(name[from-1:], lookBack) == len(name)-from+1 {
		from-- // a lone last letter would say little
	}
	return clip(name, head) + clip(name[from:], room-head)
}

// clip cuts the end off a name that does not fit a space, and puts … there.
func clip(name []rune, space int) string {
	if fitting(name, space) == len(name) {
		return string(name)
	}
	return strings.TrimRight(string(name[:fitting(name, space-1)]), " ") + "…"
}

// fitting counts the letters that fit in a space. Chinese ones take two places, and accents none.
func fitting(name []rune, space int) int {
	for i, r := range name {
		switch kind := width.LookupRune(r).Kind(); {
		case kind == width.EastAsianWide, kind == width.EastAsianFullwidth:
			space -= 2
		case !unicode.Is(unicode.Mn, r):
			space--
		}
		if space < 0 {
			return i
		}
	}
	return len(name)
}

// Serial reports whether all the names are only numbers, perhaps after one letter, as those of a generated network are.
// Such names tell the reader of a large drawing nothing.
func Serial(names []string) bool {
	return !slices.ContainsFunc(names, func(name string) bool {
		return name != "" && strings.Trim(name[1:], "0123456789") != ""
	})
}
