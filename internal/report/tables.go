package report

import (
	"strconv"

	"spate/internal/analysis/overview"
	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/report/artifact"
	"spate/internal/seq"
)

func SummaryHeader(keys ...string) []string {
	return append(keys, "mean", "sd", "q2.5", "q50", "q97.5")
}

func SummaryRow(s result.Summary, keys ...string) []string {
	return append(keys, artifact.FormatNumber(s.Mean), artifact.FormatNumber(s.SD), artifact.FormatNumber(s.Lower), artifact.FormatNumber(s.Median), artifact.FormatNumber(s.Upper))
}

func stationCell(d *dataset.Dataset, s int) string { return dataset.SafeCell(d.Stations[s].ID) }

func pairHeader(more ...string) []string {
	return append([]string{"station1", "station2", "distance", "years", "estimate"}, more...)
}

func pairRow(d *dataset.Dataset, p overview.Pair, more ...string) []string {
	return append([]string{stationCell(d, p.I), stationCell(d, p.J), artifact.FormatNumber(p.Distance), strconv.Itoa(p.Years), artifact.FormatNumber(p.Estimate)}, more...)
}

func drawsTable(r *result.Result) artifact.Export {
	names := seq.Map(r.Parameters, func(p result.Parameter) string { return dataset.SafeCell(p.Name) })
	return artifact.CSV("draws.csv", "Weighted draws of the parameters", append([]string{"weight"}, names...), func(add func(...string)) {
		for i, draw := range r.Draws {
			add(seq.Map(append([]float64{r.Weights[i]}, draw...), func(x float64) string { return artifact.FormatDigits(x, -1) })...)
		}
	})
}

func stationGEVTable(r *result.Result) artifact.Export {
	return artifact.CSV("station-gev.csv", "GEV parameters at each station", SummaryHeader("station", "parameter"), func(add func(...string)) {
		for s := range r.Data.Stations {
			for kind, name := range gevNames {
				add(SummaryRow(r.AtStation(s, result.Quantity{Kind: result.Kind(kind)}), stationCell(r.Data, s), name)...)
			}
		}
	})
}

func coefficientsTable(r *result.Result) artifact.Export {
	return artifact.CSV("extremal-coefficients.csv", listedPairsTitle(r.Data), pairHeader("q2.5", "q50", "q97.5"), func(add func(...string)) {
		if !r.Traits().Network {
			return
		}
		pairs := r.Pairs()
		for i, s := range r.PairCoefficients(pairs) {
			add(pairRow(r.Data, pairs[i], artifact.FormatNumber(s.Lower), artifact.FormatNumber(s.Median), artifact.FormatNumber(s.Upper))...)
		}
	})
}

func pairwiseTable(r *result.Result) artifact.Export {
	return artifact.CSV("pairwise.csv", "Pairwise likelihood estimates", []string{"parameter", "estimate", "se"}, func(add func(...string)) {
		for _, p := range r.Parameters {
			if p.Dependence || r.Traits().Estimates {
				add(dataset.SafeCell(p.Name), artifact.FormatNumber(p.Estimate), artifact.FormatNumber(p.StdErr))
			}
		}
	})
}

// gevNames are the stems of the GEV parameters' names, by kind.
var gevNames = [3]string{"loc", "scale", "shape"}
