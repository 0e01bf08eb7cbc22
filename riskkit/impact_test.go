package riskkit_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
)

func TestImpactAgreesWithNetworkRiskMeasures(t *testing.T) {
	eachPeerCase(t, func(c peerCase) {
		got := must(riskkit.Impact(c.Context(), riskkit.Paper(), c.net, c.sheets))
		diffusion := c.expected("NetworkRiskMeasures-impact-diffusion")
		sameColumn(c, got, diffusion, "bank")
		for ours, theirs := range map[string]string{"diffusion": "total", "diffusion_start": "start", "diffusion_intermediate": "intermediate"} {
			agree(c, ours, floats(got, ours), floats(diffusion, theirs))
		}
		agree(c, "susceptibility", floats(got, "susceptibility"), floats(c.expected("NetworkRiskMeasures-impact-susceptibility"), "susceptibility"))
		fluidity := must(riskkit.Fluidity(c.Context(), riskkit.Paper(), c.net, c.sheets))
		agree(c, "fluidity", floats(fluidity, "fluidity"), floats(c.expected("NetworkRiskMeasures-impact-fluidity"), "fluidity"))
	})
}

func TestImpactAtTiesAndWithoutCapital(t *testing.T) {
	// A's capital equals its loan only up to rounding, B's is negative, and C's is ample.
	sheets := riskkit.Sheets(text("bank,external_assets,external_liabilities\nA,0.7,0.7\nB,1,9\nC,9,1\nD,9,1\n"))
	got := must(riskkit.Impact(t.Context(), riskkit.Paper(), loans("A,D,0.3\nB,D,0.1\nC,D,1\n"), sheets))
	agree(t, "susceptibility", floats(got, "susceptibility"), []float64{1, 1, 0, 0})
	if notes := strings.Join(got.Notes(), " "); !strings.Contains(notes, `ruin them: "B"`) {
		t.Errorf("notes %q", notes)
	}
}

func ExampleImpact() {
	// C's failure would ruin B, whose failure would ruin A.
	chain, _ := riskkit.FromLoans([]riskkit.Loan{{Lender: "A", Borrower: "B", Amount: 1}, {Lender: "B", Borrower: "C", Amount: 1}})
	measures, _ := riskkit.Impact(context.Background(), riskkit.Paper(), chain)
	fmt.Println(measures.Floats("susceptibility"))
	fmt.Println(measures.Floats("diffusion"))
	// Output:
	// [1.5 1 0] <nil>
	// [0 1.5 1.5] <nil>
}
