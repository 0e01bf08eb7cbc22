package load

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func BenchmarkLoanList(b *testing.B) {
	const loans, banks = 1_000_000, 100_000
	var list strings.Builder
	list.WriteString("lender,borrower,amount\n")
	random := rand.New(rand.NewPCG(1, 1))
	for range loans {
		fmt.Fprintf(&list, "L%d,B%d,%.2f\n", random.IntN(banks/2), random.IntN(banks/2), 1000*random.Float64())
	}
	b.SetBytes(int64(list.Len()))
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Network(from(list.String(), choices{})); err != nil {
			b.Fatal(err)
		}
	}
}
