package parquet

import (
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/seeded"
)

func TestMain(m *testing.M) { seeded.Main(m) }

func TestFramesReadBack(t *testing.T) {
	path := filepath.Join(t.TempDir(), "f.parquet")
	rapid.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 150).Draw(t, "rows")
		missing := rapid.SliceOfN(rapid.Bool(), n+3, n+3).Draw(t, "missing")
		columns := []frame.Column{
			frame.Texts("z, a name", rapid.SliceOfN(rapid.String(), n, n).Draw(t, "texts")), frame.Ints("n", rapid.SliceOfN(rapid.Int(), n, n).Draw(t, "ints")),
			frame.Floats("x", rapid.SliceOfN(rapid.OneOf(rapid.Float64(), rapid.Just(math.Inf(1))), n, n).Draw(t, "floats")), frame.Bools("b", missing[:n]),
		}
		for j := range columns {
			columns[j] = columns[j].MissingWhere(func(i int) bool { return missing[i+j] && i%2 == 0 })
		}
		want := frame.New(columns...)
		if err := Save(path, want); err != nil {
			t.Fatal(err)
		}
		got, err := Read(path)
		if diff := cmp.Diff(want.Maps(), got.Maps()); err != nil || diff != "" || !slices.Equal(got.Names(), want.Names()) {
			t.Fatal(got.Names(), diff, err)
		}
	})
}

func TestASourceMayBeParquet(t *testing.T) {
	path := filepath.Join(t.TempDir(), "loans")
	table := frame.FromRows([]string{"lender", "borrower", "amount", "day"}, [][]any{{"007", 7, 1.234, "a"}, {"007", 8, nil, "a"}, {"B", 7, 2.0, "b"}})
	if err := Save(path, table); err != nil {
		t.Fatal(err)
	}
	loans := riskkit.File(path).Where("day", "a")
	want := path + `, line 3, column 3: the loan has no amount; write 0 if there is none; to leave out the incomplete rows, use loans.Missing = "drop" (keeps 1 of 2 rows)`
	if _, err := riskkit.ReadNetwork(loans); fmt.Sprint(err) != want {
		t.Errorf("got %v", err)
	}
	loans.Missing = "drop"
	if net, err := riskkit.ReadNetwork(loans); err != nil || fmt.Sprint(net.LoanList()) != "[{007 7 1.234}]" {
		t.Errorf("got %v, %v", net.LoanList(), err)
	}
}
