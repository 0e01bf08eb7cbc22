//go:build long

package reconstruct

import "testing"

func TestPosteriorIsCalibratedInFull(t *testing.T) { posteriorIsCalibrated(t, true) }

func TestEveryMoveKeepsThePosteriorInFull(t *testing.T) { everyMoveKeepsThePosterior(t, 100_000) }
