package answer

import (
	"io"
	"maps"
	"math"
	"slices"
	"sync"

	"github.com/paulmach/orb"

	"spate/internal/analysis/result"
	"spate/internal/geo"
	"spate/internal/report/artifact"
	"spate/internal/seq"
)

// GridExports lists the files of the quantity at the centres of some square cells. As on the maps,
// a cell outside the network or far from any gauge has no value.
func (a Atlas) GridExports(cells geo.Grid) []artifact.Export {
	type sampled struct {
		cells  []int
		places []orb.Point
		values []result.Interval
	}
	sample := sync.OnceValue(func() (s sampled) {
		covers := a.Contains()
		for k, p := range cells.Centres() {
			if covers(p) {
				s.cells, s.places = append(s.cells, k), append(s.places, p)
			}
		}
		s.values = a.At(s.places, result.GridWork)
		return s
	})
	x, y := a.Result.Data.Axes()
	header := append([]string{x, y}, seq.Map(facets[:], func(f facet) string { return f.column })...)
	exports := []artifact.Export{artifact.CSV(a.Name+"-grid.csv", "The grid, with a line for each cell", header, func(add func(...string)) {
		s := sample()
		for i, p := range s.places {
			if v := s.values[i]; artifact.Finite(v.Median) {
				add(append([]string{artifact.FormatDigits(p[0], 12), artifact.FormatDigits(p[1], 12)}, seq.Map(facets[:], func(f facet) string { return artifact.FormatNumber(f.of(v)) })...)...)
			}
		}
	})}
	const text = "text/plain; charset=utf-8"
	for k, words := range facetWords(a.Result) {
		stem := a.Name + "-" + facets[k].name
		exports = append(exports, artifact.Export{Name: stem + ".asc", Title: "ESRI ASCII grid: " + words, ContentType: text, Write: func(w io.Writer) error {
			g, s := cells, sample()
			g.Values = slices.Repeat([]float64{math.NaN()}, g.Columns*g.Rows)
			for i, at := range s.cells {
				g.Values[at] = facets[k].of(s.values[i])
			}
			return g.WriteESRI(w)
		}})
		if a.Result.Data.Geographic {
			exports = append(exports, artifact.Export{Name: stem + ".prj", Title: "Coordinate system, to keep beside " + stem + ".asc", ContentType: text, Write: func(w io.Writer) error {
				_, err := io.WriteString(w, geo.WGS84)
				return err
			}})
		}
	}
	return exports
}

// StationsExport returns the stations as GeoJSON, with the quantity and some numbers that they share.
func (a Atlas) StationsExport(shared map[string]float64) artifact.Export {
	d := a.Result.Data
	return artifact.Export{Name: a.Name + "-stations.geojson", Title: "The stations and their values, as GeoJSON", ContentType: "application/geo+json", Write: func(w io.Writer) error {
		markers := make([]geo.Marker, len(d.Stations))
		for s, station := range d.Stations {
			m := geo.Marker{At: orb.Point{station.X, station.Y}, Texts: map[string]string{"station": station.ID, "name": station.Name}, Numbers: map[string]float64{}}
			if d.Geographic {
				m.At[0] = math.Remainder(station.X, 360)
			}
			maps.Copy(m.Numbers, shared)
			for _, f := range facets {
				m.Numbers[f.column] = f.of(a.Stations[s])
			}
			markers[s] = m
		}
		return geo.WriteMarkers(w, markers)
	}}
}
