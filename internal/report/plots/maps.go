package plots

import (
	"slices"
	"sync"

	"github.com/paulmach/orb"

	"spate/internal/dataset"
	"spate/internal/geo"
	"spate/internal/report/chart"
)

// The sides of the grid on which a map is worked out. A function of the coordinates alone is smooth,
// and a coarse one serves.
const CoarseSide, FineSide = 48, 110

func RegionOf(d *dataset.Dataset) chart.Region {
	region := chart.Region{Points: d.Points(), Unit: DistanceUnit(d)}
	if d.Geographic {
		region.Projection, region.Borders = d.Projection(), geo.Borders
	}
	far := sync.OnceValue(func() float64 { return geo.Far(region.Points) })
	region.Distance = func(p orb.Point) float64 { return geo.Nearest(region.Points, p) / far() }
	return region
}

func MarkGauges(m *chart.Map, region chart.Region) {
	style := GaugeStyle
	if len(region.Points) > 150 {
		style.Radius = 1.4
	}
	m.Points(region.Points, style)
}

var GaugeStyle = chart.Style{Fill: chart.White, Stroke: chart.Ink, Width: 0.8, Radius: 2.2}

// SpansDecades reports whether some values are positive and so far apart that only a log scale can show them all.
func SpansDecades(values []float64) bool {
	const wide = 30
	known := dataset.WithoutGaps(values)
	return len(known) > 0 && slices.Min(known) > 0 && slices.Max(known) > wide*slices.Min(known)
}
