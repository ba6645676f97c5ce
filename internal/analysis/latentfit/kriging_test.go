package latentfit

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/surfacefit"
	"spate/internal/dataset"
	"spate/internal/seq"
)

// A known posterior: the location is 50 plus a field with the same values in every draw.
const knownSill = 9.0

var (
	knownGauges = []orb.Point{{0, 0}, {10, 0}, {0, 10}, {12, 9}, {5, 4}}
	knownValues = []float64{4, -3, 1, 2.5, -1}
)

// knownLatent returns that posterior, whose draws take the ranges in turn.
func knownLatent(ranges ...float64) *result.Result {
	const draws = 4000
	r := &result.Result{
		Spec: spec.Spec{Dependence: "smith", Loc: "1", Scale: "1", Shape: "1", LocLink: "identity", ScaleLink: "log", Margins: spec.LatentMargins, Method: spec.CompositeCurvature, Seed: 1, Year: 2000},
		Data: &dataset.Dataset{Years: []int{2000}},
	}
	for s, p := range knownGauges {
		r.Data.Stations = append(r.Data.Stations, dataset.Station{ID: strconv.Itoa(s), X: p[0], Y: p[1]})
		r.Data.Values = append(r.Data.Values, []float64{50})
	}
	theta := []float64{40, 0, 40, 50, 0, 0, knownSill, ranges[0]}
	for j, x := range theta {
		r.Parameters = append(r.Parameters, result.Parameter{Dependence: j < 3, Estimate: x})
	}
	f := result.LatentField{Kind: result.Location, Coupling: make([]float64, draws)}
	for i := range draws {
		r.Draws, r.Weights = append(r.Draws, theta), append(r.Weights, 1.0/draws)
		f.Sill, f.Range, f.Values = append(f.Sill, knownSill), append(f.Range, ranges[i%len(ranges)]), append(f.Values, knownValues)
	}
	r.Latent = &result.Latent{Fields: []result.LatentField{f}}
	return r
}

// simpleKriging returns the textbook mean at p, and the covariance of p and q.
func simpleKriging(t *testing.T, length float64, p, q orb.Point) (mean, covariance float64) {
	t.Helper()
	c := func(a, b orb.Point) float64 { return knownSill * math.Exp(-planar.Distance(a, b)/length) }
	n := len(knownGauges)
	among, withP, withQ := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	for i, a := range knownGauges {
		withP.SetVec(i, c(a, p))
		withQ.SetVec(i, c(a, q))
		for j, b := range knownGauges {
			among.Set(i, j, c(a, b))
		}
	}
	var weights mat.VecDense
	if err := weights.SolveVec(among, withP); err != nil {
		t.Fatal(err)
	}
	return mat.Dot(&weights, mat.NewVecDense(n, knownValues)), c(p, q) - mat.Dot(&weights, withQ)
}

func marginAt(t *testing.T, r *result.Result, p orb.Point) result.Margin {
	t.Helper()
	margins, err := r.Margins([]spec.Point{{X: p[0], Y: p[1]}}, 2000)
	if err != nil {
		t.Fatal(err)
	}
	return margins[0]
}

func TestLatentPointsFollowKriging(t *testing.T) {
	r, q, random := knownLatent(8), result.Quantity{Kind: result.Location}, rand.New(rand.NewPCG(1, 2))
	places := []orb.Point{{0.01, 0}, {500, 500}}
	for range 20 {
		places = append(places, orb.Point{30*random.Float64() - 10, 30*random.Float64() - 10})
	}
	for _, p := range places {
		mean, variance := simpleKriging(t, 8, p, p)
		sd, m := math.Sqrt(variance), marginAt(t, r, p)
		if got := m.Summary(q); math.Abs(got.Mean-50-mean) > 1e-4 || math.Abs(got.SD/sd-1) > 0.005 {
			t.Errorf("at %v: mean %g and sd %g, want %g and %g", p, got.Mean, got.SD, 50+mean, sd)
		}
		// A map has only 400 draws here.
		got := r.Intervals([]spec.Point{{X: p[0], Y: p[1]}}, q, 2000, 1)[0]
		if math.Abs(got.Median-50-mean) > 0.01*sd || math.Abs((got.Upper-got.Lower)/(2*result.Z975*sd)-1) > 0.02 {
			t.Errorf("the map at %v has %+v, want the mean %g and sd %g", p, got, 50+mean, sd)
		}
	}
}

func TestLatentPointOnAGaugeIsTheGauge(t *testing.T) {
	r, q := knownLatent(8, 20), result.Quantity{Kind: result.Level, Period: 100}
	for s, p := range knownGauges {
		m, want := marginAt(t, r, p), r.AtStation(s, q)
		if got := m.Summary(q); got != want || math.Abs(want.Median-(50+knownValues[s]-math.Log(-math.Log(0.99)))) > 1e-9 {
			t.Errorf("station %d has %+v, and a point on it %+v", s, want, got)
		}
		if got, want := r.Residuals(s)[0], -knownValues[s]; math.Abs(got-want) > 1e-9 {
			t.Errorf("station %d has the residual %g, want %g", s, got, want)
		}
	}
}

func TestLatentMapsAreSmooth(t *testing.T) {
	var line []orb.Point
	for i := range 600 {
		line = append(line, orb.Point{float64(i) / 50, 7})
	}
	values := knownLatent(8, 20).Surface(line, result.Quantity{Kind: result.Level, Period: 100})
	for i := 1; i < len(values); i++ {
		// Fresh deviates would make steps of about 0.05.
		if step := math.Abs(values[i] - values[i-1]); !(step < 0.015) {
			t.Fatalf("the map steps by %g at %v", step, line[i])
		}
	}
}

func TestLatentFieldsAreDrawnJointly(t *testing.T) {
	ranges := []float64{8, 20}
	r, points := knownLatent(ranges...), []orb.Point{{20, 20}, {21, 20}, {3, 8}, knownGauges[1], {20, 20}}
	places := seq.Map(points, func(p orb.Point) spec.Point { return spec.Point{X: p[0], Y: p[1]} })
	joint, err := r.JointMargins(t.Context(), places, result.Sites, seq.Indices(len(r.Draws)))
	if err != nil {
		t.Fatal(err)
	}
	distsOf := joint(2000)
	for g, length := range ranges {
		locs := make([][]float64, len(points))
		for draw := g; draw < len(r.Draws); draw += len(ranges) {
			for i, d := range distsOf(draw) {
				locs[i] = append(locs[i], d.Loc)
			}
		}
		n := float64(len(locs[0]))
		for i, p := range points {
			mean, own := simpleKriging(t, length, p, p)
			if got := stat.Mean(locs[i], nil); math.Abs(got-50-mean) > 4*math.Sqrt(max(0, own)/n)+1e-9 {
				t.Errorf("range %g, at %v: mean %g, want %g", length, p, got, 50+mean)
			}
			for j, q := range points {
				_, other := simpleKriging(t, length, q, q)
				_, want := simpleKriging(t, length, p, q)
				if got := stat.Covariance(locs[i], locs[j], nil); math.Abs(got-want) > 4*math.Sqrt(max(0, own*other+want*want)/n)+1e-9 {
					t.Errorf("range %g, between %v and %v: covariance %g, want %g", length, p, q, got, want)
				}
			}
		}
	}
	r.Spec.Threads = 1
	again, err := r.JointMargins(t.Context(), places, result.Sites, []int{7})
	if err != nil || !slices.Equal(again(2000)(7), distsOf(7)) {
		t.Errorf("a draw's fields depend on the threads or on the other draws (%v)", err)
	}
}

// A scale that has next to no process of its own is tied to the location, at gauges and between them.
func TestTheScaleFollowsTheLocationEverywhere(t *testing.T) {
	const coupling = 0.05
	r := knownLatent(8, 20)
	n, values := len(r.Draws), floats.ScaleTo(make([]float64, len(knownValues)), coupling, knownValues)
	r.Latent.Fields = append(r.Latent.Fields, result.LatentField{
		Kind: result.Scale, Sill: slices.Repeat([]float64{1e-20}, n), Range: slices.Repeat([]float64{3}, n),
		Coupling: slices.Repeat([]float64{coupling}, n), Values: slices.Repeat([][]float64{values}, n),
	})
	points := []orb.Point{knownGauges[0], {3, 8}, {40, 40}}
	joint, err := jointShifts(t.Context(), r, points, seq.Indices(len(r.Draws)))
	if err != nil {
		t.Fatal(err)
	}
	for i, p := range points {
		for draw, alone := range newKriging(r, seq.Indices(len(r.Draws))).at(p) {
			for _, v := range []surfacefit.Shift{alone, joint[draw][i]} {
				if v[result.Location] == 0 || math.Abs(v[result.Scale]-coupling*v[result.Location]) > 1e-8 {
					t.Fatalf("draw %d has the fields %v at %v", draw, v, p)
				}
			}
		}
	}
}
