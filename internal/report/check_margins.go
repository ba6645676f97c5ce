package report

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

var missedStyle = chart.Style{Fill: chart.White, Stroke: chart.Ink, Width: 1.6, Radius: 3.4}

// worstFirst returns the indices from 0 to n − 1, by descending badness.
func worstFirst(n int, badness func(int) float64) []int {
	order, values := make([]int, n), make([]float64, n)
	for i := range order {
		order[i], values[i] = i, badness(i)
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(values[b], values[a]) })
	return order
}

// misfit says how badly the margins suit station s. Under at-site margins, which have no surfaces
// to miss it, that is the Anderson–Darling statistic.
func misfit(r *result.Result, s int) float64 {
	if checks := r.Checks.Stations; len(checks) > 0 {
		return max(math.Abs(checks[s].Shift), math.Abs(checks[s].Spread))
	}
	u := slices.Sorted(slices.Values(r.Residuals(s)))
	n := float64(len(u))
	sum := -n
	for i := range u {
		sum -= float64(2*i+1) / n * (math.Log(-math.Expm1(-math.Exp(-u[len(u)-1-i]))) - math.Exp(-u[i]))
	}
	return sum
}

func stationsByMisfit(r *result.Result) []int {
	return worstFirst(len(r.Data.Stations), func(s int) float64 { return misfit(r, s) })
}

func missedMaps(r *result.Result) artifact.Figure {
	const mostNamed = 20
	region, checks := plots.RegionOf(r.Data), r.Checks.Stations
	ids, notes := plots.DrawnIDs(r.Data)
	missed := slices.DeleteFunc(stationsByMisfit(r), func(s int) bool { return !checks[s].Missed })
	names := seq.Map(missed[:min(len(missed), mostNamed)], func(s int) string { return ids[s] })
	sheet := chart.Sheet{Columns: 2}
	if len(missed) > 0 {
		listed := slices.Clone(names)
		if rest := len(missed) - len(names); rest > 0 {
			listed = append(listed, phrase.Integer(rest)+" more")
		}
		sheet.Key = []chart.Entry{{Label: "Missed by more than chance allows", Style: missedStyle}}
		sheet.Notes = append([]string{"Missed, worst first: " + phrase.List(listed) + "."}, notes...)
	}
	panel := func(label string, value func(result.StationCheck) float64) chart.Panel {
		return chart.NewMap(region, label, func(m *chart.Map) {
			m.Diverging = true
			m.Values(region.Points, seq.Map(checks, value))
			m.Single(seq.Map(missed, func(s int) orb.Point { return region.Points[s] }), names)
		})
	}
	fit, fits := "surface", r.Spec.MarginInfo().Noun
	if r.Traits().RandomFields {
		fit = "fit"
	}
	sheet.Panels = []chart.Panel{
		panel("Level: record − "+fit, func(c result.StationCheck) float64 { return c.Shift }),
		panel("Variability: record − "+fit, func(c result.StationCheck) float64 { return c.Spread }),
	}
	return artifact.Figure{
		Title: "Where the " + fits + " miss the records", Sheet: sheet,
		Caption: "Orange stations have higher, or more variable, values than the " + fits + " give them, and blue ones the reverse, in standard deviations of what chance gives. " +
			"A patch of one colour points to a missing term; a lone station, to its siting or its record.",
		Alt: "Two maps of the stations, coloured by how far their level and variability lie from the " + fits + ", with " + phrase.Count(len(missed), "station") + " missed.",
	}
}

func pooledQQFigure(r *result.Result) artifact.Figure {
	return artifact.Figure{
		Title:   "All values against their fitted GEV distributions",
		Caption: "Every value is put on one scale by its station’s fitted GEV. Dots above the band at the right mean that rare years are more severe than the fit allows; below it, less." + strayDots,
		Alt:     "QQ plot of all the values together, on the band of data simulated from the fit.",
		Sheet: chart.Sheet{Key: envelopeKey, Notes: []string{gumbelScale(r)}, Panels: []chart.Panel{chart.NewPlot(checkHeight, func(p *chart.Plot) {
			p.X.Label, p.Y.Label = "Quantile of the model", "Quantile of the data"
			plotEnvelope(p, r.Checks.Margins, 2.8)
		})}},
	}
}

// gumbelEnvelope lays a sample beside the order statistics of a standard Gumbel one. The chance
// below the kth of n has the distribution Beta(k, n + 1 − k).
func gumbelEnvelope(sample []float64) result.Envelope {
	e := result.Envelope{Observed: slices.Sorted(slices.Values(sample))}
	for k := range sample {
		order := distuv.Beta{Alpha: float64(k + 1), Beta: float64(len(sample) - k)}
		quantile := func(p float64) float64 { return -math.Log(-math.Log(order.Quantile(p))) }
		e.Lower, e.Median, e.Upper = append(e.Lower, quantile(0.025)), append(e.Median, quantile(0.5)), append(e.Upper, quantile(0.975))
	}
	e.X = e.Median
	return e
}

func stationQQFigure(r *result.Result, chosen int) artifact.Figure {
	n := min(len(r.Data.Stations), 6)
	sheet, height := smallPanels(n, envelopeKey)
	_, notes := plots.DrawnIDs(r.Data)
	sheet.Notes = append([]string{gumbelScale(r)}, notes...)
	shown := sync.OnceValue(func() []int {
		return append([]int{chosen}, slices.DeleteFunc(stationsByMisfit(r), func(s int) bool { return s == chosen })...)
	})
	for i := range n {
		sheet.Panels = append(sheet.Panels, chart.NewPlot(height+20, func(p *chart.Plot) {
			s := shown()[i]
			p.Title, p.X.Label, p.Y.Label = plots.DrawnID(r.Data, s), "Model", "Data"
			if len(r.Checks.Stations) > 0 && r.Checks.Stations[s].Missed {
				p.Title += " (missed)"
			}
			plotEnvelope(p, gumbelEnvelope(r.Residuals(s)), 1.9)
		}))
	}
	caption := "First station " + plots.StationName(r.Data.Stations[chosen]) + ", then the others that fit worst, so expect some dots outside the band. " +
		"Dots that run beside the line mean a wrong location, a different slope a wrong scale, and a bend a wrong shape."
	if r.Traits().FollowsGauges {
		caption += " The band ignores that each GEV was fitted to these same values, so it is generous."
	}
	return artifact.Figure{
		Title: "Single stations against their fitted GEV distributions", Caption: caption, Sheet: sheet,
		Alt: "QQ plots of " + phrase.Count(n, "station") + ", each with a 95% band.",
	}
}
