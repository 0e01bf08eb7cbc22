package riskkit_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/theory"
)

func TestWorkersDoNotChangeResults(t *testing.T) {
	for size, trials := range map[int]int{100: 200, 20_000: 2} { // the second size shares each network among the workers
		run := func(workers int, seed uint64) string {
			last := 0
			f := must(riskkit.Simulate(t.Context(), riskkit.Paper(), riskkit.BarabasiAlbert(size, 4), riskkit.Trials(trials), riskkit.Shocking(riskkit.EveryBank),
				riskkit.Workers(workers), riskkit.Seed(seed), riskkit.Progress(func(done, total int) {
					if done <= last || total != size*trials {
						t.Errorf("progress %d of %d after %d", done, total, last)
					}
					last = done
				})))
			within(t, "final progress", float64(last), float64(size*trials), 0)
			return csvOf(f)
		}
		if one := run(1, 1); one != run(2, 1) || one != run(7, 1) || one == run(1, 2) {
			t.Errorf("N = %d: the result depends on the workers, or not on the seed", size)
		}
	}
}

func saveShards(t *testing.T, count int, run func(index int) (riskkit.Shard, error)) (paths []string) {
	t.Helper()
	folder := t.TempDir()
	for index := 1; index <= count; index++ {
		paths = append(paths, filepath.Join(folder, fmt.Sprint(index, ".shard")))
		if err := must(run(index)).Save(paths[index-1]); err != nil {
			t.Fatal(err)
		}
	}
	return paths
}

func TestMergeGivesTheUnshardedBytes(t *testing.T) {
	ctx, p, axis := t.Context(), riskkit.Paper(), riskkit.Vary("leverage", 0.01, 0.03)
	options := []riskkit.Option{riskkit.Trials(11), riskkit.Shocking(riskkit.EveryBank), riskkit.Seed(1<<64 - 1)}
	for _, e := range []riskkit.Ensemble{riskkit.ErdosRenyi(50, 2.5).Directed(), riskkit.Configuration(60, theory.PowerLaw(2.5, 1, 0))} {
		for _, count := range []int{1, 4, 13} { // 13 leaves some shards empty
			paths := saveShards(t, count, func(i int) (riskkit.Shard, error) { return riskkit.SimulateShard(ctx, p, e, i, count, options...) })
			slices.Reverse(paths)
			if csvOf(must(riskkit.Merge(ctx, paths...))) != csvOf(must(riskkit.Simulate(ctx, p, e, options...))) {
				t.Errorf("%d shards of a simulation differ from the whole", count)
			}
			paths = saveShards(t, count, func(i int) (riskkit.Shard, error) { return riskkit.SweepShard(ctx, p, e, axis, i, count, options...) })
			if csvOf(must(riskkit.Merge(ctx, paths...))) != csvOf(must(riskkit.Sweep(ctx, p, e, axis, options...))) {
				t.Errorf("%d shards of a sweep differ from the whole", count)
			}
		}
	}
}

func TestMergeRefusals(t *testing.T) {
	shards := func(seed uint64) []string {
		return saveShards(t, 5, func(i int) (riskkit.Shard, error) {
			return riskkit.SimulateShard(t.Context(), riskkit.Paper(), riskkit.ErdosRenyi(20, 2), i, 5, riskkit.Trials(50), riskkit.Seed(seed))
		})
	}
	own, foreign := shards(1), shards(2)
	merge := func(paths ...string) error { return errorOf(riskkit.Merge(t.Context(), paths...)) }
	wantError(t, merge(own[0], own[3]), "to run again: 2-3,5")
	wantError(t, merge(append(own[:5:5], own[1])...), "shard 2 is repeated", "no shard needs to run again")
	wantError(t, merge(foreign[0], own[1], own[2], own[3], own[4]), foreign[0]+" is from another experiment", "seed", "to run again: 1")
	wantError(t, merge(own[0], own[1], own[2], own[3], "absent.shard"), "absent.shard cannot be read", "to run again: 5")

	whole := string(must(os.ReadFile(own[2])))
	broken := map[string]string{
		strings.Replace(whole, `"seed":"1"`, `"seed":"2"`, 1):   "cut short or damaged",
		strings.Replace(whole, `"version":1`, `"version":9`, 1): "version 9",
		"failures,count\n": "not a riskkit shard",
	}
	for length := range len(whole) - 1 {
		if length%16 == 0 || !testing.Short() {
			broken[whole[:length]] = "cut short or damaged"
		}
	}
	for content, want := range broken {
		if err := os.WriteFile(own[2], []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
		wantError(t, merge(own...), want, "to run again: 3")
	}
}

func TestShardsOfTheExtensions(t *testing.T) {
	ctx, p, e := t.Context(), riskkit.Paper(), riskkit.ErdosRenyi(30, 3)
	shards := func(exponent float64, shocked int) []string {
		return saveShards(t, 2, func(i int) (riskkit.Shard, error) {
			return riskkit.SimulateShard(ctx, p, e.WithLoanExponent(exponent), i, 2, riskkit.Trials(9), riskkit.Shocked(shocked))
		})
	}
	all := [][]string{shards(0, 1), shards(0, 2), shards(0, 3), shards(0.5, 1), shards(1, 1), shards(1, 2)}
	for i, own := range all {
		for j, other := range all {
			if _, err := riskkit.Merge(ctx, own[0], other[1]); (err == nil) != (i == j) {
				t.Errorf("experiments %d and %d: %v", i, j, err)
			}
		}
		// An older riskkit ignores fields that it does not know, but not a later version.
		if version := fmt.Sprintf(`"version":%d`, min(i+1, 2)); !strings.Contains(string(must(os.ReadFile(own[0]))), version) {
			t.Errorf("experiment %d does not have %s", i, version)
		}
	}
	wantError(t, errorOf(riskkit.Merge(ctx, all[0][0], all[5][1])), "differs in loan_exponent, shocked")
	must(riskkit.Merge(ctx, all[0][0], shards(math.Copysign(0, -1), 1)[1]))

	axis := riskkit.Vary("loan_exponent", 0, 0.5)
	paths := saveShards(t, 3, func(i int) (riskkit.Shard, error) {
		return riskkit.SweepShard(ctx, p, e, axis, i, 3, riskkit.Trials(9))
	})
	if csvOf(must(riskkit.Merge(ctx, paths...))) != csvOf(must(riskkit.Sweep(ctx, p, e, axis, riskkit.Trials(9)))) || !strings.Contains(string(must(os.ReadFile(paths[0]))), `"version":2`) {
		t.Error("the shards of a sweep of θ differ from the whole, or are not of version 2")
	}
}

// Stored shards must go on merging, also with shards that are run again today,
// which have the very same bytes.
func TestStoredShards(t *testing.T) {
	ctx, p, trials := t.Context(), riskkit.Paper(), riskkit.Trials(100)
	for name, again := range map[string]func(int) (riskkit.Shard, error){
		"v1/simulate": func(i int) (riskkit.Shard, error) {
			return riskkit.SimulateShard(ctx, p, riskkit.ErdosRenyi(50, 4), i, 2, trials)
		},
		"v1/sweep": func(i int) (riskkit.Shard, error) {
			return riskkit.SweepShard(ctx, p, riskkit.BarabasiAlbert(50, 4), riskkit.Vary("degree", 2, 4), i, 2, trials, riskkit.Shocking(riskkit.EveryBank))
		},
		"v2/simulate": func(i int) (riskkit.Shard, error) {
			return riskkit.SimulateShard(ctx, p, riskkit.ErdosRenyi(50, 4).WithLoanExponent(0.5), i, 2, trials, riskkit.Shocked(3))
		},
		"v2/sweep": func(i int) (riskkit.Shard, error) {
			return riskkit.SweepShard(ctx, p, riskkit.BarabasiAlbert(50, 4), riskkit.Vary("shocked", 1, 2), i, 2, trials)
		},
		"v3/sweep": func(i int) (riskkit.Shard, error) {
			return riskkit.SweepShard(ctx, p, riskkit.BarabasiAlbert(50, 8), riskkit.Vary("degree", 2, 4), i, 2, trials, riskkit.Finite())
		},
	} {
		stem, want := filepath.Join("testdata", "shards", name), table("shards", name+".csv")
		if !bytes.Equal(must(os.ReadFile(stem+"-2.shard")), must(os.ReadFile(saveShards(t, 2, again)[1]))) {
			t.Errorf("%s: the shard has changed", name)
		}
		got := must(riskkit.Merge(ctx, stem+"-1.shard", stem+"-2.shard"))
		for _, column := range want.Names() {
			present := func(r frame.Row) bool { return !math.IsNaN(r.Float(column)) }
			agree(t, name+" "+column, floats(got.Filter(present), column), floats(want.Filter(present), column))
		}
	}
}
