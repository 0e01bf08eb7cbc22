//go:build unix

package reconstruct

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"

	"gonum.org/v1/gonum/mat"
)

// peerScript reads a matrix, and writes the draws of several chains that start from it, then the seconds that their steps took.
const peerScript = `
library(systemicrisk); set.seed(1)
a <- as.numeric(commandArgs(TRUE)); n <- a[1]
start <- matrix(readBin(file("stdin", "rb"), "double", n * n), n); out <- file("/dev/stdout", "wb", raw = TRUE)
p <- matrix(a[2], n, n); diag(p) <- 0; rate <- matrix(1, n, n); spent <- 0
for (chain in seq_len(a[3])) {
	x <- cloneMatrix(start)
	for (draw in seq_len(a[4])) {
		spent <- spent + system.time(GibbsSteps_kcycle(x, rate, p, a[5]), gcFirst = FALSE)[["user.self"]]
		writeBin(as.vector(x), out)
	}
}
writeBin(spent, out); close(out)`

// BenchmarkEffectiveSamples counts effective samples a second of CPU time, for
// the quantity that mixes worst, beside the R package systemicrisk if that is
// installed. Both are judged alike, on as many draws. Our time includes start,
// burn-in and diagnostics. The peer starts from the true network, so needs no
// burn-in, and only its steps are timed.
func BenchmarkEffectiveSamples(b *testing.B) {
	const samples = Chains * pilotDraws
	for _, c := range []struct {
		banks        int
		probability  float64
		peerThinning int // for an autocorrelation time of a few draws, so that no steps are wasted
	}{{50, 0.5, 30_000}, {50, 0.2, 200_000}, {200, 0.5, 500_000}} {
		b.Run(fmt.Sprintf("banks=%d,p=%v", c.banks, c.probability), func(b *testing.B) {
			random := seed(1)
			truth := matrix(c.banks, func(int, int) float64 { return exists(c.probability-random.Float64()) * random.ExpFloat64() })
			var s *Sampler
			before := cpuSeconds()
			for b.Loop() {
				s = must(hide(truth).Bayesian(b.Context(), Prior{Probability: c.probability, Mean: 1}, seed(1), 1, nil))
				must(s, s.Sample(b.Context(), samples, func() func(context.Context, Draw) error { return ignore }))
			}
			ours := s.EffectiveSamples() * float64(b.N) / (cpuSeconds() - before)
			b.ReportMetric(ours, "ours/s")
			if exec.CommandContext(b.Context(), "Rscript", "-e", "library(systemicrisk)").Run() != nil {
				return
			}
			lag, seconds := runPeer(b, s.watch, truth, c.probability, c.peerThinning)
			peer := samples / lag / seconds
			b.ReportMetric(peer, "peer/s")
			b.ReportMetric(lag, "peer-lag")
			b.ReportMetric(ours/peer, "ratio")
		})
	}
}

func cpuSeconds() float64 {
	var usage syscall.Rusage
	return float64(must(&usage, syscall.Getrusage(syscall.RUSAGE_SELF, &usage)).Utime.Nano()) / 1e9
}

func runPeer(b *testing.B, w *watch, start *mat.Dense, probability float64, thinning int) (lag, seconds float64) {
	script := filepath.Join(b.TempDir(), "peer.R")
	must(script, os.WriteFile(script, []byte(peerScript), 0o600))
	cmd := exec.CommandContext(b.Context(), "Rscript", script,
		fmt.Sprint(w.n), fmt.Sprint(probability), fmt.Sprint(Chains), fmt.Sprint(pilotDraws), fmt.Sprint(thinning))
	cmd.Stdin = bytes.NewReader(must(binary.Append(nil, binary.NativeEndian, start.RawMatrix().Data)))
	out := bytes.NewReader(must(cmd.Output()))
	amounts, values := make([]float64, w.n*w.n), make([]float64, w.size())
	var traces []*trace
	for range Chains {
		history := newTrace(len(values), pilotDraws)
		for range pilotDraws {
			x := newSupport(w.n)
			for pair, amount := range must(amounts, binary.Read(out, binary.NativeEndian, amounts)) {
				if amount > 0 {
					x.link(int32(pair)/w.n, w.n+int32(pair)%w.n).amount = amount / w.sum
				}
			}
			w.measure(newLedger(x), values)
			history.add(values)
		}
		traces = append(traces, history)
	}
	if err := binary.Read(out, binary.NativeEndian, &seconds); err != nil {
		b.Fatal(err)
	}
	return judge(traces).lag, seconds
}
