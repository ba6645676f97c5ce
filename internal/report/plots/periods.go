// Package plots holds the axes, marks and labels that the figures of runs, comparisons and answers share.
package plots

import (
	"math"

	"spate/internal/phrase"
	"spate/internal/report/chart"
)

// Gumbel is the reduced variate of a return period. Against it, a shape of 0 gives a straight line.
func Gumbel(period float64) float64 { return -math.Log(-math.Log1p(-1 / period)) }

// PeriodOf is the inverse of gumbel.
func PeriodOf(u float64) float64 { return -1 / math.Expm1(-math.Exp(-u)) }

// PlottingPositions returns the reduced variates of n values, the rarest last, by Gringorten's formula.
func PlottingPositions(n int) []float64 {
	positions := make([]float64, n)
	for i := range positions {
		positions[i] = -math.Log(-math.Log((float64(i+1) - 0.44) / (float64(n) + 0.12)))
	}
	return positions
}

func PeriodAxis() chart.Axis {
	a := chart.Axis{Label: "Return period (years)"}
	// Powers of ten come first, so that they are the ones kept where labels crowd.
	for _, t := range []float64{10, 100, 1000, 1e4, 1e5, 1e6, 2, 1.1, 5, 20, 50, 200, 500, 2000, 5000} {
		a.Ticks = append(a.Ticks, chart.Tick{Value: Gumbel(t), Label: phrase.Exact(t)})
	}
	return a
}
