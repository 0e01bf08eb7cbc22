package generate

import (
	"fmt"
	"math"

	"example.com/systemicrisk/riskkit/internal/base/memory"
	"example.com/systemicrisk/riskkit/internal/base/words"
)

// Loans returns a number of loans that all but the rarest networks stay within.
func (s Spec) Loans() float64 {
	banks := float64(s.Size)
	if s.Kind == Cayley {
		return 2 * banks
	}
	variance, total, squares := s.Degree*banks, 0.0, 0.0
	for k, weight := range s.Weights {
		total, squares = total+weight, squares+float64(k)*float64(k)*weight
	}
	if total > 0 {
		variance = max(variance, banks*squares/total/4) // one hub can add many
	}
	return s.Degree*banks + 10*math.Sqrt(variance) + 16
}

// DrawerBytes returns the memory that a Drawer holds.
func (s Spec) DrawerBytes() float64 {
	perBank, perLoan := 8.0, 8.0
	if s.Directed {
		perBank, perLoan = 12, 12
	}
	if s.LoanExponent != 0 {
		perLoan += 8
	}
	return perBank*float64(s.Size) + perLoan*s.Loans() + 8*float64(len(s.Weights))
}

// Need returns the memory for Network.
func (s Spec) Need() memory.Need {
	const perBank = 64 // its name, its totals and its place in the lists
	perLoan := 4.0
	if s.LoanExponent != 0 {
		perLoan += 8
	}
	return memory.Need{
		What:   fmt.Sprintf("generating %s of mean degree %.4g", words.Count(s.Size, "bank"), s.Degree),
		Shared: s.DrawerBytes() + perBank*float64(s.Size) + perLoan*s.Loans(),
	}
}
