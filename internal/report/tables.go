package report

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"

	"spate/internal/analysis"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// table returns a CSV export. Its rows are made only when it is written.
func table(name, title string, header []string, rows func(add func(cells ...string))) Export {
	return Export{Name: name, Title: title, ContentType: "text/csv; charset=utf-8", Write: func(w io.Writer) error {
		out := csv.NewWriter(w)
		// The writer remembers its first error, and Error returns it.
		add := func(cells ...string) { _ = out.Write(cells) }
		add(header...)
		rows(add)
		out.Flush()
		return out.Error()
	}}
}

// formatCell gives a number so many significant digits, or with −1 as many as it takes to read it
// back. What is not finite leaves the cell empty.
func formatCell(x float64, digits int) string {
	switch {
	case !finite(x):
		return ""
	case x == 0:
		return "0"
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

func cell(x float64) string { return formatCell(x, 8) }

func summaryHeader(keys ...string) []string {
	return append(keys, "mean", "sd", "q2.5", "q50", "q97.5")
}

func summaryRow(s analysis.Summary, keys ...string) []string {
	return append(keys, cell(s.Mean), cell(s.SD), cell(s.Lower), cell(s.Median), cell(s.Upper))
}

func stationCell(d *dataset.Dataset, s int) string { return dataset.SafeCell(d.Stations[s].ID) }

func pairHeader(more ...string) []string {
	return append([]string{"station1", "station2", "distance", "years", "estimate"}, more...)
}

func pairRow(d *dataset.Dataset, p analysis.Pair, more ...string) []string {
	return append([]string{stationCell(d, p.I), stationCell(d, p.J), cell(p.Distance), strconv.Itoa(p.Years), cell(p.Estimate)}, more...)
}

func summaryTable(r *analysis.Result) Export {
	return table("summary.csv", "Parameters", summaryHeader("parameter"), func(add func(...string)) {
		for _, p := range r.Parameters {
			s := p.Posterior
			if p.Fixed {
				s = analysis.Summary{Mean: p.Estimate, Lower: p.Estimate, Median: p.Estimate, Upper: p.Estimate}
			}
			add(summaryRow(s, dataset.SafeCell(p.Name))...)
		}
	})
}

func drawsTable(r *analysis.Result) Export {
	names := seq.Map(r.Parameters, func(p analysis.Parameter) string { return dataset.SafeCell(p.Name) })
	return table("draws.csv", "Weighted draws of the parameters", append([]string{"weight"}, names...), func(add func(...string)) {
		for i, draw := range r.Draws {
			add(seq.Map(append([]float64{r.Weights[i]}, draw...), func(x float64) string { return formatCell(x, -1) })...)
		}
	})
}

func levelsTable(r *analysis.Result) Export {
	return table("return-levels.csv", "Return levels at each station", summaryHeader("station", "period"), func(add func(...string)) {
		for s := range r.Data.Stations {
			for _, t := range r.Spec.Periods {
				add(summaryRow(r.AtStation(s, analysis.Quantity{Kind: analysis.Level, Period: t}), stationCell(r.Data, s), phrase.Exact(t))...)
			}
		}
		for i, p := range r.Spec.Points {
			// The run's warnings tell of a point that has no distribution.
			margins, err := r.Margins(r.Spec.Points[i:i+1], r.Spec.Year)
			for _, t := range r.Spec.Periods {
				if err != nil {
					add(dataset.SafeCell(p.ID), phrase.Exact(t), "", "", "", "", "")
					continue
				}
				add(summaryRow(margins[0].Summary(analysis.Quantity{Kind: analysis.Level, Period: t}), dataset.SafeCell(p.ID), phrase.Exact(t))...)
			}
		}
	})
}

func stationGEVTable(r *analysis.Result) Export {
	return table("station-gev.csv", "GEV parameters at each station", summaryHeader("station", "parameter"), func(add func(...string)) {
		for s := range r.Data.Stations {
			for kind, name := range gevNames {
				add(summaryRow(r.AtStation(s, analysis.Quantity{Kind: analysis.Kind(kind)}), stationCell(r.Data, s), name)...)
			}
		}
	})
}

func coefficientsTable(r *analysis.Result) Export {
	return table("extremal-coefficients.csv", listedPairsTitle(r.Data), pairHeader("q2.5", "q50", "q97.5"), func(add func(...string)) {
		if r.Frequency != nil {
			return
		}
		pairs := r.Pairs()
		for i, s := range r.PairCoefficients(pairs) {
			add(pairRow(r.Data, pairs[i], cell(s.Lower), cell(s.Median), cell(s.Upper))...)
		}
	})
}

func pairwiseTable(r *analysis.Result) Export {
	return table("pairwise.csv", "Pairwise likelihood estimates", []string{"parameter", "estimate", "se"}, func(add func(...string)) {
		for _, p := range r.Parameters {
			add(dataset.SafeCell(p.Name), cell(p.Estimate), cell(p.StdErr))
		}
	})
}

var siteFitLabels = []string{"Location", "Scale", "Shape", "100-year level"}

// siteFitValues returns the numbers that siteFitLabels names, all NaN where there is no fit.
func siteFitValues(fit analysis.SiteFit) []float64 {
	if !fit.OK {
		return []float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	}
	return []float64{fit.Loc, fit.Scale, fit.Shape, fit.Level100}
}

func siteFitsTable(o *analysis.Overview) Export {
	header := []string{"station", "years", "loc", "scale", "shape", "level100", "note"}
	return table("at-site-fits.csv", "Each station’s own GEV fit", header, func(add func(...string)) {
		for s, fit := range o.Fits {
			row := append([]string{stationCell(o.Data, s), strconv.Itoa(fit.Years)}, seq.Map(siteFitValues(fit), cell)...)
			add(append(row, dataset.SafeCell(fit.Reason))...)
		}
	})
}

func pairsTable(o *analysis.Overview) Export {
	return table("pair-coefficients.csv", listedPairsTitle(o.Data), pairHeader(), func(add func(...string)) {
		for _, p := range o.Pairs {
			add(pairRow(o.Data, p)...)
		}
	})
}
