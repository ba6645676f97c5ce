// Package analysistest holds the data, settings and stores that the tests of a run share.
package analysistest

import (
	"encoding/csv"
	"net/url"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/seq"
	"spate/internal/sharedtest"
	"spate/sampledata"
)

// Network reads one of the real networks in ../shared/data.
func Network(t testing.TB, name string) *dataset.Dataset {
	t.Helper()
	file := func(base string) []dataset.File {
		return []dataset.File{dataset.FromPath(sharedtest.Path(t, "data/"+name+"/"+base))}
	}
	d, err := dataset.Read(dataset.Input{Stations: file("stations.csv"), Maxima: file("maxima.csv")})
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// SimulatedSample reads the sample whose truth is in sampledata/simulated-smith/truth.csv.
func SimulatedSample(t testing.TB) *dataset.Dataset {
	t.Helper()
	return Sample(t, "simulated-smith")
}

// Sample reads one of the shipped samples.
func Sample(t testing.TB, key string) *dataset.Dataset {
	t.Helper()
	d, err := dataset.Read(sampledata.Named(key).Input)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

// ValuesOf reads settings such as "dependence=smith fix=cov12=0".
func ValuesOf(settings string) url.Values {
	values := url.Values{}
	for setting := range strings.FieldsSeq(settings) {
		name, value, _ := strings.Cut(setting, "=")
		values.Add(name, value)
	}
	return values
}

func SpecOf(t testing.TB, settings string) spec.Spec {
	t.Helper()
	spec, err := spec.Parse(ValuesOf(settings))
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func ParameterNamed(t testing.TB, r *result.Result, name string) result.Parameter {
	t.Helper()
	i := slices.IndexFunc(r.Parameters, func(p result.Parameter) bool { return p.Name == name })
	if i < 0 {
		t.Fatalf("no parameter %s", name)
	}
	return r.Parameters[i]
}

// Records reads a CSV file without its header.
func Records(t testing.TB, path string) [][]string {
	t.Helper()
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	rows, err := csv.NewReader(f).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows[1:]
}

func Number(t testing.TB, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

// FewStations returns the first stations of the simulated sample.
func FewStations(t *testing.T, n int) *dataset.Dataset {
	t.Helper()
	return SimulatedSample(t).OfStations(seq.Indices(n))
}
