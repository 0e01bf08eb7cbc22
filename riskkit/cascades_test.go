package riskkit_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/memory"
)

// ring is a network in which each bank lends only to the next, so that under a default cascade each fells all the others.
func ring(size int) *riskkit.Network {
	var list strings.Builder
	for i := range size {
		fmt.Fprintf(&list, "B%d,B%d,1\n", i, (i+1)%size)
	}
	return loans(list.String())
}

func TestCascadesInPartsAreTheWholeTable(t *testing.T) {
	for _, c := range []struct {
		model       riskkit.Model
		rows, parts int
	}{{riskkit.DefaultCascade(0), 200 * 199, 3}, {riskkit.CreditFunding(0), 200 * 199, 3}, {riskkit.DefaultCascade(1), 0, 1}} {
		whole := must(riskkit.Cascades(t.Context(), riskkit.Paper(), ring(200), riskkit.Under(c.model)))
		parts := slices.Collect(must(riskkit.CascadesInParts(t.Context(), riskkit.Paper(), ring(200), riskkit.Under(c.model))))
		if whole.Len() != c.rows || len(parts) != c.parts || csvOf(frame.Concat(parts...)) != csvOf(whole) {
			t.Errorf("%v: %d rows, and %d parts that may differ from them", c.model, whole.Len(), len(parts))
		}
	}
}

func TestCascadesStopOnceTheyOutgrowTheMemory(t *testing.T) {
	const size = 2000 // whose victims take 64 MB
	net, shocks := ring(size), 0
	defer memory.Pretend(4e6)()
	_, err := riskkit.CascadesInParts(t.Context(), riskkit.Paper(), net, riskkit.Under(riskkit.DefaultCascade(0)),
		riskkit.Workers(1), riskkit.Progress(func(done, _ int) { shocks = done }))
	if _, short := errors.AsType[*memory.ShortError](err); !short || shocks == size {
		t.Errorf("after %d shocks: %v", shocks, err)
	}
}
