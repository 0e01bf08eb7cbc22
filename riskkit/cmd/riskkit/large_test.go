package main

import (
	"bytes"
	"fmt"
	"os"
	"strings"
	"testing"
)

// writeLargeInputs writes synthetic files into the working folder. Each takes some megabytes once it is read.
func writeLargeInputs(t *testing.T) {
	const (
		many, few = 16_000, 362 // banks in the sparse and in the dense system
		loans     = "lender,borrower,amount,quarter\n"
	)
	write := func(name, head string, rows int, row func(i int) string, tail ...string) {
		text := bytes.NewBufferString(head)
		for i := range rows {
			text.WriteString(row(i) + "\n")
		}
		if err := os.WriteFile(name, append(text.Bytes(), strings.Join(tail, "")...), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	loan := func(lender, borrower int) string {
		return fmt.Sprintf("B%d,B%d,%d,Q%d", lender, borrower, 1+(lender+borrower)%3, 1+borrower%2)
	}
	write("sparse.csv", loans, 2*many, func(i int) string { return loan(i/2, (i/2+1+i%2*100)%many) })
	write("dense.csv", loans, few*(few-1), func(i int) string { return loan(i%few, (i%few+1+i/few)%few) })
	// The banks come in another order than in the loans, which costs a copy of the network. A tenth are fragile.
	write("sparse-banks.csv", "bank,capital,total_assets\n", many, func(i int) string {
		return fmt.Sprintf("B%d,%d,100", many-1-i, 1+4*min(1, i%10))
	})
	write("dense-banks.csv", "bank,capital,total_assets\n", few, func(i int) string {
		return fmt.Sprintf("B%d,%d,5000", few-1-i, 100+i)
	})
	// Under the cascade model, each bank of a ring brings down all the others.
	write("ring.csv", loans, few, func(i int) string { return loan(i, (i+1)%few) })
	// No shock goes beyond its own pair of banks, so even the models that follow every loss are quick.
	write("pairs.csv", loans, 400, func(i int) string { return loan(2*i, 2*i+1) })
	write("losses.csv", "bank,external_asset_loss\n", few/10, func(i int) string { return fmt.Sprintf("B%d,50", 10*i) })
	write("heavy.csv", "bank,external_asset_loss\n", few, func(i int) string { return fmt.Sprintf("B%d,500", i) })
	write("scenarios.csv", "scenario,bank,external_asset_loss\n", 100*few, func(i int) string {
		return fmt.Sprintf("S%d,B%d,0.5", i/few, i%few)
	})
	write("holdings.csv", "bank,asset,amount\n", 100*few, func(i int) string { return fmt.Sprintf("B%d,A%d,0.1", i%few, i/few) })
	write("markets.csv", "asset,depth\n", 100, func(i int) string { return fmt.Sprintf("A%d,1e6", i) })
	for name, banks := range map[string]int{"totals.csv": few, "few-totals.csv": 20} {
		write(name, "bank,lent,borrowed\n", banks, func(i int) string { return fmt.Sprintf("B%d,%d,%d", i, 10+i, 9+banks-i) })
	}
	write("matrix.csv", "", few, func(i int) string { return strings.Repeat("2,", i) + "0" + strings.Repeat(",3", few-1-i) })
	write("loans.gml", "graph [\n", many, func(i int) string { return fmt.Sprintf("edge [source %d target %d]", i, i+1) }, "]")
	write("loans.json", `{"nodes": [], "edges": [`, many, func(i int) string {
		return fmt.Sprintf(`{"source": %d, "target": %d},`, i, i+1)
	}, `{"source": 1, "target": 0}]}`)
	for _, line := range []string{
		"generate --size 3000 --degree 6 --out loans.xlsx", "generate --size 3000 --degree 6 --out loans.graphml",
		"convert --loans dense.csv --out loans.parquet", "simulate --size 100 --trials 10 --shard 1/1 --out 1.shard",
	} {
		if status, _, errs := call(t.Context(), line, ""); status != 0 {
			t.Fatalf("%s: %s", line, errs)
		}
	}
}
