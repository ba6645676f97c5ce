package plots

import (
	"cmp"
	"slices"

	"spate/internal/dataset"
	"spate/internal/report/chart"
)

// TailWords holds the words that differ between maxima and minima.
type TailWords struct {
	// Extreme and Extremes name a year's value, and Most the rarest of a record.
	Extreme, Extremes, Most string
	// Passed says of a level that a year's value went beyond it.
	Passed string

	Tail, Move, Side string
	// Sign turns the values into maxima.
	Sign float64
}

// TailOf returns the words for d's kind of extreme.
func TailOf(d *dataset.Dataset) TailWords {
	if d.Minima {
		return TailWords{"minimum", "minima", "lowest", "undercut", "lower", "fall", "below", -1}
	}
	return TailWords{"maximum", "maxima", "largest", "exceeded", "upper", "rise", "above", 1}
}

func (s TailWords) compare(a, b float64) int { return cmp.Compare(s.Sign*a, s.Sign*b) }

// Sort puts the rarest value last.
func (s TailWords) Sort(values []float64) { slices.SortFunc(values, s.compare) }

// Rarest returns the largest of some maxima, or the lowest of some minima.
func (s TailWords) Rarest(values []float64) float64 { return slices.MaxFunc(values, s.compare) }

func (s TailWords) CurveMeaning() string {
	return "The level that is " + s.Passed + " once in so many years on average, with the station’s " + s.Extremes + " at the periods that their ranks suggest."
}

var ObservedStyle = chart.Dot(chart.Ink, 2.6)

func ValueAxis(d *dataset.Dataset) chart.Axis {
	return chart.Axis{Label: WithUnit("Annual "+TailOf(d).Extreme, d)}
}
