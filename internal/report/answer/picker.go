package answer

import (
	"math"
	"strconv"

	"github.com/paulmach/orb"

	"spate/internal/dataset"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// PickerMap is the map on which a place is clicked. It shows the stations, and the places chosen so
// far, which are in the stations' own coordinates.
func PickerMap(d *dataset.Dataset, chosen []orb.Point) artifact.Figure {
	region := plots.RegionOf(d)
	ids, _ := plots.DrawnIDs(d)
	return artifact.Figure{Name: "map", Title: "The stations", Sheet: chart.Sheet{Panels: []chart.Panel{chart.NewMap(region, "", func(m *chart.Map) {
		m.Points(region.Points, chart.Dot(chart.Blue, 3))
		if len(ids) <= 100 {
			m.Labels(region.Points, ids)
		}
		m.Points(seq.Map(chosen, d.Projection().Forward), chart.Style{Fill: chart.Orange, Stroke: chart.Ink, Width: 1, Radius: 5.5, Diamond: true})
	})}}}
}

// Picked returns, as "x,y", the place under a pixel of [PickerMap], with no more digits than a
// click can tell. It reports whether the pixel is on the map.
func Picked(d *dataset.Dataset, size artifact.Size, pixel orb.Point) (string, bool) {
	region, projection := plots.RegionOf(d), d.Projection()
	at, ok := region.Locate(size, pixel)
	if !ok {
		return "", false
	}
	above, _ := region.Locate(size, orb.Point{pixel[0], pixel[1] - 1})
	at, above = projection.Inverse(at), projection.Inverse(above)
	if d.Geographic {
		at[0] = math.Remainder(at[0], 360)
	}
	decimals := int(max(0, min(12, math.Ceil(-math.Log10(math.Abs(above[1]-at[1]))))))
	return strconv.FormatFloat(at[0], 'f', decimals, 64) + "," + strconv.FormatFloat(at[1], 'f', decimals, 64), true
}
