package build

import (
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// dropTotalLabels drops a bank's entry for an asset such as "Total" or "of which: green", if the bank's other
// entries bear that out. Where they do not, it makes a note.
func (b *Builder) dropTotalLabels() {
	labels := b.keys[1].names
	suspect := make([]bool, len(labels.keys))
	for id, label := range labels.keys {
		suspect[id] = notice.IsWhole(label) || roles.IsMemorandum(label)
	}
	held := make([]float64, len(b.keys[0].names.keys)) // by bank, in the assets that are not suspect
	for record := range b.count {
		if b.live(record) && !suspect[b.id(1, record)] {
			held[b.id(0, record)] += *b.amount(record)
		}
	}
	var dropped, doubted batch
	for record := range b.count {
		switch amount, others := *b.amount(record), held[b.id(0, record)]; {
		case !b.live(record) || !suspect[b.id(1, record)] || others == 0:
		case repeatsOthers(b.name(1, record), amount, others):
			b.dropInto(&dropped, record)
		default:
			doubted.add(record, amount)
		}
	}
	if b.tally(totalRow, dropped) {
		b.table.Notef(note.LeftOut, "%s repeats a bank's other assets, so left out %s",
			words.Quote(b.name(1, dropped.first)), dropped.describe("such row"))
	}
	b.noteUnlabelledTotals(suspect, held)
	if doubted.count > 0 {
		b.table.NoteAt(b.place(doubted.first, 0).Line, note.Overlap,
			"%s was read as an asset; if it is a total of others, remove it", words.Quote(b.name(1, doubted.first)))
	}
}

// repeatsOthers reports whether an amount with a suspect label is already counted in a bank's other assets, which have
// some sum. An "of which" may be less than the sum. A plain total may be more, if it includes assets that are not listed.
func repeatsOthers(label string, amount, sum float64) bool {
	const plainWords = 2 // "Total assets" is a total, but "Total return swaps" is an asset
	plainTotal := notice.LooksLikeTotal(label) && len(strings.Fields(label)) <= plainWords
	return near(amount, sum) || amount <= sum && roles.IsMemorandum(label) || amount > sum && plainTotal
}

// noteUnlabelledTotals points out an asset with an innocent name that is half of all that each of its holders has, and
// so equals the sum of the rest. That takes two holders and three assets, since with fewer it may well be chance.
func (b *Builder) noteUnlabelledTotals(suspect []bool, held []float64) {
	halves, holders := make([]int, len(suspect)), make([]int, len(suspect))
	for record := range b.count {
		if asset, amount := b.id(1, record), *b.amount(record); b.live(record) && amount > 0 {
			holders[asset]++
			halves[asset] += btoi(near(2*amount, held[b.id(0, record)]))
		}
	}
	for asset, count := range halves {
		if count > 1 && count == holders[asset] && len(suspect) > 2 && !suspect[asset] {
			b.table.Notef(note.Overlap, "%s is the sum of each bank's other assets, but was read as one more; "+
				"if it is their total, remove it", words.Quote(b.keys[1].names.name(int32(asset))))
		}
	}
}
