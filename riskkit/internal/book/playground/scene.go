package playground

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/draw/layout"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

const (
	// mostBanks is about as many as a reader can tell apart on the board.
	mostBanks = 200
	// noBank is the shocked bank of a scene that has no shock.
	noBank = -1
)

// A scene is all that the reader can edit.
type scene struct {
	Banks   []bank   `json:"banks"`
	Links   [][2]int `json:"links"` // each is a loan of 1 both ways, between the banks with these numbers
	Shocked int      `json:"shocked"`
	Params  params   `json:"params"`
	Puzzle  string   `json:"puzzle"` // the one that the reader is trying, if any
}

// A bank stands at shares of the board's width and height.
type bank struct {
	Name string  `json:"name"`
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
}

// params are riskkit's, under the names of their columns.
type params struct {
	ExternalRate  float64 `json:"external_rate"`
	InterbankRate float64 `json:"interbank_rate"`
	Liquidity     float64 `json:"liquidity"`
	Leverage      float64 `json:"leverage"`
}

// sceneOf lays out a network whose loans all run both ways.
func sceneOf(net *riskkit.Network, shocked string, p riskkit.Params) (scene, error) {
	names := net.Banks()
	s := scene{Shocked: slices.Index(names, shocked), Params: params(p)}
	for _, name := range names {
		s.Banks = append(s.Banks, bank{Name: name})
	}
	for _, loan := range net.LoanList() {
		if a, b := slices.Index(names, loan.Lender), slices.Index(names, loan.Borrower); a < b {
			s.Links = append(s.Links, [2]int{a, b})
		}
	}
	return s.arranged()
}

func (s scene) check() error {
	if len(s.Banks) == 0 || len(s.Banks) > mostBanks {
		return fmt.Errorf("the playground takes from 1 to %d banks, and there are %d", mostBanks, len(s.Banks))
	}
	if s.Shocked < noBank || s.Shocked >= len(s.Banks) {
		return fmt.Errorf("there is no bank number %d to shock", s.Shocked)
	}
	taken := map[string]bool{"": true}
	for _, b := range s.Banks {
		key := strings.TrimSpace(network.Key(b.Name))
		if taken[key] {
			return fmt.Errorf("the name %s is empty, or another bank has it", words.Quote(b.Name))
		}
		taken[key] = true
	}
	for _, link := range s.Links {
		if link[0] == link[1] || min(link[0], link[1]) < 0 || max(link[0], link[1]) >= len(s.Banks) {
			return fmt.Errorf("the link %v does not join two banks", link)
		}
	}
	return nil
}

func (s scene) names() []string {
	names := make([]string, len(s.Banks))
	for i, b := range s.Banks {
		names[i] = b.Name
	}
	return names
}

// network keeps the banks in order, including those without a link.
func (s scene) network() (*network.Network, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	var loans []network.Loan
	for _, link := range s.Links {
		a, b := int32(link[0]), int32(link[1])
		loans = append(loans, network.Loan{Lender: a, Borrower: b, Amount: 1}, network.Loan{Lender: b, Borrower: a, Amount: 1})
	}
	net, repeats := network.Build(s.names(), slices.Values(loans))
	if repeats > 0 {
		return nil, errors.New("two banks are linked twice")
	}
	return net, nil
}

// arranged spreads the banks over the board, with linked ones close together.
func (s scene) arranged() (scene, error) {
	if err := s.check(); err != nil {
		return s, err
	}
	points := layout.Place(len(s.Banks), s.Links)
	var far layout.Point
	for _, p := range points {
		far = layout.Point{X: max(far.X, p.X), Y: max(far.Y, p.Y)}
	}
	// A drawing that is less than a link across, such as a row of banks, is centred rather than stretched.
	share := func(at, size float64) float64 { return math.Round(1000*(0.5+(at-size/2)/max(size, 1))) / 1000 }
	s.Banks = slices.Clone(s.Banks)
	for i, p := range points {
		s.Banks[i].X, s.Banks[i].Y = share(p.X, far.X), share(p.Y, far.Y)
	}
	return s, nil
}
