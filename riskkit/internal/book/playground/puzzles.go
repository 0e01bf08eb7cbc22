package playground

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"example.com/systemicrisk/riskkit"
)

// leverageStep is one step of the page's slider for Λ.
const leverageStep = 0.002

// A puzzle allows one kind of change to its scene. The solver decides whether that solves it: no answer is stored.
type puzzle struct {
	allows change
	solved func(ctx context.Context, now scene, end round) (bool, error)
	hint   string // for an attempt that fails
	lesson string // for one that succeeds
}

// A change is a way in which a scene differs from its start.
type change int

const (
	nothing change = iota
	oneNewLink
	anotherShock
	anotherLeverage
	somethingElse
)

var rules = map[change]string{
	oneNewLink: "add one link", anotherShock: "choose the bank to shock", anotherLeverage: "move the slider for Λ",
}

// A verdict says how an attempt at a puzzle stands. Its text is empty until the reader has tried something.
type verdict struct {
	Solved bool   `json:"solved"`
	Text   string `json:"text"`
}

func puzzles() []start {
	paper, wellCapitalised := riskkit.Paper(), riskkit.Paper()
	wellCapitalised.Leverage = 0.1
	return []start{{
		ID: "save-oak", Title: "Save Oak", network: grove(9, [2]string{"S1", "Elm"}), shocked: "Alder", params: paper,
		Task: "Oak has ten links, and the shock to Alder just brings it down. Save it by adding one link.",
		puzzle: &puzzle{
			allows: oneNewLink, solved: savesOak,
			hint: "Oak still fails. It needs a larger cushion, and no further loss.",
			lesson: "An eleventh link lifts Oak above k*. But it must lead to a bank that pays: a link to Birch or " +
				"Cedar would bring a second loss, which Oak cannot bear. The rule about k* counts only the first loss.",
		},
	}, {
		ID: "harmful-link", Title: "A harmful link", network: grove(10), shocked: "Alder", params: paper,
		Task: "Links make a bank safer, and yet one more can bring down Oak, which now survives. Find such a link.",
		puzzle: &puzzle{
			allows: oneNewLink,
			solved: func(ctx context.Context, now scene, end round) (bool, error) {
				saved, err := savesOak(ctx, now, end)
				return !saved, err
			},
			hint: "Oak survives. Which banks fail to pay what they owe?",
			lesson: "A link adds to a bank's cushion, and it is also a path for losses. This one closes a loop, " +
				"so the same shock reaches Oak twice.",
		},
	}, {
		ID: "worst-shock", Title: "The worst shock", network: coreAndFringe, params: wellCapitalised,
		Task: "Which bank's failure brings down most others? Look at k* and guess, before you click.",
		puzzle: &puzzle{
			allows: anotherShock, solved: isWorstShock,
			hint: "Another shock does more harm. Count each bank's neighbours that have at most k* links.",
			lesson: "Oak has most links, but nearly all lead to banks that can bear the loss. " +
				"Here the number of a bank's small neighbours tells you more than its own size.",
		},
	}, {
		ID: "least-capital", Title: "The least capital", network: grove(10), shocked: "Alder", params: paper,
		Task: "Find the least leverage ratio Λ at which the shock to Alder brings down no other bank.",
		puzzle: &puzzle{
			allows: anotherLeverage, solved: isLeastLeverage,
			hint: "Either a bank still fails, or less capital would do. Watch k*: Birch has two links.",
			lesson: "Birch is safe only once k* is below 2, which takes about eight times the capital that it began " +
				"with. Oak needed none of that, because it has spread its loans.",
		},
	}}
}

func savesOak(_ context.Context, now scene, end round) (bool, error) {
	return !end.Failed[slices.Index(now.names(), "Oak")], nil
}

func isWorstShock(ctx context.Context, now scene, end round) (bool, error) {
	for now.Shocked = range now.Banks {
		if other, err := follow(ctx, now); err != nil || other.end().Failures > end.Failures {
			return false, err
		}
	}
	return true, nil
}

func isLeastLeverage(ctx context.Context, now scene, end round) (bool, error) {
	if end.Failures > 0 {
		return false, nil
	}
	now.Params.Leverage -= leverageStep
	less, err := follow(ctx, now)
	return err == nil && less.end().Failures > 0, err
}

// judge says whether a scene, whose cascade has the given end, solves its puzzle by the one change that the puzzle
// allows.
func judge(ctx context.Context, now scene, end round) (verdict, error) {
	all, err := starts()
	if err != nil {
		return verdict{}, err
	}
	i := slices.IndexFunc(all, func(s start) bool { return s.puzzle != nil && s.ID == now.Puzzle })
	if i < 0 {
		return verdict{}, fmt.Errorf("there is no puzzle %q", now.Puzzle)
	}
	p, before := all[i].puzzle, all[i].Scene
	if made := difference(before, now); made == nothing {
		return verdict{}, nil
	} else if made != p.allows {
		return verdict{Text: "In this puzzle you may only " + rules[p.allows] + ". Undo, or start again."}, nil
	}
	solved, err := p.solved(ctx, now, end)
	if !solved {
		return verdict{Text: p.hint}, err
	}
	return verdict{Solved: true, Text: "Solved. " + p.lesson}, err
}

// difference returns the change that the reader has made to a scene. Moving banks about the board does not count.
func difference(before, now scene) change {
	kept, links := linkSet(before), linkSet(now)
	added := len(links) - len(kept)
	maps.DeleteFunc(kept, func(link [2]int, _ bool) bool { return links[link] })
	sameButLeverage := before.Params
	sameButLeverage.Leverage = now.Params.Leverage
	if !slices.Equal(before.names(), now.names()) || len(kept) > 0 || added > 1 || now.Params != sameButLeverage {
		return somethingElse
	}
	made := nothing
	for c, happened := range map[change]bool{
		oneNewLink: added == 1, anotherShock: now.Shocked != before.Shocked, anotherLeverage: now.Params != before.Params,
	} {
		if happened && made != nothing {
			return somethingElse
		} else if happened {
			made = c
		}
	}
	return made
}

func linkSet(s scene) map[[2]int]bool {
	set := map[[2]int]bool{}
	for _, link := range s.Links {
		set[[2]int{min(link[0], link[1]), max(link[0], link[1])}] = true
	}
	return set
}
