package report

import (
	"bytes"
	"cmp"
	"fmt"
	"html"
	"html/template"
	"math"
	"slices"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/names"
)

func (s *study) shocked() row {
	return where(s.cascade, func(r row) bool { return r.is("shocked") })[0]
}

// victims are the banks that fail in the worst cascade because of it.
func (s *study) victims() []row {
	return where(s.cascade, func(r row) bool { return r.is("failed") && !r.is("shocked") && !r.is("failed_unshocked") })
}

// bruised are the banks that lose something in the worst cascade and survive, hardest hit first.
func (s *study) bruised() []row {
	hit := where(s.cascade, func(r row) bool { return !r.is("failed") && !r.is("shocked") && r.number("loss") > 0 })
	slices.SortStableFunc(hit, func(a, b row) int { return cmp.Compare(shareLost(b), shareLost(a)) })
	return hit
}

// shareLost is a bank's loss over its capital, or NaN if it had none.
func shareLost(r row) float64 { return shareOf(r.number("loss"), r.number("capital")) }

func (s *study) worstCascade() section {
	victims, bruised := s.victims(), s.bruised()
	text := say("The shock to {} brings down {}.", named(s.shocked().text("bank")), felled(exactly(float64(len(victims)))))
	if s.sampled() {
		text = say("This is one sampled network, chosen because the worst shock has a typical outcome in it. In another, "+
			"other banks would be hit.").and("{}", text)
	}
	if len(bruised) > 0 {
		text = text.and("It costs {} something without bringing {} down.", words.Count(len(bruised), "bank"),
			pick(len(bruised) == 1, "it", "them"))
	}
	if len(victims)+len(bruised) > 0 {
		text = text.and("In each round, banks book the losses that were passed on in the round before. " +
			"An arrow comes from the debtor that had cost a bank most.")
	}
	if len(s.main.failedAtStart()) > 0 {
		text = text.and("Here a loss includes any that is there without the shock.")
	}
	if s.main.earnsProfit() && len(bruised) > 0 && shareLost(bruised[0]) >= 1 {
		text = text.and("A bank that loses more than its capital and survives does so on the assumed profit.")
	}
	hit := slices.Concat(slices.SortedStableFunc(slices.Values(victims), byRound), bruised)
	outcome := textColumn("Outcome", func(r row) string {
		switch {
		case !r.is("failed"):
			return "survives"
		case math.IsNaN(r.number("round")):
			return "fails with fire sales"
		}
		return "fails in round " + number(r.number("round")) + map[string]string{"illiquid": ", illiquid",
			"both": ", insolvent and illiquid"}[r.text("cause")]
	})
	t := newTable(s, "cascade", s.Cascade, first(hit, shortTable), len(hit), textField("Bank", "bank"), outcome,
		numberField("Loss", "loss"),
		figureColumn("Share of its capital", func(r row) string { return percent(shareLost(r)) }),
		textField("Costliest debtor", "main_debtor"))
	if s.sampled() { // the amounts come from one sampled network, so a table of them would mislead
		t.Rows, t.Left = nil, ""
	}
	return section{Heading: pick(s.sampled(), "A typical cascade from the worst shock", "The worst cascade"),
		Text: []prose{text}, Picture: s.drawCascade(), Tables: []table{t}}
}

// A picture is SVG inside an img element, where a notebook shows it even before it is trusted.
type picture struct {
	Source      template.URL
	Description string
	Width       int
}

// A stage is one column of the drawing.
type stage struct {
	heading string
	banks   []row
	style   string
}

// The drawing has the same bounds for 5 banks as for 5,000.
const (
	mostRounds, mostBoxes = 3, 9
	fullWidth, widestBox  = 860, 230
	gap, boxHeight, pitch = 40, 40, 48
	headHeight            = 44
	letterWidth           = 6.9 // of a narrow letter, with room to spare
)

func byRound(a, b row) int {
	round := func(r row) float64 { return pick(math.IsNaN(r.number("round")), math.Inf(1), r.number("round")) }
	return cmp.Or(cmp.Compare(round(a), round(b)), cmp.Compare(b.number("loss"), a.number("loss")))
}

// stages puts the failures in a column for each round, and the late rounds together.
func (s *study) stages() []stage {
	stages := []stage{{"Shocked", []row{s.shocked()}, "shocked"}}
	victims := slices.SortedStableFunc(slices.Values(s.victims()), byRound)
	sold := where(victims, func(r row) bool { return math.IsNaN(r.number("round")) })
	rounds := mostRounds - min(1, len(sold))
	for rest := victims[:len(victims)-len(sold)]; len(rest) > 0; {
		first := rest[0].number("round")
		now := where(rest, func(r row) bool { return len(stages) == rounds || r.number("round") == first })
		last := now[len(now)-1].number("round")
		stages = append(stages, stage{"Fail in " + pick(first == last, "round ", "rounds ") + between(number(first),
			number(last)), now, "failed"})
		rest = rest[len(now):]
	}
	if len(sold) > 0 {
		stages = append(stages, stage{"Fail with fire sales", sold, "failed"})
	}
	if bruised := s.bruised(); len(bruised) > 0 {
		stages = append(stages, stage{"Lose, but survive", bruised, "survives"})
	}
	return stages
}

const cascadeStyles = `text{font:12px system-ui,Arial,sans-serif;fill:#1b2430}.head{font-weight:600;font-size:13px}.small{font-size:11px;fill:#4a5563}
.shocked rect{fill:#1b2430}.shocked text{fill:#fff}.failed rect{fill:#fbe0d8;stroke:#b8391b}.survives rect{fill:#e6eff7;stroke:#7ea4c6}
path{fill:none;stroke-width:1.3;marker-end:url(#tip)}path.failed{stroke:#b8391b}path.survives{stroke:#a9bfd3}`

func (s *study) drawCascade() *picture {
	stages := s.stages()
	box := min(widestBox, (fullWidth-gap*(len(stages)-1))/len(stages))
	labels, tallest := labelsOf(stages, int(float64(box-12)/letterWidth)), 0
	type place struct{ column, line int }
	places := map[string]place{}
	var arrows, boxes bytes.Buffer
	var description prose
	for column, stage := range stages {
		x, shown := 1+column*(box+gap), slices.Clone(stage.banks[:min(mostBoxes, len(stage.banks))])
		count := words.Count(len(stage.banks), "bank")
		description = description.and("{}: {}.", stage.heading, count)
		if len(shown) < len(stage.banks) {
			count = fmt.Sprintf("%d of %s", len(shown), count)
		}
		fmt.Fprintf(&boxes, `<text class="head" x="%d" y="15">%s</text><text class="small" x="%[1]d" y="32">%[3]s</text>`, x,
			stage.heading, count)
		if stage.style == "failed" { // beside its debtor, so that arrows seldom cross
			slices.SortStableFunc(shown, func(a,
				b row) int {
				return places[a.text("main_debtor")].line - places[b.text("main_debtor")].line
			})
		}
		for line, bank := range shown {
			y := headHeight + line*pitch
			if from, ok := places[bank.text("main_debtor")]; ok && from.column < column {
				arrow(&arrows, stage.style, from.column*(box+gap)+box+1, headHeight+from.line*pitch+boxHeight/2, x,
					y+boxHeight/2, from.column+1 < column)
			}
			places[bank.text("bank")] = place{column, line}
			fmt.Fprintf(&boxes,
				`<g class="%s" transform="translate(%d %d)"><rect width="%d" height="%d" rx="4"/><text x="7" y="17">%s</text>`+
					`<text class="small" x="7" y="32">%s</text></g>`,
				stage.style, x, y, box, boxHeight, html.EscapeString(labels[bank.text("bank")]), html.EscapeString(fate(bank)))
		}
		tallest = max(tallest, len(shown))
	}
	wide := len(stages)*(box+gap) - gap + 2
	svg := fmt.Sprintf(`<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d"><style>%s</style>`+
		`<marker id="tip" markerWidth="7" markerHeight="7" refX="6" refY="3" orient="auto" markerUnits="userSpaceOnUse"><polygon points="0,0 6,3 0,6" fill="#4a5563"/></marker>`+
		`<rect width="100%%" height="100%%" fill="#fff"/>%s%s</svg>`, wide, headHeight+tallest*pitch, cascadeStyles, &arrows, &boxes)
	return &picture{dataURL("image/svg+xml", []byte(svg)), "The cascade, from left to right." + description.String(), wide}
}

// arrow joins two boxes. One that skips a column runs in the gap above its
// target's line, so that it never seems to come from a box that it passes.
func arrow(out *bytes.Buffer, style string, x0, y0, x1, y1 int, skips bool) {
	curve := func(x0, y0, x1, y1 int) string {
		return fmt.Sprintf("C%d %d %[1]d %[3]d %d %[3]d", (x0+x1)/2, y0, y1, x1)
	}
	route := curve(x0, y0, x1, y1)
	if lane := y1 - pitch/2; skips {
		route = fmt.Sprintf("%sH%d%s", curve(x0, y0, x0+gap, lane), x1-gap, curve(x1-gap, lane, x1, y1))
	}
	fmt.Fprintf(out, `<path class="%s" d="M%d %d%s"/>`, style, x0, y0, route)
}

func fate(bank row) string {
	switch {
	case bank.is("shocked"):
		return pick(bank.is("failed"), "fails", "survives")
	case bank.text("cause") == "illiquid":
		return "runs out of cash"
	case math.IsNaN(shareLost(bank)):
		return "had no capital"
	}
	return "loses " + percent(shareLost(bank)) + " of capital"
}

// labelsOf cuts the drawn names to fit their boxes, and keeps them distinct.
func labelsOf(stages []stage, letters int) map[string]string {
	var full []string
	for _, stage := range stages {
		for _, bank := range stage.banks[:min(mostBoxes, len(stage.banks))] {
			full = append(full, bank.text("bank"))
		}
	}
	labels := map[string]string{}
	for i, short := range names.ShortTo(full, letters) {
		labels[full[i]] = short
	}
	return labels
}
