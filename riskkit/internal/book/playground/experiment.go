package playground

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"example.com/systemicrisk/riskkit"
	"example.com/systemicrisk/riskkit/theory"
)

const (
	trials = 10_000 // networks, as in the paper
	// mostPredicted is the last F that the theories give, and the end of the page's axis.
	mostPredicted = 100
)

// An experiment shocks one bank in each of many random networks.
type experiment struct {
	Network string `json:"network"` // "er" or "ba"
	Size    int    `json:"size"`
	Degree  int    `json:"degree"`
	Params  params `json:"params"`
}

func (e experiment) ensemble() (riskkit.Ensemble, error) {
	switch e.Network {
	case "er":
		return riskkit.ErdosRenyi(e.Size, float64(e.Degree)), nil
	case "ba":
		return riskkit.BarabasiAlbert(e.Size, e.Degree), nil
	}
	return riskkit.Ensemble{}, fmt.Errorf(`the network %q is neither "er" nor "ba"`, e.Network)
}

// A distribution is P(F) from F = 0, or else the reason why a theory cannot give it.
type distribution struct {
	Probability []float64 `json:"probability"`
	Mean        float64   `json:"mean"`
	StdError    float64   `json:"stdError"` // of a simulated mean
	Missing     string    `json:"missing"`
}

func simulate(ctx context.Context, e experiment) (d distribution, err error) {
	networks, err := e.ensemble()
	if err != nil {
		return d, err
	}
	table, err := riskkit.Simulate(ctx, riskkit.Params(e.Params), networks, riskkit.Trials(trials))
	if err != nil {
		return d, err
	}
	failures, failuresErr := table.Floats("failures")
	counts, countsErr := table.Floats("count")
	d.Probability, err = table.Floats("probability")
	mean, variance := stat.MeanVariance(failures, counts)
	d.Mean, d.StdError = mean, math.Sqrt(variance/trials)
	return d, cmp.Or(failuresErr, countsErr, err)
}

type predictions struct {
	CriticalDegree *float64     `json:"criticalDegree"`
	MeanField      distribution `json:"meanField"`
	Branching      distribution `json:"branching"`
}

func predict(ctx context.Context, e experiment) (predictions, error) {
	p := riskkit.Params(e.Params)
	networks, err := e.ensemble()
	critical, paramsErr := criticalDegree(p)
	if err = cmp.Or(err, paramsErr); err != nil {
		return predictions{}, err
	}
	probability, err := theory.MeanField(p, networks.Law(), mostPredicted)
	mean, meanErr := theory.MeanFieldMean(p, networks.Law())
	b, branchingErr := theory.Branching(ctx, p, networks.Law(), theory.Cutoffs{MaxFailures: mostPredicted})
	meanField := predicted(probability, mean, cmp.Or(err, meanErr))
	return predictions{critical, meanField, predicted(b.Probability, b.Mean, branchingErr)}, nil
}

func predicted(probability []float64, mean float64, err error) distribution {
	switch {
	case err != nil:
		return distribution{Missing: err.Error()}
	case math.IsInf(mean, 0):
		return distribution{Missing: "in an infinite network, the cascade would never end"}
	}
	return distribution{Probability: probability, Mean: mean}
}
