package riskkit

import (
	"fmt"

	"example.com/systemicrisk/riskkit/internal/base/words"
	"example.com/systemicrisk/riskkit/internal/random/generate"
)

// String describes the ensemble for a title, as in "Erdős–Rényi, N = 500, z = 8".
func (e Ensemble) String() string {
	family, degree := "No ensemble", "z"
	switch e.spec.Kind {
	case generate.ErdosRenyi:
		family = "Erdős–Rényi"
	case generate.BarabasiAlbert:
		family = "Barabási–Albert"
	case generate.Cayley:
		family, degree = "Cayley tree", "k"
	case generate.Configuration:
		family = "Configuration model"
	}
	if e.spec.Directed {
		family += " (directed)"
	}
	title := fmt.Sprintf("%s, N = %s, %s = %.4g", family, words.Number(e.spec.Size), degree, e.spec.Degree)
	if e.spec.LoanExponent != 0 {
		title += fmt.Sprintf(", θ = %v", e.spec.LoanExponent)
	}
	return title
}
