package playground

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"example.com/systemicrisk/riskkit"
)

// An exported scene is its loans, and a program that reads them and repeats the result.
type exported struct {
	CSV string `json:"csv"`
	Go  string `json:"go"`
}

const program = `package main

import (
	"context"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/show"
)

func main() {
	p := riskkit.Params{ExternalRate: %v, InterbankRate: %v, Liquidity: %v, Leverage: %v}
	net := show.Must(riskkit.ReadNetwork(riskkit.File("loans.csv")))
%s}
`

const (
	oneShock = `	cleared := show.Must(riskkit.Clear(context.Background(), p, net, riskkit.Fail(%q)))
	show.Rows(cleared.Select("bank", "loss", "failed"), net.Size())
	show.Table(riskkit.Outcome(cleared))
`
	everyShock = `	// No bank with a loan was shocked, so this shocks each in turn.
	show.Rows(show.Must(riskkit.Stress(context.Background(), p, net)), net.Size())
`
)

// export leaves out the banks without a link, as any list of loans does. They take no part in a cascade.
func export(_ context.Context, s scene) (exported, error) {
	if err := s.check(); err != nil {
		return exported{}, err
	}
	if len(s.Links) == 0 {
		return exported{}, errors.New("there are no loans to export: add a link")
	}
	var links [][2]string
	ending := everyShock
	for _, link := range s.Links {
		links = append(links, [2]string{s.Banks[link[0]].Name, s.Banks[link[1]].Name})
		if link[0] == s.Shocked || link[1] == s.Shocked {
			ending = fmt.Sprintf(oneShock, s.Banks[s.Shocked].Name)
		}
	}
	net, err := riskkit.FromLinks(links)
	if err != nil {
		return exported{}, err
	}
	var loans strings.Builder
	p, err := s.Params, net.WriteLoans(&loans)
	return exported{loans.String(), fmt.Sprintf(program, p.ExternalRate, p.InterbankRate, p.Liquidity, p.Leverage, ending)}, err
}
