package main

import (
	"fmt"
	"math"
	"os/exec"
	"regexp"
	"slices"
	"time"

	"example.com/systemicrisk/riskkit/internal/solve/kernel"
)

const matrixSide, blockSide = 2016, 96

// openBLAS prints the best rate of a product with so many columns.
const openBLAS = `
import numpy as np, sys, timeit
n, columns = int(sys.argv[1]), int(sys.argv[2])
a, b, c = np.ones((n, n)), np.ones((n, columns)), np.empty((n, columns))
print(2 * n * n * columns / min(timeit.repeat(lambda: np.matmul(a, b, out=c), number=1, repeat=3 + 2000 // columns)) / 1e9)
`

func kernels(string) {
	fmt.Printf("A matrix of %d banks, one thread, double precision: the best rate, in GFLOP/s\n", matrixSide)
	for _, k := range kernel.Available() {
		fmt.Printf("  %-28s %4d scenarios %6.1f\n", k.Name, 2*kernel.Lanes, rate(k))
	}
	if exec.Command(*python, "-c", "import numpy").Run() != nil {
		fmt.Println(" ", *python, "has no NumPy, so there is no baseline")
		return
	}
	for _, columns := range []int{2 * kernel.Lanes, matrixSide} {
		c, name := measurePython(1, "-c", openBLAS, fmt.Sprint(matrixSide), fmt.Sprint(columns)), "NumPy's BLAS"
		if core := regexp.MustCompile(`Core: (\w+)`).FindStringSubmatch(c.notes); core != nil {
			name = "OpenBLAS (" + core[1] + ")"
		}
		fmt.Printf("  %-28s %4d scenarios %6.1f\n", name, columns, lastNumber(c.output))
	}
}

// rate times the products of one sweep, in the order of the batch solver.
func rate(k kernel.Kernel) float64 {
	const block = blockSide * blockSide / kernel.Height
	matrix := slices.Repeat([]kernel.Column{{1, 1, 1, 1, 1, 1}}, matrixSide*matrixSide/kernel.Height)
	loss, steps, active := make([]kernel.Row, 2*matrixSide), slices.Repeat([]kernel.Row{{1}}, 2*matrixSide), make([]uint8, blockSide)
	for i := range active {
		active[i] = uint8(i)
	}
	best := math.Inf(1)
	for begun := time.Now(); time.Since(begun) < time.Second/2; {
		start, tiles := time.Now(), matrix
		for top := 0; top < matrixSide; top += blockSide {
			for left := 0; left < matrixSide; left, tiles = left+blockSide, tiles[block:] {
				for _, panel := range []int{0, matrixSide} {
					k.Multiply(loss[panel+top:][:blockSide], tiles[:block], steps[panel+left:][:blockSide], active)
				}
			}
		}
		best = min(best, time.Since(start).Seconds())
	}
	return 2 * matrixSide * matrixSide * 2 * kernel.Lanes / best / 1e9
}
