package regionalfit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/stream"
	"spate/internal/dataset"
	"spate/internal/extremes/block"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/indexflood"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// kurtosisReplicates networks are simulated to learn how the regional L-kurtosis varies under shared storms.
const kurtosisReplicates = 200

// compareIndexFlood sets Hosking and Wallis's analysis beside the run, and warns if the GEV itself is rejected.
func compareIndexFlood(ctx context.Context, c *plan.Fitted) error {
	r := c.Result
	var options []indexflood.Option
	if r.Data.Minima {
		options = append(options, indexflood.Minima)
	}
	a, err := indexflood.Analyse(ctx, seq.Map(r.Data.Values, dataset.WithoutGaps), r.Spec.Seed, options...)
	if errors.Is(err, indexflood.ErrTooFewSites) || errors.Is(err, indexflood.ErrDegenerate) {
		c.Plan.Warnf("There is no analysis by L-moments to compare this run with: %v. The levels rest mostly on the priors.", err)
		return nil
	} else if err != nil {
		return err
	}
	r.IndexFlood = &result.IndexFlood{Analysis: *a}
	if r.IndexFlood.SharedZ, err = sharedZ(ctx, r); err != nil || !r.IndexFlood.RejectsGEV() {
		return err
	}
	tails, levels := "heavier", "too mild"
	if r.IndexFlood.SharedZ > 0 {
		tails, levels = "lighter", "too severe"
	}
	c.Plan.Warnf("The GEV itself is rejected: the records have %s tails than a GEV of their skewness (Z = %s, with shared storms allowed for). Levels far beyond the length of the records may be %s. Compare them with each station's own most extreme years.",
		tails, phrase.TrueMinus(fmt.Sprintf("%.1f", r.IndexFlood.SharedZ)), levels)
	return nil
}

// sharedZ returns Z = (δ − mean δ*)/sd δ*, where δ is the GEV's L-kurtosis at the regional L-skewness less the
// regional L-kurtosis, and δ* is the same in networks drawn from the fit.
func sharedZ(ctx context.Context, r *result.Result) (float64, error) {
	a := &r.IndexFlood.Analysis
	dists := seq.Map(seq.Indices(len(a.Sites)), func(s int) gev.Dist { return r.MarginModel().Typical(s)(r.Spec.Year) })
	gaps := slices.Repeat([]float64{math.NaN()}, kurtosisReplicates)
	err := r.Replicate(ctx, stream.RegionalFit, len(gaps), r.Data.Points(), block.PatternOf(r.Data.Values), func(i, _ int, z [][]float64) {
		var skewness, kurtosis, years float64
		for s, site := range a.Sites {
			if !site.LeftOut {
				moments, n := gev.SampleLMoments(seq.Map(dataset.WithoutGaps(z[s]), dists[s].FromGumbel)), float64(site.Length)
				skewness += n * moments.Skewness
				kurtosis += n * moments.Kurtosis
				years += n
			}
		}
		gaps[i] = indexflood.GEV.Kurtosis(skewness/years) - kurtosis/years
	})
	gaps = dataset.WithoutGaps(gaps)
	if err != nil || len(gaps) < 2 {
		return 0, err
	}
	mean, sd := stat.MeanStdDev(gaps, nil)
	return (a.Fit(indexflood.GEV).Kurtosis - a.Regional.Kurtosis - mean) / sd, nil
}
