package build

import (
	"cmp"
	"slices"
	"strings"
)

// sorted lists the ids in the order of compareNames.
func (t *nameTable) sorted() []int32 {
	// Most comparisons are settled by the start of the stem, or by the number, each of which fits in a uint64.
	const startBytes, mostDigits = 8, 18
	type entry struct {
		start, number uint64
		id            int32
		short         bool // start and number are the whole of the name
	}
	entries := make([]entry, len(t.keys))
	for id := range entries {
		stem, number := splitNumber(t.name(int32(id)))
		e := entry{id: int32(id)}
		e.short = len(stem) <= startBytes && len(number) <= mostDigits && !strings.Contains(stem, "\x00")
		for i := range min(len(stem), startBytes) {
			e.start |= uint64(stem[i]) << (56 - 8*i)
		}
		for i := range len(number) {
			e.number = 10*e.number + uint64(number[i]-'0')
		}
		entries[id] = e
	}
	slices.SortFunc(entries, func(a, b entry) int {
		switch {
		case a.start != b.start:
			return cmp.Compare(a.start, b.start)
		case a.short && b.short && a.number != b.number:
			return cmp.Compare(a.number, b.number)
		}
		return compareNames(t.name(a.id), t.name(b.id))
	})
	order := make([]int32, len(entries))
	for i, e := range entries {
		order[i] = e.id
	}
	return order
}

// splitNumber splits "B007" into "B" and "7".
func splitNumber(name string) (stem, number string) {
	end := len(name)
	for end > 0 && name[end-1] >= '0' && name[end-1] <= '9' {
		end--
	}
	return name[:end], strings.TrimLeft(name[end:], "0")
}

// compareNames orders names as text, but a number at the end by its value: B2 before B10.
func compareNames(a, b string) int {
	stemA, numberA := splitNumber(a)
	stemB, numberB := splitNumber(b)
	byValue := cmp.Or(cmp.Compare(len(numberA), len(numberB)), strings.Compare(numberA, numberB))
	return cmp.Or(strings.Compare(stemA, stemB), byValue, strings.Compare(a, b))
}
