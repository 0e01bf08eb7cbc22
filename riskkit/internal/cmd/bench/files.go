package main

import (
	"bufio"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"

	"example.com/systemicrisk/riskkit/internal/base/atomicfile"
)

func files(folder string) {
	fmt.Println("Two workers")
	path := filepath.Join(folder, "loans.csv")
	for _, loans := range []int{1_000_000, 10_000_000} {
		check(atomicfile.Write(path, func(w io.Writer) error { return randomLoans(w, loans) }))
		c := measure(*riskkit, "describe", "--loans", path, "--out", os.DevNull)
		fmt.Printf("  describe, %8d weighted loans        %5.1f s %5.0f MB\n", loans, c.seconds, c.megabytes)
	}
	measure(*riskkit, "generate", "--size", "1000000", "--out", path)
	c := measure(*riskkit, "stress", "--workers", "2", "--loans", path, "--out", os.DevNull)
	fmt.Printf("  stress, 1,000,000 banks with z = 8       %5.1f s %5.0f MB\n", c.seconds, c.megabytes)
}

// randomLoans writes ten loans for each bank, in no order.
func randomLoans(w io.Writer, loans int) error {
	out, random, banks := bufio.NewWriter(w), rand.New(rand.NewPCG(1, 1)), loans/10
	_, _ = out.WriteString("lender,borrower,amount\n") // Flush reports any error
	for range loans {
		lender := random.IntN(banks)
		_, _ = fmt.Fprintf(out, "B%d,B%d,%.2f\n", lender, (lender+1+random.IntN(banks-1))%banks, 1+1000*random.Float64())
	}
	return out.Flush()
}
