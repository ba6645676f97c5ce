package regionalfit

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"spate/internal/analysis/plan"
	"spate/internal/dataset"
	"spate/internal/phrase"
)

// isTemperature reports whether a unit is one whose zero is no limit.
func isTemperature(unit string) bool {
	unit = strings.NewReplacer(" ", "", "_", "", "°", "", "º", "", "degrees", "", "deg", "").Replace(strings.ToLower(unit))
	return slices.Contains([]string{"c", "f", "℃", "℉", "celsius", "fahrenheit"}, unit)
}

// warnOfStrayNegatives names the few negative values of a network whose stations differ many times over in
// size. They are more likely codes than measurements, and they cost the fit its logarithms.
func warnOfStrayNegatives(p *plan.Plan) {
	const few, wide = 0.05, 10
	var means []float64
	var stations []int
	var negative, all float64
	for s, series := range p.Data.Values {
		values := dataset.WithoutGaps(series)
		all += float64(len(values))
		count := len(values)
		if values = slices.DeleteFunc(values, func(v float64) bool { return v < 0 }); len(values) < count {
			negative += float64(count - len(values))
			stations = append(stations, s)
		}
		if len(values) > 0 {
			means = append(means, stat.Mean(values, nil))
		}
	}
	if negative > 0 && negative < few*all && slices.Max(means) > wide*slices.Min(means) {
		p.Warnings = append(p.Warnings, fmt.Sprintf("Because of %s, at %s, the margins cannot work in logarithms, and levels may fall below zero. If the quantity is a positive one, such as flow, take those values out and run again.",
			phrase.Count(int(negative), "negative value"), phrase.SomeOf("station", p.Data.IDs(stations))))
	}
}

// warnOfZeros names the records of a positive quantity that hold more zeros than a GEV can stand for: any among minima, or one year in ten.
func warnOfZeros(p *plan.Plan) {
	var names []string
	for s, series := range p.Data.Values {
		values := dataset.WithoutGaps(series)
		if slices.ContainsFunc(values, func(v float64) bool { return v < 0 }) {
			return
		}
		zeros := len(values) - len(slices.DeleteFunc(values, func(v float64) bool { return v == 0 }))
		if zeros > 0 && (p.Data.Minima || 10*zeros >= len(values)) {
			names = append(names, fmt.Sprintf("%s (%d of %d years)", p.Data.Stations[s].ID, zeros, len(values)))
		}
	}
	switch {
	case names == nil:
	case p.Data.Minima:
		p.Warnf("The minimum was zero at %s. The model never gives exactly zero, so its levels there are too high: take the level to be zero for any return period longer than that between such years. Ungauged places may reach zero too.", phrase.SomeOf("station", names))
	default:
		p.Warnf("The maximum was zero at %s. If zeros stand for gaps, take them out. If they are true, the GEV fits them badly: check the levels there against the record.", phrase.SomeOf("station", names))
	}
}

func warnOfFewStations(p *plan.Plan) {
	const few = 8
	if n := len(p.Data.Stations); n < few {
		p.Warnf("With only %d stations, the priors decide much of how levels change from place to place. Treat those at ungauged places as rough.", n)
	}
}
