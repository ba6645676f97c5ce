package main

import (
	"cmp"
	"fmt"
	"hash/fnv"
	"math"
	"math/rand/v2"

	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/simulate"
)

// Each data set has stations scattered afresh over a square.
const usualStations, side = 15, 100.0

// testCase is a way of making data, and the settings with which to fit them.
type testCase struct {
	name, dependence string
	// settings are fields of the model form, as in a URL.
	settings string
	// dataOf, if not empty, names the case whose data sets this one fits again.
	dataOf string
	// stations is 0 for the usual number.
	stations int
	years    int
	shape    float64
	// gaps is the chance that a value is missing, and step the unit to which values are rounded, if any.
	gaps, step float64
	// drawn says that range and smooth are drawn from the uniform distribution on 0 to 20, on a
	// square of side 10.
	drawn bool
}

var allCases = []testCase{
	{name: "Smith, ABC-cs", dependence: "smith", years: 40, shape: 0.15},
	{name: "Schlather, ABC-cs", dependence: "schlather", years: 40, shape: 0.15},
	{name: "Smith, ABC-ec", dependence: "smith", settings: "method=abc-ec", years: 40, shape: 0.15},
	{name: "Schlather, ABC-ec", dependence: "schlather", settings: "method=abc-ec", years: 40, shape: 0.15},
	{name: "Brown–Resnick, ABC-cs", dependence: "brown-resnick", years: 40, shape: 0.15},
	{name: "Extremal-t, ABC-cs", dependence: "extremal-t", years: 40, shape: 0.15},
	{name: "Smith, shape −0.22, 30% gaps", dependence: "smith", years: 40, shape: -0.22, gaps: 0.3},
	{name: "Smith, 20 years", dependence: "smith", years: 20, shape: 0.15},
	{name: "Smith, rounded values", dependence: "smith", years: 40, shape: 0.15, step: 3},
	{name: "Smith, at-site margins", dependence: "smith", settings: "margins=at-site", years: 40, shape: 0.15},
	{name: "Smith, 40 stations, all pairs", dependence: "smith", stations: 40, years: 40, shape: 0.15},
	{name: "Smith, 40 stations, 4 partners", dataOf: "Smith, 40 stations, all pairs", dependence: "smith", settings: "pairs=4", stations: 40, years: 40, shape: 0.15},
	{name: "Schlather, wide prior", dependence: "schlather", settings: "prior=range=uniform(0,20)&prior=smooth=uniform(0,20)", years: 40, shape: 0.15, drawn: true},
}

var trueDependence = map[string]map[string]float64{
	"smith":         {"cov11": 400, "cov12": 120, "cov22": 250},
	"schlather":     {"range": 30, "smooth": 0.7},
	"brown-resnick": {"range": 30, "smooth": 0.8},
	"extremal-t":    {"range": 80, "smooth": 0.6, "df": 3},
}

// truth is what a data set was made from.
type truth struct {
	parameters map[string]float64
	margins    []gev.Dist
}

// make returns data set i of the case, and a seed for fitting it.
func (c testCase) make(i int) (*dataset.Dataset, truth, uint64, error) {
	name := fnv.New64a()
	name.Write([]byte(cmp.Or(c.dataOf, c.name)))
	rng := rand.New(rand.NewPCG(name.Sum64(), uint64(i)))
	size := side
	p := map[string]float64{"loc.intercept": 30, "scale.intercept": 9, "shape.intercept": c.shape}
	for k, v := range trueDependence[c.dependence] {
		p[k] = v
	}
	if c.drawn {
		size, p["range"], p["smooth"] = 10, 20*rng.Float64(), 20*rng.Float64()
	}
	p["loc.x"], p["loc.y"], p["scale.x"], p["scale.y"] = 6/size, -10/size, 2/size, -2/size

	d, t := &dataset.Dataset{}, truth{parameters: p}
	for s := range cmp.Or(c.stations, usualStations) {
		x, y := size*rng.Float64(), size*rng.Float64()
		d.Stations = append(d.Stations, dataset.Station{ID: fmt.Sprint("S", s+1), X: x, Y: y})
		t.margins = append(t.margins, gev.Dist{
			Loc: p["loc.intercept"] + p["loc.x"]*x + p["loc.y"]*y, Scale: p["scale.intercept"] + p["scale.x"]*x + p["scale.y"]*y, Shape: c.shape,
		})
	}
	for year := range c.years {
		d.Years = append(d.Years, 1981+year)
	}
	family, ok := maxstable.FamilyNamed(c.dependence)
	if !ok {
		return nil, t, 0, fmt.Errorf("no model %s", c.dependence)
	}
	var theta []float64
	for _, parameter := range family.Parameters(maxstable.Correlations[0]) {
		theta = append(theta, p[parameter.Name])
	}
	var err error
	if d.Values, err = simulate.Fields(family.New(maxstable.Correlations[0], theta), d.Points(), c.years, rng.Uint64()); err != nil {
		return nil, t, 0, err
	}
	for s, series := range d.Values {
		for year, u := range series {
			series[year] = t.margins[s].FromGumbel(u)
			if c.step > 0 {
				series[year] = c.step * math.Round(series[year]/c.step)
			}
			if rng.Float64() < c.gaps {
				series[year] = math.NaN()
			}
		}
	}
	return d, t, rng.Uint64(), nil
}
