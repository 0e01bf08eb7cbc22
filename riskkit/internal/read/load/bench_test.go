package load

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

func timeReading(b *testing.B, content string) time.Duration {
	b.Helper()
	start := time.Now()
	if _, err := Network(from(content, choices{Rows: "lend"})); err != nil {
		b.Fatal(err)
	}
	return time.Since(start)
}

// randomList has ten loans for each bank, in no order.
func randomList(loans int) string {
	var list strings.Builder
	list.WriteString("lender,borrower,amount\n")
	random := rand.New(rand.NewPCG(1, 1))
	for range loans {
		fmt.Fprintf(&list, "L%d,B%d,%.2f\n", random.IntN(loans/20), random.IntN(loans/20), 1000*random.Float64())
	}
	return list.String()
}

func BenchmarkTenTimesTheLoans(b *testing.B) {
	small, large := randomList(1_000_000), randomList(10_000_000)
	var first, second time.Duration
	for b.Loop() {
		first, second = first+timeReading(b, small), second+timeReading(b, large)
	}
	b.ReportMetric(float64(second)/float64(first), "times-as-long")
}

func BenchmarkAllLendToAll(b *testing.B) {
	const banks = 2000
	var list, matrix strings.Builder
	list.WriteString("lender,borrower,amount\n")
	random := rand.New(rand.NewPCG(1, 1))
	for i := range banks {
		for j := range banks {
			amount := "0"
			if i != j {
				amount = fmt.Sprintf("%.6g", random.ExpFloat64())
				fmt.Fprintf(&list, "B%d,B%d,%s\n", i, j, amount)
			}
			matrix.WriteString(amount + " ")
		}
		matrix.WriteString("\n")
	}
	for name, content := range map[string]string{"list": list.String(), "matrix": matrix.String()} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				timeReading(b, content)
			}
		})
	}
}
