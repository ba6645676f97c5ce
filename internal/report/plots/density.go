package plots

import (
	"math"

	"spate/internal/report/chart"
	"spate/internal/seq"
	"spate/internal/weighted"
)

// PlotDensity draws the density of a sample, or on a log axis that of its logarithm.
func PlotDensity(p *chart.Plot, sample weighted.Sample, style chart.Style) {
	values := seq.Map(sample, func(v weighted.Value) float64 { return v.X })
	if p.X.Log {
		values = seq.Map(values, math.Log)
	}
	x, y := weighted.Density(values, seq.Map(sample, func(v weighted.Value) float64 { return v.Weight }))
	if p.X.Log {
		x = seq.Map(x, math.Exp)
	}
	p.Band(x, make([]float64, len(x)), y, style)
	p.Line(x, y, style)
}
