package diagnose

import (
	"context"
	"errors"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/block"
)

// replicateCount data sets are simulated from the fit. At the level alpha, a check fails where at
// most one of them strays as far as the data.
const replicateCount = 400

var errNoReplicates = errors.New("no data set could be simulated from the fit")

// TestStatistics holds the statistics by which a data set is compared with those simulated from the fit.
type TestStatistics struct {
	stations, quantiles, Pairs, Triplets []float64
	groups                               [][]float64
	// modelPairs is the mean over the bins of the coefficient in the model that a replicate was drawn from.
	modelPairs float64
}

// checkPredictive runs the checks that lay the data beside data simulated from the fit.
func checkPredictive(ctx context.Context, c *plan.Fitted) error {
	r := c.Result
	u := make([][]float64, len(r.Data.Stations))
	for s := range u {
		u[s] = r.ResidualsByYear(s)
	}
	margins, dependence := newMarginStatistics(c, u), NewDependenceStatistics(r.Data.Points(), u, c.Plan.Pairs, r.Spec.Seed)
	take := func(u [][]float64) *TestStatistics {
		f := &TestStatistics{}
		margins.take(u, f)
		dependence.Take(u, f)
		return f
	}
	points := r.Data.Points()
	observed, replicates := take(u), make([]*TestStatistics, replicateCount)
	err := r.Replicate(ctx, stream.Check, len(replicates), points, block.PatternOf(u), func(i, draw int, z [][]float64) {
		replicates[i] = take(z)
		replicates[i].modelPairs = dependence.meanCoefficient(r.Models().Draws[draw], points)
	})
	if err != nil {
		return err
	}
	if len(gather(replicates, func(f *TestStatistics) []float64 { return f.Pairs })) < 2 {
		return errNoReplicates
	}
	judgeStations(c, observed, replicates)
	judgeMargins(c, margins, observed, replicates)
	judgeDependence(c, dependence, observed, replicates)
	return nil
}
