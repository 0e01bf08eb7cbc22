package riskkit

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"example.com/systemicrisk/riskkit/frame"
	"example.com/systemicrisk/riskkit/internal/base/note"
)

// Outcome sums up a table from [Clear] in one row:
//
//	failures  F, the failed banks other than those shocked
//	defaults  the banks, other than those shocked, that miss a payment
//	losses    on all interbank loans
func Outcome(cleared *frame.Frame) *frame.Frame {
	others := cleared.Where("shocked", false)
	failed, defaulted := others.Where("failed", true), others.Where("defaulted", true)
	losses, err := cleared.Floats("loss")
	if err = cmp.Or(failed.Err(), defaulted.Err(), err); err != nil {
		return frame.Failed(err)
	}
	return note.On(frame.Record("failures", failed.Len(), "defaults", defaulted.Len(), "losses", floats.Sum(losses)), note.Of(cleared)...)
}
