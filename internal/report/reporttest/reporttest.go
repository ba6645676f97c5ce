// Package reporttest holds the small networks and readers of exports that the tests of reports share.
package reporttest

import (
	"bytes"
	"encoding/csv"
	"math"
	"math/rand/v2"
	"net/url"
	"slices"
	"strconv"
	"testing"

	"spate/internal/analysis"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/report/artifact"
	"spate/internal/sharedtest"
)

// Network simulates 40 years of Gumbel maxima at stations that share storms.
func Network(places ...[2]float64) *dataset.Dataset {
	const years, storms = 40, 30
	random := rand.New(rand.NewPCG(1, 2))
	d := &dataset.Dataset{}
	for s, p := range places {
		d.Stations = append(d.Stations, dataset.Station{ID: "G" + strconv.Itoa(s+1), X: p[0], Y: p[1]})
		d.Values = append(d.Values, slices.Repeat([]float64{math.Inf(-1)}, years))
	}
	for t := range years {
		d.Years = append(d.Years, 1981+t)
		for range storms {
			x, y, size := 60*random.Float64()-20, 60*random.Float64()-20, -math.Log(random.ExpFloat64())
			for s, p := range places {
				d.Values[s][t] = max(d.Values[s][t], 50+10*(size-((p[0]-x)*(p[0]-x)+(p[1]-y)*(p[1]-y))/200))
			}
		}
	}
	return d
}

func SixStations() *dataset.Dataset {
	return Network([2]float64{0, 0}, [2]float64{20, 3}, [2]float64{7, 18}, [2]float64{15, 12}, [2]float64{3, 9}, [2]float64{11, 4})
}

// Fit runs the settings in a query string, by default with the pairwise method.
func Fit(t testing.TB, d *dataset.Dataset, settings string) *result.Result {
	t.Helper()
	values, err := url.ParseQuery(settings)
	if err != nil {
		t.Fatal(err)
	}
	if !values.Has("method") {
		values.Set("method", spec.Pairwise)
	}
	spec, err := spec.Parse(values)
	if err != nil {
		t.Fatal(err)
	}
	r, err := analysis.Run(t.Context(), d, spec, analysis.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func Contents(t *testing.T, exports []artifact.Export, name string) []byte {
	t.Helper()
	i := slices.IndexFunc(exports, func(e artifact.Export) bool { return e.Name == name })
	if i < 0 {
		t.Fatalf("no export %s", name)
	}
	var file bytes.Buffer
	if err := exports[i].Write(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func Records(t *testing.T, exports []artifact.Export, name string) [][]string {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(Contents(t, exports, name))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func Parse(t *testing.T, cell string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(cell, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func Swiss(b *testing.B) *dataset.Dataset {
	b.Helper()
	file := func(name string) []dataset.File {
		return []dataset.File{dataset.FromPath(sharedtest.Path(b, "data/swiss-rain/"+name))}
	}
	d, err := dataset.Read(dataset.Input{Stations: file("stations.csv"), Maxima: file("maxima.csv")})
	if err != nil {
		b.Fatal(err)
	}
	return d
}
