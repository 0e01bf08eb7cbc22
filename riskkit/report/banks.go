package report

import (
	"cmp"
	"slices"
	"strconv"

	"example.com/systemicrisk/riskkit/frame"
)

var bankColumn = textColumn("Bank", func(b *bank) string { return b.name })

// String marks a place that several banks share.
func (p place) String() string { return pick(p.first == p.last, "", "=") + strconv.Itoa(p.first) }

func placeColumn(header string, places map[string]place) column[*bank] {
	return column[*bank]{header: header, numeric: true, text: func(b *bank) string { return places[b.name].String() }}
}

// mainRows are the main test's rows of Assessment.Shocks, without the ranges if they are all of one value.
func (s *study) mainRows(columns ...string) *frame.Frame {
	kept := []string{"bank"}
	for _, name := range columns {
		if kept = append(kept, name); s.sampled() && slices.Contains(s.Shocks.Names(), name+"_low") {
			kept = append(kept, name+"_low", name+"_high")
		}
	}
	return s.Shocks.Where("kind", "main").Select(kept...)
}

func index(e estimate) string { return e.over(100).in(percent) }

func (s *study) ranking(f findings) section {
	const costliest = 5 // these are shown, wherever they rank by failures
	byBoth, byCost := f.places(worseFirst), f.places(costlierFirst)
	dear := first(f.having(byLosses), costliest)
	shown := slices.Concat(dear, first(missingFrom(f.banks, dear), longTable-len(dear)))
	slices.SortStableFunc(shown, worseFirst)
	text := say("Each row is a separate test, in which one bank is shocked. "+
		"Shocks are ranked by the banks that they bring down, and then by their losses; = marks a tie. "+
		"Losses are those of all banks on their loans{}. The contagion index is what a bank’s shock costs the others, "+
		"over their capital. "+
		"The vulnerability index is what a shock to another bank costs it on average, over its own capital.",
		pick(s.sales(), " and holdings together", pick(f.withdraws(), ", and of the others on forced sales", "")))
	if s.sampled() {
		text = text.and("Ranks and bars go by the means over the sampled networks. " +
			"Mean failures within a tenth of the greatest count as a tie with it.")
	}
	whole := s.mainRows("brought_down", "losses", "contagion_index",
		"vulnerability_index").Arrange(frame.RevSort("brought_down"), frame.RevSort("losses"))
	harm := newTable(s, "ranking", whole, shown, len(f.banks), placeColumn("Rank", byBoth), bankColumn,
		estimateColumn("Banks brought down", func(b *bank) estimate { return b.felled }).withBar(),
		estimateColumn("Losses", func(b *bank) estimate { return b.losses }).withBar(), placeColumn("Rank by losses", byCost),
		figureColumn("Contagion index", func(b *bank) string { return index(b.contagion) }),
		figureColumn("Vulnerability index", func(b *bank) string { return index(b.vulnerability) }))
	harm.Caption = "Whose failure matters"
	return section{Heading: "The ranking", Text: []prose{text}, Tables: []table{harm, s.fragileTable(f)}}
}

// fragileTable has the banks that fail most often, and then those that come nearest.
func (s *study) fragileTable(f findings) table {
	hit := where(f.banks, func(b *bank) bool { return b.unshocked < 1 && (b.timesFelled.mean > 0 || b.strain() > 0) })
	slices.SortStableFunc(hit, func(a, b *bank) int {
		return cmp.Or(compare(byTimesFelled(b), byTimesFelled(a)), cmp.Compare(b.strain(), a.strain()))
	})
	shown := first(hit, shortTable)
	if f.nearest != nil && !s.sampled() && !slices.Contains(shown, f.nearest) {
		shown = append(slices.Clone(shown), f.nearest)
	}
	columns := []column[*bank]{bankColumn,
		estimateColumn("Shocks that bring it down", func(b *bank) estimate { return b.timesFelled }).withBar()}
	if !s.sales() {
		columns = append(columns, estimateColumn("Its worst loss", func(b *bank) estimate { return b.worstLoss }),
			figureColumn("Loss that fells it", func(b *bank) string { return number(b.buffer) }))
	}
	columns = append(columns, figureColumn("Its capital", func(b *bank) string { return number(b.capital) }),
		figureColumn("Vulnerability index", func(b *bank) string { return index(b.vulnerability) }))
	if s.Method == "" && !s.sales() {
		columns = append(columns, textColumn("Worst shock for it", func(b *bank) string { return b.hardestShock }))
	}
	whole := s.mainRows("times_brought_down", "worst_loss", "buffer", "capital", "profit", "vulnerability_index", "worst_shock",
		"failed_unshocked")
	t := newTable(s, "fragility", whole.Arrange(frame.RevSort("times_brought_down")), shown, len(hit), columns...)
	t.Caption = "Who is fragile"
	return t
}

func (s *study) requirement(f findings) section {
	needy := slices.Concat(f.short, missingFrom(f.dry, f.short))
	if len(needy) == 0 {
		return section{}
	}
	columns := []column[*bank]{
		bankColumn, estimateColumn("Capital lacking", func(b *bank) estimate { return b.lacks }).withBar(),
		figureColumn("Capital now", func(b *bank) string { return number(b.capital) }),
	}
	if len(f.dry) > 0 {
		columns = append(columns, estimateColumn("Cash lacking", func(b *bank) estimate { return b.lacksCash }))
	}
	if s.sampled() {
		columns = append(columns, figureColumn("Networks in which it lacks any", func(b *bank) string { return percent(b.lacking) }))
	} else if s.Method == "" {
		columns = append(columns, textColumn("Against", func(b *bank) string { return b.counterparty }))
	}
	text := say("A bank lacks capital if the shock to one counterparty would bring it down. " +
		"New capital is held as outside assets, and the loans stay as they are. " +
		"A bank that fails only after others have needs none, since they then stand. Under a floor for all, " +
		"a bank below it swaps outside debt for capital.")
	whole := s.mainRows("added_capital", "added_liquidity", "capital", "worst_counterparty",
		"lacking").Arrange(frame.RevSort("added_capital"))
	return section{Heading: "The capital that would contain it", Text: []prose{text},
		Tables: []table{newTable(s, "capital", whole, first(needy, shortTable), len(needy), columns...)}}
}
