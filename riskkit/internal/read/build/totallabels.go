package build

import (
	"strings"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/read/notice"
	"example.com/systemicrisk/riskkit/internal/read/roles"
)

// dropTotalLabels drops a bank's entry for an asset such as "Total", if it is the sum of the bank's other entries.
// One that says "total" and nothing else need only be as large, since it may include assets that are not listed.
// An entry marked "of which" is dropped too.
func (b *Builder) dropTotalLabels() {
	labels := b.keys[1].names
	whole := make([]bool, len(labels.keys))
	for id, label := range labels.keys {
		whole[id] = notice.IsWhole(label) || roles.IsMemorandum(label)
	}
	parts := make([]float64, len(b.keys[0].names.keys))
	for record := range b.count {
		if b.live(record) && !whole[b.id(1, record)] {
			parts[b.id(0, record)] += *b.amount(record)
		}
	}
	var dropped, doubted batch
	halves, holders := make([]int, len(whole)), make([]int, len(whole)) // by asset: for how many banks it is half of all that they hold
	for record := range b.count {
		if asset, amount := b.id(1, record), *b.amount(record); b.live(record) && amount > 0 {
			halves[asset], holders[asset] = halves[asset]+btoi(near(2*amount, parts[b.id(0, record)])), holders[asset]+1
		}
		switch amount, sum := *b.amount(record), parts[b.id(0, record)]; {
		case !b.live(record) || !whole[b.id(1, record)] || sum == 0:
		case near(amount, sum) || amount <= sum && roles.IsMemorandum(b.name(1, record)) || amount > sum && notice.LooksLikeTotal(b.name(1, record)) && len(strings.Fields(b.name(1, record))) <= 2:
			dropped.add(record, amount)
			b.drop(record)
		default:
			doubted.add(record, amount)
		}
	}
	if b.tally(totalRow, dropped); dropped.count > 0 {
		b.table.Notef(note.LeftOut, "%s repeats a bank's other assets, so left out %s", words.Quote(b.name(1, dropped.first)), dropped.describe("such row"))
	}
	for asset, count := range halves {
		if count > 1 && count == holders[asset] && len(whole) > 2 && !whole[asset] {
			b.table.Notef(note.Overlap, "%s is the sum of each bank's other assets, but was read as one more; if it is their total, remove it", words.Quote(labels.name(int32(asset))))
		}
	}
	if doubted.count > 0 {
		b.table.NoteAt(b.place(doubted.first, 0).Line, note.Overlap, "%s was read as an asset; if it is a total of others, remove it", words.Quote(b.name(1, doubted.first)))
	}
}
