package main

import (
	"bytes"
	"context"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

const (
	files  = " --loans ../../../data/synthetic/loans.csv --banks ../../../data/synthetic/banks.csv"
	tiny   = "lender,borrower,amount\nA,B,1\nB,A,1\nB,C,1\n"
	sheets = ",lent,borrowed,liquid_assets,illiquid_assets,senior_liabilities,capital"
)

func call(ctx context.Context, line, stdin string) (status int, stdout, stderr string) {
	var out, errs bytes.Buffer
	status = execute(ctx, strings.Fields(line), strings.NewReader(stdin), &out, &errs)
	return status, out.String(), errs.String()
}

// Scripts depend on these commands, flags and columns. Columns may be added at the end.
func TestCommandsAndColumns(t *testing.T) {
	const indices = ",contagion_index,vulnerability_index,failed_assets"
	for line, start := range map[string]string{
		"critical --orders 1 --external-rate 1.25 --interbank-rate 1 --liquidity 0 --leverage 0": "order,critical_degree\n1,4\n",
		"predict --network cayley --degree 2 --max-failures 2":                                   "failures,probability\n0,0\n1,0\n2,1\n",
		"predict --network cayley --degree 2 --max-failures 4 --method branching":                "failures,probability\n0,0\n1,0\n2,0\n3,0\n4,1\n",
		"predict --network cayley --degree 2 --mean":                                             "meanfield,branching,truncated\n2,4,0\n",
		"predict --network cayley --degree 2 --by-distance":                                      "distance,mean_failures\n1,2\n2,2\n",
		"predict --network power-law --exponent 2.5 --min-degree 11 --max-failures 0":            "failures,probability\n0,1\n",
		"predict --loans - --mean":                                                               "meanfield,branching,truncated\n1.333",
		"generate --network cayley --size 3 --degree 2":                                          "lender,borrower,amount\nB000,B001,1\nB000,B002,1\nB001,B000,1\n",
		"generate --network ba --size 200 --degree 4 --seed 2 --assortativity -0.2":              "lender,borrower,amount\n",
		"simulate --network cayley --size 17 --degree 4 --shock hub --trials 2 --workers 1":      "failures,count,probability,low,high\n0,0,0,",
		"simulate --size 2 --degree 1 --directed --shock all --trials 3 --mean":                  "networks,shocks,mean_failures,std_error\n3,6,1,0\n",
		"sweep --size 3 --degrees 0,2 --trials 2":                                                "degree,mean_failures,std_error,meanfield,branching\n0,0,0,0,0\n2,2,0,",
		"sweep --vary external-rate --values 1 --leverage 0 --size 3 --degree 2 --trials 2":      "external_rate,mean_failures,std_error,meanfield,branching\n1,2,0,,\n",
		"describe --loans -":                    "bank,lent,borrowed,debtors,creditors,degree\nA,1,1,1,1,1\nB,2,1,2,1,2\nC,0,1,0,1,1\n",
		"describe --summary" + files:            "banks,loans,total_amount,mean_degree,max_degree,assortativity\n60,",
		"clear --loans - --bank A --bank C":     "bank,owed,repaid,debt_value,net_worth,defaulted,failed,status,shocked,distance,loss" + sheets + "\nA,1.01,0,0,",
		"clear --loans - --bank C --payments":   "lender,borrower,amount,owed,paid\nA,B,1,1.01,0",
		"stress --loans - --ranked":             "bank,failures,losses,rank,times_failed" + indices + "\nC,2,",
		"stress --model debtrank" + files:       "bank,failures,debtrank,losses,rank,times_failed" + indices + "\nCore 1,",
		"stress --target-failures 1" + files:    "bank,failures,losses,rank,times_failed,min_leverage" + indices + "\n",
		"cascades --loans -":                    "shocked_bank,bank,distance\nA,B,1\nB,A,1\nC,B,1\nC,A,2\n",
		"min-leverage --loans - --severity 0.5": "target_failures,min_leverage,shocked_bank,added_capital\n0,",
		"compare-theory --loans -":              "failures,exact,meanfield,branching\n0,0,",
		"stress --model rogers-veraart --external-recovery 0.5 --interbank-recovery 0.7" + files: "bank,failures,losses",
		"stress --loans - --model black-cox --recovery 0.6 --volatility 0.01":                    "bank,failures,losses",
	} {
		if status, out, errs := call(t.Context(), line, tiny); status != 0 || !strings.HasPrefix(out, start) {
			t.Errorf("%s: status %d, output %.300q, %s", line, status, out, errs)
		}
	}
}

func TestNotes(t *testing.T) {
	for line, want := range map[string]string{
		"critical --external-rate 2": "rates are gross", "stress --leverage 0.2" + files: "only fill in",
		"clear --loans - --bank C --external-rate 0.9": "without any shock", "cascades --loans - --external-rate 0.9": "without any shock",
		"generate --degree 0 --size 5": "leaves out: 5 of 5", "predict --network ba --max-failures 3": "lies beyond F = 3",
	} {
		if status, _, errs := call(t.Context(), line, tiny); status != 0 || !strings.Contains(errs, want) {
			t.Errorf("%s: status %d, notes %q", line, status, errs)
		}
	}
}

func TestPipelines(t *testing.T) {
	_, totals, _ := call(t.Context(), "describe --loans -", "lender,borrower,amount\n=A1,007,2\n")
	for _, method := range []string{"max-entropy", "min-density"} {
		_, out, notes := call(t.Context(), "reconstruct --banks - --method "+method, totals)
		if out != "lender,borrower,amount\n'=A1,\"007\",2\n" || !strings.Contains(notes, "reconstructed") {
			t.Errorf("%s: %q, with notes %q", method, out, notes)
		}
	}
	_, out, _ := call(t.Context(), "clear --losses - --model eisenberg-noe"+files, "bank,external_asset_loss\nCore 1,1\n")
	if !strings.Contains(out, "false,false,full,true,0,") {
		t.Errorf("a small loss gave %.400q", out)
	}
	folder := t.TempDir()
	for _, run := range []string{"simulate --size 40 --trials 9", "sweep --size 40 --degrees 2,4 --trials 9"} {
		one, two := filepath.Join(folder, "1"), filepath.Join(folder, "2")
		call(t.Context(), run+" --shard 1/2 --out "+one, "")
		_, shard, _ := call(t.Context(), run+" --shard 2/2", "")
		if err := os.WriteFile(two, []byte(shard), 0o600); err != nil {
			t.Fatal(err)
		}
		_, whole, _ := call(t.Context(), run, "")
		if _, merged, errs := call(t.Context(), "merge "+two+" "+one, ""); merged != whole || whole == "" {
			t.Errorf("%s: merged %q, whole %q, %s", run, merged, whole, errs)
		}
	}
}

func TestErrorsAreOneLineWithTheRightStatus(t *testing.T) {
	kept := filepath.Join(t.TempDir(), "kept.csv")
	if err := os.WriteFile(kept, []byte(tiny), 0o600); err != nil {
		t.Fatal(err)
	}
	for status, cases := range map[int]map[string]string{
		exitBadInput: {
			"critical --liquidity 1": "f = 1", "critical --leverage NaN": "NaN", "simulate --degree -1 --out " + kept: "z = -1", "generate --network ba --degree 3": "z = 3",
			"generate --network ba --degree 2.5": "z = 2.5", "simulate --size 8": "z = 8", "predict --network ba --degree 7": "z = 7", "predict --degree -2": "z = -2",
			"clear --loans - --bank Z": `"Z"`, "stress --loans absent.csv": "absent.csv", "merge " + kept: "not a riskkit shard", "run " + kept: "not a notebook",
			"predict --method branching --external-rate 1 --leverage 0": "intractable", "critical --out " + kept + "/x": "cannot write",
		},
		exitBadUsage: {
			"stres": "stress", "critical --nope": "--nope", "critical extra": "extra", "simulate --trials x": `"x"`, "simulate --shard 0/2": "I/N",
			"stress": "--loans", "clear --loans -": "--bank", "sweep": "--degrees", "stress --loans - --model debtrnk": "debtrank-single-hit",
			"stress --loans - --recovery 0.4": "--recovery", "stress --loans - --banks -": "standard input", "describe --loans " + kept + " --out " + kept: "would replace",
		},
	} {
		for line, want := range cases {
			got, out, errs := call(t.Context(), line, tiny)
			if got != status || out != "" || !strings.Contains(errs, want) || strings.Count(errs, "\n") != 1 {
				t.Errorf("%s: status %d, output %q, error %q; want status %d and %q", line, got, out, errs, status, want)
			}
		}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if status, _, _ := call(ctx, "simulate --out "+kept, ""); status != exitInterrupted {
		t.Errorf("status %d after an interrupt", status)
	}
	if data, _ := os.ReadFile(kept); string(data) != tiny {
		t.Errorf("a failed command changed its output file to %q", data)
	}
}
