package clearing

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// A linearSystem is x = b + M·x for the free unknowns, the others being fixed.
type linearSystem struct {
	starts  []int // row i of M is entries[starts[i]:starts[i+1]]
	entries []entry
	b, x    []float64
	free    []bool
	dense   []float64
	pivots  []int
}

type entry struct {
	column int
	value  float64
}

const (
	denseIsFaster  = 200  // unknowns
	denseIsAllowed = 2000 // when the sparse method stalls
	mostRestarts   = 20
)

// row returns one row of M·x. It keeps four sums, since each addition to one must wait for the last.
func (l *linearSystem) row(i int, x []float64) float64 {
	var a, b, c, d float64
	entries := l.entries[l.starts[i]:l.starts[i+1]]
	for ; len(entries) >= 4; entries = entries[4:] {
		a += entries[0].value * x[entries[0].column]
		b += entries[1].value * x[entries[1].column]
		c += entries[2].value * x[entries[2].column]
		d += entries[3].value * x[entries[3].column]
	}
	for _, e := range entries {
		a += e.value * x[e.column]
	}
	return (a + b) + (c + d)
}

func (l *linearSystem) solve(ctx context.Context) error {
	n := len(l.x)
	solved := false
	if n > denseIsFaster {
		start := slices.Clone(l.x)
		if solved = l.solveSparse(ctx, mostRestarts, 2*n); !solved {
			copy(l.x, start)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if !solved && (n > denseIsAllowed || !l.solveDense()) {
		return fmt.Errorf("clearing has not converged: %d defaulting banks owe so nearly everything "+
			"to each other that their repayments cannot be computed", n)
	}
	return nil
}

func (l *linearSystem) solveDense() bool {
	n := len(l.x)
	l.dense, l.pivots = zeroed(l.dense, n*n), zeroed(l.pivots, n)
	for i := range n {
		l.dense[i*n+i] = 1
		if l.free[i] {
			l.x[i] = l.b[i]
			for _, e := range l.entries[l.starts[i]:l.starts[i+1]] {
				l.dense[i*n+e.column] -= e.value
			}
		}
	}
	a := blas64.General{Rows: n, Cols: n, Stride: n, Data: l.dense}
	if !lapack64.Getrf(a, l.pivots) {
		return false
	}
	lapack64.Getrs(blas.NoTrans, a, blas64.General{Rows: n, Cols: 1, Stride: 1, Data: l.x}, l.pivots)
	return !floats.HasNaN(l.x)
}

// change sets out to what a Gauss–Seidel sweep there and back would add to x,
// with b scaled by weight. One way only, BiCGSTAB diverges on long rings.
func (l *linearSystem) change(out, x []float64, weight float64) {
	copy(out, x)
	for step := range 2 * len(out) {
		if i := min(step, 2*len(out)-1-step); l.free[i] {
			out[i] = weight*l.b[i] + l.row(i, out)
		}
	}
	floats.Sub(out, x)
}

// solveSparse is BiCGSTAB (van der Vorst 1992), preconditioned by a
// Gauss–Seidel sweep and restarted from the true residual. It succeeds only
// with a residual at the level of rounding.
func (l *linearSystem) solveSparse(ctx context.Context, restarts, steps int) bool {
	const rounding = 16 * Negligible
	n := len(l.x)
	vector := func() []float64 { return make([]float64, n) }
	r, shadow, p, v, t := vector(), vector(), vector(), vector(), vector()
	size := func(x []float64) float64 { return floats.Norm(x, math.Inf(1)) }
	apply := func(out, x []float64) {
		l.change(out, x, 0)
		floats.Scale(-1, out)
	}
	for restart := range restarts {
		l.change(r, l.x, 1)
		if restart > 0 && !floats.HasNaN(r) && size(r) <= rounding {
			return true
		}
		copy(shadow, r)
		copy(p, r)
		for step := 0; step < steps && size(r) > Negligible/100 && ctx.Err() == nil; step++ {
			apply(v, p)
			rho := floats.Dot(shadow, r)
			alpha := rho / floats.Dot(shadow, v)
			if !usable(alpha) {
				break
			}
			floats.AddScaled(l.x, alpha, p)
			floats.AddScaled(r, -alpha, v)
			apply(t, r)
			omega := floats.Dot(t, r) / floats.Dot(t, t)
			if !usable(omega) {
				break
			}
			floats.AddScaled(l.x, omega, r)
			floats.AddScaled(r, -omega, t)
			floats.AddScaled(p, -omega, v)
			floats.AddScaledTo(p, r, floats.Dot(shadow, r)/rho*alpha/omega, p)
		}
	}
	return false
}

func usable(x float64) bool { return x != 0 && !math.IsNaN(x) && !math.IsInf(x, 0) }
