package report

import (
	"math"
	"slices"

	"spate/internal/analysis/result"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// The stems of the files of the analysis by L-moments.
const (
	indexFloodName    = "index-flood-levels"
	growthCurveName   = "growth-curve"
	regionalTestsName = "l-moment-tests"
	ratiosName        = "l-moment-ratios"
)

func indexFloodExports(r *result.Result) []artifact.Export {
	if r.IndexFlood == nil {
		return nil
	}
	exports := []artifact.Export{regionalTests(r).Export(), siteRatios(r).Export()}
	if !r.IndexFlood.Analysis.RatioScale {
		return exports
	}
	return append(exports, growthCurve(r, r.Spec.Periods).Export(),
		artifact.LazyTable(indexFloodName, "Index-flood levels beside the run’s", func() artifact.Table { return indexFloodLevels(r, r.Spec.Periods) }))
}

// IndexFloodTables lists those that a page shows of a run's [result.IndexFlood].
func IndexFloodTables(r *result.Result, v View) []artifact.Table {
	if !r.IndexFlood.Analysis.RatioScale {
		return []artifact.Table{regionalTests(r), siteRatios(r)}
	}
	period, _ := v.resolve(r)
	levels := indexFloodLevels(r, []float64{period})
	levels.Title = "The " + plots.LevelName(period) + " by both methods, " + plots.UnitPhrase(r.Data)
	levels.Caption = "The download has all the run’s return periods."
	return []artifact.Table{regionalTests(r), growthCurve(r, PeriodsWith(r, period)), levels, siteRatios(r)}
}

func regionalTests(r *result.Result) artifact.Table {
	a := &r.IndexFlood.Analysis
	t := artifact.Table{
		Name: regionalTestsName, Title: "Heterogeneity and goodness of fit",
		Caption: "H is below 1 in a homogeneous region, and above 2 in a heterogeneous one. A distribution is acceptable if Z is within ±1.64. Both are simulated, and good to about 0.1.",
		Columns: []artifact.Column{{Name: "measure", Label: "Measure"}, {Name: "value", Label: "Value"}, {Name: "verdict", Label: "Verdict"}},
	}
	add := func(name, shown, help string, value float64, verdict string) {
		number := artifact.NumberCell(value)
		number.Shown = measure(value)
		t.Rows = append(t.Rows, []artifact.Cell{{Written: name, Shown: shown, Help: help}, number, artifact.TextCell(verdict)})
	}
	if a.RatioScale {
		add("H1", "H1", "in L-CV", a.H1, homogeneity(a.H1))
		add("H2", "H2", "in L-CV and L-skewness", a.H2, homogeneity(a.H2))
	}
	add("H3", "H3", "in L-skewness and L-kurtosis", a.H3, homogeneity(a.H3))
	verdict := map[bool]string{true: "acceptable", false: "rejected"}
	for _, fit := range a.Fits {
		add("Z_"+string(fit.Family), "Z, "+string(fit.Family), fit.Family.Name(), fit.Z, verdict[fit.Acceptable()])
	}
	add("Z_GEV_shared", "Z, GEV with shared storms", "rejected beyond ±2.81", r.IndexFlood.SharedZ, verdict[!r.IndexFlood.RejectsGEV()])
	return t
}

func growthCurve(r *result.Result, periods []float64) artifact.Table {
	t := artifact.Table{
		Name: growthCurveName, Title: "The growth curve", Caption: "A station’s index-flood level is its mean times this factor, from the regional GEV.",
		Columns: []artifact.Column{{Name: "period", Label: "Return period (years)"}, {Name: "growth_factor", Label: "Growth factor"}},
	}
	for _, period := range periods {
		t.Rows = append(t.Rows, []artifact.Cell{artifact.ExactCell(period), artifact.NumberCell(r.IndexFlood.Analysis.GrowthFactor(period))})
	}
	return t
}

func indexFloodLevels(r *result.Result, periods []float64) artifact.Table {
	t := artifact.Table{Name: indexFloodName, Columns: slices.Concat(
		[]artifact.Column{{Name: "station", Label: "Station"}, {Name: "period"}, {Name: "index_flood", Label: "Index flood"}, {Name: "q50", Label: "This run"}},
		artifact.Named("q2.5", "q97.5"), artifact.Labelled("Its 95% interval"))}
	for s, station := range r.Data.Stations {
		for _, period := range periods {
			own := r.AtStation(s, result.Quantity{Kind: result.Level, Period: period})
			level := artifact.NumberCell(own.Median)
			level.Help = MissedMark(r, s)
			t.Rows = append(t.Rows, []artifact.Cell{
				artifact.StationCell(station), artifact.ExactCell(period), artifact.NumberCell(r.IndexFlood.Analysis.Level(s, period)),
				level, artifact.NumberCell(own.Lower), artifact.NumberCell(own.Upper), artifact.IntervalCell(own.Lower, own.Upper),
			})
		}
	}
	return t
}

func siteRatios(r *result.Result) artifact.Table {
	a := &r.IndexFlood.Analysis
	t := artifact.Table{
		Name: ratiosName, Title: "Each record’s L-moments", Caption: "A record of under five years, or one that never varies, has no ratios.",
		Columns: []artifact.Column{
			{Name: "station", Label: "Station"}, {Name: "years", Label: "Years"}, {Name: "mean", Label: "Mean"},
			{Name: "l_cv", Label: "L-CV"}, {Name: "l_skewness", Label: "L-skewness"}, {Name: "l_kurtosis", Label: "L-kurtosis"},
		},
	}
	if a.Minima {
		t.Caption += " The L-skewness of minima is that of their negatives."
	}
	for s, site := range a.Sites {
		ratios := []float64{site.Ratios.CV, site.Ratios.Skewness, site.Ratios.Kurtosis}
		if site.LeftOut {
			ratios = slices.Repeat([]float64{math.NaN()}, len(ratios))
		} else if !a.RatioScale {
			ratios[0] = math.NaN()
		}
		t.Rows = append(t.Rows, append([]artifact.Cell{artifact.StationCell(r.Data.Stations[s]), artifact.ExactCell(float64(site.Length)), artifact.NumberCell(site.Mean)}, seq.Map(ratios, artifact.NumberCell)...))
	}
	return t
}
