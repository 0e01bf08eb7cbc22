package main

import "fmt"

func simulate(format string, args ...any) cost {
	return measure(*riskkit, flags("simulate "+format, args...)...)
}

// againstIgraph compares the work alone. The baseline reports its time without
// Python's start-up, so riskkit's, the time to print its version, is taken off too.
func againstIgraph(string) {
	fmt.Println("N = 500, z = 8: microseconds for each shock, and the ratio")
	for _, work := range []struct {
		shock                string
		theirs, ours, shocks int // networks, and shocks on each
	}{{"random", 10_000, 10_000, 1}, {"all", 100, 10_000, 500}} {
		for _, network := range []string{"er", "ba"} {
			for workers := 1; workers <= 2; workers++ {
				const format = "--network %s --shock %s --workers %d --trials %d"
				t := medians(func() float64 {
					seconds := lastNumber(measurePython(1, append([]string{*baseline}, flags(format, network, work.shock, workers, work.theirs)...)...).output)
					return 1e6 * seconds / float64(work.theirs*work.shocks)
				}, func() float64 {
					return simulate(format, network, work.shock, workers, work.ours).seconds
				}, func() float64 { return measure(*riskkit, "--version").seconds })
				perShock := 1e6 / float64(work.ours*work.shocks)
				ours := (t[1] - t[2]) * perShock
				fmt.Printf("  %-6s %s, %d workers: baseline %6.1f, riskkit %6.3f, %3.0f times (%3.0f with its start-up of %.0f ms)\n",
					work.shock, network, workers, t[0], ours, t[0]/ours, t[0]/(t[1]*perShock), 1000*t[2])
			}
		}
	}
}

func scaling(string) {
	fmt.Println("Two workers against one")
	for _, work := range []string{"--trials 200000", "--trials 10000 --shock all"} {
		t := medians(func() float64 { return simulate("%s --workers 1", work).seconds }, func() float64 { return simulate("%s --workers 2", work).seconds })
		fmt.Printf("  %-28s %.2f times\n", work, t[0]/t[1])
	}
	fmt.Println("\nEvery bank shocked, z = 8, one worker: nanoseconds for each shock, with drawing the network, less start-up")
	const shocks = 2_000_000
	for _, network := range []string{"er", "ba"} {
		timings := []func() float64{func() float64 { return measure(*riskkit, "--version").seconds }}
		for size := 1000; size <= 1_000_000; size *= 10 {
			timings = append(timings, func() float64 {
				return simulate("--network %s --size %d --trials %d --shock all --workers 1", network, size, shocks/size).seconds
			})
		}
		t := medians(timings...)
		startUp, t := t[0], t[1:]
		for i := range t {
			t[i] = 1e9 * (t[i] - startUp) / shocks
		}
		fmt.Printf("  %s, N = 1e3 to 1e6: %.0f, %.1f times\n", network, t, t[len(t)-1]/t[0])
	}
}

func memory(string) {
	fmt.Println("Two workers")
	for _, work := range []string{"--trials 10000", "--trials 1000000", "--size 1000000 --trials 1 --shock all", "--size 1000000 --trials 1 --shock all --network ba"} {
		c := simulate("%s --workers 2", work)
		fmt.Printf("  simulate %-52s %5.1f s %5.0f MB\n", work, c.seconds, c.megabytes)
	}
}
