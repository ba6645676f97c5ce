package analysis

import (
	"context"
	"errors"

	"spate/internal/analysis/stream"
	"spate/internal/extremes/block"
)

// replicateCount data sets are simulated from the fit. At the level alarm, a check fails where at
// most one of them strays as far as the data.
const replicateCount = 400

var errNoReplicates = errors.New("no data set could be simulated from the fit")

// fingerprint holds the statistics by which a data set is compared with those simulated from the fit.
type fingerprint struct {
	stations, quantiles, pairs, triplets []float64
	groups                               [][]float64
}

// predictive runs the checks that lay the data beside data simulated from the fit.
func (c *checker) predictive(ctx context.Context) error {
	r := c.result
	u := make([][]float64, len(r.Data.Stations))
	for s := range u {
		u[s] = r.residuals(s)
	}
	margins, dependence := c.newMarginStatistics(u), newDependenceStatistics(r.Data.Points(), u, c.plan.pairs, r.Spec.Seed)
	take := func(u [][]float64) *fingerprint {
		f := &fingerprint{}
		margins.take(u, f)
		dependence.take(u, f)
		return f
	}
	observed, replicates := take(u), make([]*fingerprint, replicateCount)
	err := r.replicate(ctx, stream.Check, len(replicates), r.Data.Points(), block.PatternOf(u), func(i, _ int, z [][]float64) { replicates[i] = take(z) })
	if err != nil {
		return err
	}
	if len(gather(replicates, func(f *fingerprint) []float64 { return f.pairs })) < 2 {
		return errNoReplicates
	}
	c.judgeStations(observed, replicates)
	c.judgeMargins(margins, observed, replicates)
	c.judgeDependence(dependence, observed, replicates)
	return nil
}
