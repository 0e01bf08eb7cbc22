package report

import (
	"math"
)

// fragility words the finding on who fails, and who nearly does.
func (s *study) fragility(f findings) (p prose) {
	if len(f.fragile) > 0 {
		times := f.fragile[0].timesFelled
		p = say("{} {} most often: after {} of the {} shocks to others{}.", list(f.fragile, 3), verb(len(f.fragile), "fail"),
			times, len(f.banks)-1, times.average())
		if len(f.fragile) > 1 && times == exactly(1) {
			p = say("{} each fail after one shock, and no bank after more.", list(f.fragile, 4))
		}
		if len(f.banks) == 2 && times == exactly(1) {
			p = say("{} {} after a shock to the other bank.", list(f.fragile, 2), pick(len(f.fragile) == 1, "fails", "each fail"))
		}
		if f.survivors.mean == 0 {
			return p.and("No bank survives every shock to another.")
		}
		p = p.and("Of the {} banks, {} {} every shock to another.", len(f.banks), f.survivors,
			pick(f.survivors == exactly(1), "survives", "survive"))
	}
	switch strain := f.estimate("nearest_strain"); {
	case math.IsNaN(strain.mean):
		return p.and("With fire sales, the distance from failing is not computed; the cascade below shows who is hit " +
			"hardest by one shock.")
	case strain.mean == 0:
		return p.and("No {}bank loses anything through a shock to another.", pick(f.victims() > 0, "surviving ", ""))
	case s.sampled():
		return p.and("The {} nearest to failing loses {} of what would fell it. Which bank that is depends on the unknown loans.",
			pick(f.victims() > 0, "survivor", "bank"), strain.in(func(x float64) string { return percent(min(x, 0.999)) }))
	}
	b := f.nearest
	hit := say("after a shock to {}, it loses {}", named(b.hardestShock), b.worstLoss)
	if b.hardestShock == "" || f.number("losses_unshocked") > 0 { // some of its loss may be there without any shock
		hit = say("its losses reach {} at worst", b.worstLoss)
	}
	p = p.and("The {} nearest to failing is {}: {}", pick(f.victims() > 0, "survivor", "bank"), b, hit)
	if b.capital > rounding*b.assets {
		p = say("{}, or {} of its capital", p, percent(b.worstLoss.mean/b.capital))
	}
	p = say("{}, and {} more would fell it.", p, number(b.buffer-b.worstLoss.mean))
	if b.worstLoss.mean >= b.capital && f.model() == paperModel {
		return p.and("Only the model’s profit and interest keep it standing.")
	}
	return p
}

func (s *study) fragilityTested(f findings) prose {
	return s.tested(f, pick(len(f.fragile) == 0 && f.survivors.mean > 0, "Every bank that survives still does", "This holds"),
		"That depends on the assumptions.", func(o outcome) prose {
			v, lost := o.verdictOn(f.outcome), f.saved(o)
			if v.fragile {
				return nil
			}
			var parts []prose
			if len(lost) > 0 && !s.sampled() {
				parts = append(parts, say("{} {}{}", list(lost, 2), verb(len(lost), "fail"), pick(f.victims() > 0, " too", "")))
			} else if !o.alike(o.victims(), f.victims()) {
				parts = append(parts, say("{} {} every shock", o.survivors.count("bank"),
					pick(o.survivors == exactly(1), "survives", "survive")))
			}
			if len(f.fragile) > 0 && len(o.fragile) > 0 && !o.leads(f.fragile, byTimesFelled) {
				parts = append(parts, say("{} {} most often", list(o.fragile, 2), verb(len(o.fragile), "fail")))
			}
			return clauses(pick(parts == nil, unshocked(o, f.outcome), parts))
		})
}
