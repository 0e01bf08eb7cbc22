package main

import (
	"strings"
	"testing"
)

func TestCommandsOnTotals(t *testing.T) {
	const (
		totals   = "bank,lent,borrowed\nA,1,1\nB,1,1\nC,1,1\n"
		sheets   = "bank,capital\nC,5\nB,5\nA,0.3\nD,1\nE,1\nF,1\n"
		six      = "../../testdata/bayesian/totals.csv"
		measures = "bank,worst_five,mean_failures,failures_low,failures_high,max_entropy_failures,min_density_failures,"
	)
	for _, c := range []struct {
		line, stdin string
		status      int
		want        string // starts the output, or is part of the error
	}{
		{"reconstruct --banks - --method bayesian --prior size --link-probability 0.9 --mean-loan 2 --workers 1", totals, 0, "lender,borrower,amount\nA,"},
		{"reconstruct --banks - --posterior --samples 8 --link-probability 1", totals, 0, "lender,borrower,probability,mean_amount\nA,B,1,0."},
		{"reconstruct --banks " + six + " --known - --method min-density", "lender,borrower,amount\nA,B,4.03\n", 0, "lender,borrower,amount\nA,B,4.03\nB,"},
		{"reconstruct --banks - --borrowed-as-lent", "bank,lent\nA,2\nB,2\n", 0, "lender,borrower,amount\nA,B,2\nB,A,2\n"},
		{"uncertainty --banks - --samples 8", totals, 0, measures + "mean_losses,"},
		{"uncertainty --totals " + six + " --banks - --model debtrank --samples 8", sheets, 0, measures + "mean_debtrank,"},
		{"impact --loans -", tiny, 0, "bank,susceptibility,diffusion,diffusion_start,diffusion_intermediate\nA,"},
		{"impact --loans - --summary --leverage 0.9", tiny, 0, "fluidity\n0\n"},
		{"reconstruct --banks - --method min-density --posterior", totals, 2, "--posterior does not apply without --method bayesian"},
		{"reconstruct --banks - --link-probability 0.2", totals, 2, "--link-probability does not apply"},
		{"reconstruct --banks - --method bayesian --samples 8", totals, 2, "--samples does not apply without --posterior"},
		{"reconstruct --banks - --posterior --format graphml", totals, 2, "--format does not apply"},
		{"uncertainty --samples 8", "", 2, "--banks FILE is needed"},
		{"uncertainty --banks -", "bank,lent,borrowed\nA,5,5\nB,1,1\n", 1, "infeasible"},
	} {
		status, stdout, stderr := call(t.Context(), c.line, c.stdin)
		if status != c.status || status == 0 && !strings.HasPrefix(stdout, c.want) || status != 0 && !strings.Contains(stderr, c.want) {
			t.Errorf("%s: status %d, want %d and %q\n%s%s", c.line, status, c.status, c.want, stdout, stderr)
		}
	}
}
