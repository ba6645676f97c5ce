package main

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"net/url"
	"strconv"

	"github.com/paulmach/orb"

	"spate/internal/analysis"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/regional/regionaltest"
	"spate/internal/extremes/simulate"
	"spate/internal/seq"
)

// trial is the outcome of fitting one network.
type trial struct {
	kind regionaltest.Kind
	// covered has, for each of the quantities that the run gives, the share of its 95% intervals that hold the truth.
	covered map[string]float64
	failed  []string
}

const (
	gauged   = "100-year level at gauges"
	ungauged = "100-year level at ungauged places"
	near     = "Extremal coefficient at 10 km"
	far      = "Extremal coefficient at 50 km"
)

var quantities = []string{gauged, ungauged, near, far}

// storms returns the true dependence of network i. Each family has as many networks of each kind.
func storms(i int) maxstable.Model {
	rng := rand.New(rand.NewPCG(uint64(i), 0))
	length := 20 * math.Pow(10, rng.Float64())
	truth := map[string]float64{
		"cov11": length * length / 4, "cov22": length * length / 4, "range": length, "smooth": 0.4 + 0.6*rng.Float64(), "df": 2 + 5*rng.Float64(),
	}
	family, correlation := maxstable.Families[i/2%len(maxstable.Families)], maxstable.Correlations[0]
	return family.New(correlation, seq.Map(family.Parameters(correlation), func(p maxstable.Parameter) float64 { return truth[p.Name] }))
}

func datasetOf(t *regionaltest.Truth) *dataset.Dataset {
	d := &dataset.Dataset{Years: t.Years, Values: t.Values}
	for s, site := range t.Gauged {
		d.Stations = append(d.Stations, dataset.Station{ID: fmt.Sprint("S", s+1), X: site.Point[0], Y: site.Point[1]})
	}
	for j, name := range t.Columns {
		d.Covariates = append(d.Covariates, dataset.Covariate{Name: name, Values: seq.Map(t.Gauged, func(s regionaltest.Site) float64 { return s.Columns[j] })})
	}
	return d
}

func try(ctx context.Context, i int, extra url.Values) (trial, error) {
	t, model := trial{kind: regionaltest.Kind(i % 2), covered: map[string]float64{}}, storms(i)
	truth, err := regionaltest.Generate(t.kind, uint64(i), func(points []orb.Point, years int) ([][]float64, error) {
		return simulate.Fields(model, points, years, uint64(i))
	})
	if err != nil {
		return t, err
	}
	values := spec.Recommended()
	values.Set("threads", "1")
	values.Set("seed", strconv.Itoa(i+1))
	maps.Copy(values, extra)
	s, err := spec.Parse(values)
	if err != nil {
		return t, err
	}
	r, err := analysis.Run(ctx, datasetOf(truth), s, analysis.Options{})
	if err != nil {
		return t, fmt.Errorf("network %d: %w", i, err)
	}
	for _, check := range r.Checks.List {
		if check.Failed {
			t.failed = append(t.failed, check.Name)
		}
	}
	return t, t.score(r, truth, model)
}

func (t trial) score(r *result.Result, truth *regionaltest.Truth, model maxstable.Model) error {
	add := func(quantity string, among int, s result.Summary, truth float64) {
		var held float64
		if s.Lower <= truth && truth <= s.Upper {
			held = 1
		}
		t.covered[quantity] += held / float64(among)
	}
	add(near, 1, r.ExtremalCoefficient(10, 0), maxstable.Coefficient(model, 10, 0))
	add(far, 1, r.ExtremalCoefficient(50, 0), maxstable.Coefficient(model, 50, 0))
	level := result.Quantity{Kind: result.Level, Period: 100}
	for s, site := range truth.Gauged {
		add(gauged, len(truth.Gauged), r.AtStation(s, level), site.Dist.ReturnLevel(level.Period))
	}
	if !r.Traits().BetweenGauges {
		return nil
	}
	for _, site := range truth.Ungauged {
		point := spec.Point{X: site.Point[0], Y: site.Point[1], Covariates: map[string]float64{}}
		for j, name := range truth.Columns {
			point.Covariates[name] = site.Columns[j]
		}
		margins, err := r.Margins([]spec.Point{point}, r.Spec.Year)
		if err != nil {
			return err
		}
		add(ungauged, len(truth.Ungauged), margins[0].Summary(level), site.Dist.ReturnLevel(level.Period))
	}
	return nil
}
