package riskkit_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/model"
	"example.com/systemicrisk/riskkit/show"
	"example.com/systemicrisk/riskkit/theory"
)

// chain is three banks: Cedar has lent to Birch, and Birch to Alder.
func chain() *riskkit.Network {
	return show.Must(riskkit.ReadNetwork(riskkit.Source{Reader: strings.NewReader("lender,borrower,amount\nBirch,Alder,10\nCedar,Birch,5\n")}))
}

func ExampleReadNetwork() {
	matrix := strings.NewReader(";A;B\nA;0;1.200,5\nB;n/a;0\n")
	show.Table(show.Must(riskkit.ReadNetwork(riskkit.Source{Path: "claims.csv", Reader: matrix, Rows: "lend"})).Loans())
	// Output:
	// lender  borrower  amount
	// A       B         1200.5
	// Note: claims.csv, line 3: read 1 blank or n/a cell as no loan.
}

func ExampleGenerate() {
	show.Table(show.Must(riskkit.Generate(riskkit.CayleyTree(53, 4))).Degrees())
	// Output:
	// degree  count  probability
	//      1     36      0.67925
	//      4     17      0.32075
}

func ExampleRewire() {
	net := show.Must(riskkit.Generate(riskkit.ErdosRenyi(1000, 6)))
	rewired := show.Must(riskkit.Rewire(context.Background(), net, -0.3))
	fmt.Printf("%.2f\n", show.Must(rewired.Summary().Float("assortativity", 0)))
	// Output: -0.30
}

func ExampleClear() {
	cleared := show.Must(riskkit.Clear(context.Background(), riskkit.Paper(), chain(), riskkit.Fail("Alder")))
	show.Table(cleared.Select("bank", "owed", "repaid", "failed", "distance"))
	// Output:
	// bank   owed  repaid  failed  distance
	// Alder  10.1       0  true           0
	// Birch  5.05       0  true           1
	// Cedar     0       0  true           2
}

func ExamplePayments() {
	show.Table(show.Must(riskkit.Payments(context.Background(), riskkit.Paper(), chain(), riskkit.Fail("Alder"), riskkit.Severity(0.2))))
	// Output:
	// lender  borrower  amount  owed   paid
	// Birch   Alder         10  10.1   8.16
	// Cedar   Birch          5  5.05  4.148
}

func ExampleStress() {
	stress := show.Must(riskkit.Stress(context.Background(), riskkit.Paper(), chain()))
	show.Table(stress.Arrange(frame.Sort("rank")).Select("bank", "failures", "losses", "rank", "times_failed"))
	// Output:
	// bank   failures  losses  rank  times_failed
	// Alder         2   15.15     1             0
	// Birch         1    5.05     2             1
	// Cedar         0       0     3             2
}

func ExampleCascades() {
	show.Table(show.Must(riskkit.Cascades(context.Background(), riskkit.Paper(), chain())))
	// Output:
	// shocked_bank  bank   distance
	// Alder         Birch         1
	// Alder         Cedar         2
	// Birch         Cedar         1
}

func ExampleMinLeverage() {
	tree := show.Must(riskkit.Generate(riskkit.CayleyTree(53, 4)))
	show.Table(show.Must(riskkit.MinLeverage(context.Background(), riskkit.Paper(), tree, 3)).Select("min_leverage", "shocked_bank"))
	// Output:
	// min_leverage  shocked_bank
	//      0.10842  B000
}

func ExampleCompareTheory() {
	pair := show.Must(riskkit.Generate(riskkit.CayleyTree(2, 1)))
	show.Table(show.Must(riskkit.CompareTheory(context.Background(), riskkit.Paper(), pair)))
	// Output:
	// failures  exact  meanfield  branching
	//        0      0          0          0
	//        1      1          1          1
}

func ExampleCustomModel() {
	half := riskkit.CustomModel("half", func(b model.Position) float64 {
		if b.Equity() < 0 {
			return 0.5
		}
		return 1
	})
	cleared := show.Must(riskkit.Clear(context.Background(), riskkit.Paper(), chain(), riskkit.Fail("Birch"), riskkit.Under(half)))
	show.Table(cleared.Select("bank", "debt_value", "loss"))
	// Output:
	// bank   debt_value  loss
	// Alder           1     0
	// Birch         0.5     0
	// Cedar         0.5   2.5
}

func ExampleReconstruct() {
	totals := frame.FromRows([]string{"bank", "lent", "borrowed"}, [][]any{{"A", 4, 0}, {"B", 2, 0}, {"C", 0, 3}, {"D", 0, 3}})
	show.Table(show.Must(riskkit.Reconstruct(context.Background(), riskkit.Table(totals), riskkit.MaxEntropy)).Loans())
	// Output:
	// lender  borrower  amount
	// A       C              2
	// A       D              2
	// B       C              1
	// B       D              1
	// Note: The loans are reconstructed from totals by maximum entropy. They were not observed.
}

func ExampleSimulate() {
	simulated := show.Must(riskkit.Simulate(context.Background(), riskkit.Paper(), riskkit.BarabasiAlbert(500, 8), riskkit.Trials(1000)))
	show.Table(simulated.Head(2))
	// Output:
	// failures  count  probability       low      high
	//        0     34        0.034  0.024431  0.047135
	//        1    134        0.134   0.11428   0.15652
}

func ExampleSweep() {
	sweep := show.Must(riskkit.Sweep(context.Background(), riskkit.Paper(), riskkit.ErdosRenyi(500, 8), riskkit.Vary("degree", 2, 8), riskkit.Trials(1000)))
	show.Table(sweep)
	// Output:
	// degree  mean_failures  std_error  meanfield  branching
	//      2          3.192   0.076243     1.9999     3.2125
	//      8           5.86   0.075007      5.733     5.7353
}

func ExampleMerge() {
	ctx, er := context.Background(), riskkit.ErdosRenyi(100, 4)
	folder := show.Must(os.MkdirTemp("", "shards"))
	defer func() { show.Check(os.RemoveAll(folder)) }()
	paths := []string{filepath.Join(folder, "1.shard"), filepath.Join(folder, "2.shard")}
	for i, path := range paths { // each of these could run on another machine
		show.Check(show.Must(riskkit.SimulateShard(ctx, riskkit.Paper(), er, i+1, 2, riskkit.Trials(500))).Save(path))
	}
	show.Table(show.Must(riskkit.Merge(ctx, paths...)).GroupBy().Aggregate(frame.Sum("count")))
	// Output:
	// count_sum
	//       500
}

func ExampleCriticalDegrees() {
	show.Table(show.Must(riskkit.CriticalDegrees(riskkit.Paper(), 2)))
	// Output:
	// order  critical_degree
	//     1           10.223
	//     2           2.7362
}

func ExampleMeanField() {
	show.Table(show.Must(riskkit.MeanField(riskkit.Paper(), theory.Poisson(8))).Head(2))
	// Output:
	// failures  probability
	//        0    0.0032374
	//        1      0.01856
}

func ExampleBranching() {
	show.Table(show.Must(riskkit.Branching(context.Background(), riskkit.Paper(), theory.Poisson(1))).Head(3))
	// Output:
	// failures  probability
	//        0      0.36788
	//        1      0.15057
	//        2      0.17446
	// Note: The branching theory truncated nothing.
}

func ExamplePredictMean() {
	show.Table(show.Must(riskkit.PredictMean(context.Background(), riskkit.Paper(), theory.Poisson(2))))
	// Output:
	// meanfield  branching  truncated
	//    1.9999     3.2125          0
}
