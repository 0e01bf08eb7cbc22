// Package generate draws random networks, in time proportional to the
// number of banks and links.
package generate

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/internal/base/note"
	"example.com/systemicrisk/riskkit/internal/solve/network"
)

// A Kind is a family of networks.
type Kind string

// The families.
const (
	ErdosRenyi     Kind = "er"
	BarabasiAlbert Kind = "ba"
	Cayley         Kind = "cayley"
	Configuration  Kind = "configuration"
)

// A Spec says which networks to draw. Shards store it, so its JSON is a format.
type Spec struct {
	Kind     Kind    `json:"kind"`
	Size     int     `json:"size"`
	Degree   float64 `json:"degree"` // the mean number of creditors
	Directed bool    `json:"directed"`
	// Weights are in proportion to p(k), for Configuration only.
	Weights []float64 `json:"weights,omitempty"`
	// LoanExponent is θ: banks with k and l counterparties lend each other (k·l)^θ.
	LoanExponent float64 `json:"loan_exponent,omitempty"`
}

// Validate names the first value that is impossible.
func (s Spec) Validate() error {
	switch {
	case s.Kind == "":
		return errors.New("the ensemble is empty: make one with ErdosRenyi, BarabasiAlbert, CayleyTree or Configuration")
	case s.Size < 1 || s.Size > network.MaxBanks:
		return fmt.Errorf("size N = %d: it must be from 1 to %d", s.Size, network.MaxBanks)
	case !(s.Degree >= 0):
		return fmt.Errorf("degree z = %v: it must be a number, and not negative", s.Degree)
	case s.Degree > float64(s.Size-1):
		return fmt.Errorf("degree z = %v: it can be at most N − 1 = %d", s.Degree, s.Size-1)
	case s.Kind != Cayley && s.Degree*float64(s.Size) > network.MaxLoans:
		return fmt.Errorf("size N = %d and degree z = %v make more than the limit of %d loans", s.Size, s.Degree, network.MaxLoans)
	case s.Directed && s.Kind != ErdosRenyi && s.Kind != BarabasiAlbert:
		return fmt.Errorf("a %s network cannot be directed; er and ba can", s.Kind)
	}
	return cmp.Or(s.validateKind(), CheckLoanExponent(s.LoanExponent))
}

func (s Spec) validateKind() error {
	switch s.Kind {
	case ErdosRenyi:
	case BarabasiAlbert:
		if s.Degree < 2 || math.Mod(s.Degree, 2) != 0 {
			return fmt.Errorf("degree z = %v: a Barabási–Albert network needs an even z = 2m of at least 2", s.Degree)
		}
	case Cayley:
		if s.Degree < 1 || s.Degree != math.Trunc(s.Degree) {
			return fmt.Errorf("degree k = %v: a Cayley tree needs a whole number of at least 1", s.Degree)
		}
		if s.Degree == 1 && s.Size != 2 {
			return fmt.Errorf("size N = %d: the Cayley tree of degree 1 has 2 banks", s.Size)
		}
	case Configuration:
		if !(floats.Sum(s.Weights) > 0) {
			return fmt.Errorf("size N = %d: the degree law has no degree below it", s.Size)
		}
	default:
		return fmt.Errorf("unknown network %q: use er, ba or cayley", s.Kind)
	}
	return nil
}

// Notes says where the networks differ from what their name suggests.
func (s Spec) Notes() note.List {
	if s.Kind != Cayley || s.Degree < 2 {
		return nil
	}
	whole, shell := 1, int(s.Degree)
	for whole+shell <= s.Size {
		whole, shell = whole+shell, shell*(int(s.Degree)-1)
	}
	if whole == s.Size {
		return nil
	}
	return note.List{note.New(note.Plain, "The outer shell of this Cayley tree is incomplete: whole trees of degree %v have %d or %d banks.", s.Degree, whole, whole+shell)}
}

// Network draws network number trial of a seed's sequence, and names its banks.
func (s Spec) Network(seed uint64, trial int) *network.Network {
	d := NewDrawer(s)
	d.Draw(seed, trial)
	names := make([]string, s.Size)
	width := max(3, len(fmt.Sprint(s.Size-1)))
	for i := range names {
		names[i] = fmt.Sprintf("B%0*d", width, i)
	}
	d.pairs = nil
	net, _ := network.Build(names, d.Links.All())
	net.Notes = s.Notes()
	return net
}
