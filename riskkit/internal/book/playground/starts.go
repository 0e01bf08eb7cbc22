package playground

import (
	"fmt"
	"sync"

	"example.com/systemicrisk/riskkit"
)

// A start is a scene that the page offers: a network to play with, or a puzzle.
type start struct {
	ID    string `json:"id"` // as in playground.html#ID, to which the notebooks link
	Title string `json:"title"`
	Task  string `json:"task"`
	Tool  string `json:"tool"` // what a click does at first
	Scene scene  `json:"scene"`

	network func() (*riskkit.Network, error)
	shocked string
	params  riskkit.Params
	puzzle  *puzzle
}

// starts lays out the networks to play with, and then the puzzles.
var starts = sync.OnceValues(func() ([]start, error) {
	random := func(e riskkit.Ensemble) func() (*riskkit.Network, error) {
		return func() (*riskkit.Network, error) { return riskkit.Generate(e) }
	}
	paper := riskkit.Paper()
	all := append([]start{
		{
			ID: "grove", Title: "The grove", network: grove(10), shocked: "Alder", params: paper,
			Task: "Alder has lost its investments. Birch fails, while Oak, with eleven links, survives the same loss. " +
				"Click another bank to shock it, or change the network.",
		}, {
			ID: "even", Title: "30 similar banks", network: random(riskkit.ErdosRenyi(30, 4)), params: paper,
			Task: "In this Erdős–Rényi network, every pair of banks had the same chance of a link. Click a bank.",
		}, {
			ID: "hubs", Title: "100 banks with hubs", network: random(riskkit.BarabasiAlbert(100, 4)), params: paper,
			Task: "This Barabási–Albert network has many small banks and a few hubs. Click one of each.",
		},
	}, puzzles()...)
	for i := range all {
		s := &all[i]
		net, err := s.network()
		if err != nil {
			return nil, err
		}
		if s.Scene, err = sceneOf(net, s.shocked, s.params); err != nil {
			return nil, err
		}
		if s.Tool = "shock"; s.puzzle != nil {
			if s.Scene.Puzzle = s.ID; s.puzzle.allows == oneNewLink {
				s.Tool = "link"
			}
		}
	}
	return all, nil
})

// grove is the network of the tour, with some small banks around Oak, and any further links.
func grove(small int, more ...[2]string) func() (*riskkit.Network, error) {
	links := append([][2]string{{"Alder", "Birch"}, {"Birch", "Cedar"}, {"Alder", "Oak"}}, more...)
	for i := range small {
		links = append(links, [2]string{"Oak", fmt.Sprint("S", i+1)})
	}
	return func() (*riskkit.Network, error) { return riskkit.FromLinks(links) }
}

// coreAndFringe has a core of banks that all deal with each other, and Hazel, on which four small banks depend.
func coreAndFringe() (*riskkit.Network, error) {
	links := [][2]string{{"Oak", "Hazel"}, {"Oak", "S1"}}
	for i := range 4 {
		links = append(links, [2]string{"Hazel", fmt.Sprint("S", i+2)})
	}
	core := []string{"Oak", "Ash", "Beech", "Elm", "Lime", "Pine"}
	for i, one := range core {
		for _, other := range core[:i] {
			links = append(links, [2]string{one, other})
		}
	}
	return riskkit.FromLinks(links)
}
