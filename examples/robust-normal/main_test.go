package main

import (
	"io"
	"math"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"

	"spate/internal/abc"
	"spate/internal/report/chart"
	"spate/internal/study"
)

// A rule is proper only if its estimating function has the mean 0 at the truth.
func TestEstimatingFunctionsAreUnbiased(t *testing.T) {
	const sets = 2000
	for _, c := range []struct {
		model
		rules []rule
		phi   []float64
	}{{normal, normalRules, []float64{0.5, 0.3}}, {equicorrelated, equicorrelatedRules(), []float64{-0.4}}} {
		for _, r := range c.rules {
			scores := mat.NewDense(sets, len(c.phi), nil)
			for i := range sets {
				y := c.simulate(c.theta(c.phi), abc.Stream(1, 0, i))
				scores.SetRow(i, fd.Gradient(nil, func(phi []float64) float64 { return r.LogLikelihood(y, phi) }, c.phi, &fd.Settings{Formula: fd.Central}))
			}
			for k := range c.phi {
				if mean, sd := stat.MeanStdDev(mat.Col(nil, k, scores), nil); math.Abs(mean) > 4*sd/math.Sqrt(sets) {
					t.Errorf("%s: score %d has the mean %.3g and the deviation %.3g", r.name, k, mean, sd)
				}
			}
		}
	}
}

func TestDistancesGiveTheNormalDensity(t *testing.T) {
	const rho = 0.3
	correlation := mat.NewSymDense(dimensions, nil)
	for i := range dimensions {
		for j := range i {
			correlation.SetSym(i, j, rho)
		}
		correlation.SetSym(i, i, 1)
	}
	law, _ := distmv.NewNormal(make([]float64, dimensions), correlation, abc.Stream(1, 0, 0))
	y := law.Rand(nil)
	logDet, squares := distances(y, rho)
	if got, want := -(dimensions*math.Log(2*math.Pi)+logDet+floats.Sum(squares))/2, law.LogProb(y); math.Abs(got-want) > 1e-9 {
		t.Errorf("the log density is %v, want %v", got, want)
	}
}

func TestOneBadValueMovesOnlyTheFullPosterior(t *testing.T) {
	contaminations := []contamination{{}, {c: 50}}
	single, err := normal.compare(t.Context(), normalRules, contaminations, 500, 1)
	if err != nil {
		t.Fatal(err)
	}
	many, err := equicorrelated.compare(t.Context(), equicorrelatedRules()[:2], contaminations, 500, 1)
	if err != nil {
		t.Fatal(err)
	}
	for _, outcomes := range [][]outcome{single, many} {
		clean, contaminated := outcomes[0], outcomes[1]
		for k := range clean.full.Draws[0] {
			centre, sd := study.Marginal(clean.full.Sample, k).MeanSD()
			if moved, _ := study.Marginal(contaminated.full.Sample, k).MeanSD(); math.Abs(moved-centre) < 4*sd {
				t.Errorf("parameter %d: the full posterior moves only from %.3f to %.3f", k, centre, moved)
			}
			for i := range clean.robust {
				before, width := study.Marginal(clean.robust[i].Sample, k).MeanSD()
				after, _ := study.Marginal(contaminated.robust[i].Sample, k).MeanSD()
				if math.Abs(before-centre) > 2*width || width < 0.8*sd || width > 2*sd || math.Abs(after-before) > width {
					t.Errorf("parameter %d, rule %d: %.3f (%.3f) moves to %.3f, and the full posterior is %.3f (%.3f)", k, i, before, width, after, centre, sd)
				}
			}
		}
	}
	if err := figure(single, many).WritePNG(io.Discard, chart.Narrow); err != nil {
		t.Error(err)
	}
}
