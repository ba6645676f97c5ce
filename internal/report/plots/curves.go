package plots

import (
	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report/chart"
	"spate/internal/seq"
)

const (
	CurveHeight        = 340
	CoefficientMeaning = "The extremal coefficient is 1 where two stations always have their extremes in the same years, and 2 where they are independent."
)

// PlotCurve draws the medians as a line within the band of the 95% intervals.
func PlotCurve(p *chart.Plot, x []float64, at func(float64) result.Summary, style chart.Style) {
	y := seq.Map(x, at)
	p.Band(x,
		seq.Map(y, func(s result.Summary) float64 { return s.Lower }),
		seq.Map(y, func(s result.Summary) float64 { return s.Upper }), style)
	p.Line(x, Medians(y), style)
}

func Medians(all []result.Summary) []float64 {
	return seq.Map(all, func(s result.Summary) float64 { return s.Median })
}

func BandLabel(r *result.Result) string {
	v := VocabularyOf(r)
	return phrase.Capital(v.Estimate) + " and " + v.Interval + " band"
}
