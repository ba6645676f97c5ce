package question

import (
	"net/url"
	"testing"

	"spate/internal/analysis"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/report/artifact"
	"spate/internal/sharedtest"
)

// BenchmarkSwissMap times a question and its first picture.
func BenchmarkSwissMap(b *testing.B) {
	file := func(name string) []dataset.File {
		return []dataset.File{dataset.FromPath(sharedtest.Path(b, "data/swiss-rain/"+name))}
	}
	d, err := dataset.Read(dataset.Input{Stations: file("stations.csv"), Maxima: file("maxima.csv")})
	if err != nil {
		b.Fatal(err)
	}
	spec, err := spec.Parse(url.Values{"method": {"pairwise"}, "dependence": {"extremal-t"}, "loc": {"x+y+elevation"}, "checks": {"none"}})
	if err != nil {
		b.Fatal(err)
	}
	r, err := analysis.Run(b.Context(), d, spec, analysis.Options{})
	if err != nil {
		b.Fatal(err)
	}
	for _, q := range []Question{levelMap, dependenceMap} {
		b.Run(q.Name, func(b *testing.B) {
			for b.Loop() {
				a, err := q.Respond(b.Context(), r, Input{}, func(float64) {})
				if err != nil {
					b.Fatal(err)
				}
				if _, err := a.Figures[0].PNG(artifact.Print); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
