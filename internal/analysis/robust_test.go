package analysis

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/fault"
	"spate/internal/sharedtest"
)

var robustStudy = flag.Bool("robust-study", false, "measure how far bad readings move each method's fit to swiss-rain")

// withValues returns a copy of the data in which each value has been through change.
func withValues(d *dataset.Dataset, change func(s, t int, y float64) float64) *dataset.Dataset {
	changed := *d
	changed.Values = make([][]float64, len(d.Values))
	for s, series := range d.Values {
		for t, y := range series {
			changed.Values[s] = append(changed.Values[s], change(s, t, y))
		}
	}
	return &changed
}

// spoilt returns the data with 2% of the values, chosen at random, multiplied by a factor.
func spoilt(d *dataset.Dataset, factor float64, seed uint64) *dataset.Dataset {
	years := len(d.Years)
	cells := slices.DeleteFunc(rand.New(rand.NewPCG(seed, 0)).Perm(len(d.Stations)*years), func(c int) bool { return math.IsNaN(d.Values[c/years][c%years]) })
	cells = cells[:len(cells)/50]
	return withValues(d, func(s, t int, y float64) float64 {
		if slices.Contains(cells, s*years+t) {
			return factor * y
		}
		return y
	})
}

// levelShift returns the median over stations of the relative change in the 100-year level.
func levelShift(from, to *result.Result) float64 {
	var shifts []float64
	for s := range from.Data.Stations {
		q := result.Quantity{Kind: result.Level, Period: 100}
		shifts = append(shifts, math.Abs(to.AtStation(s, q).Median/from.AtStation(s, q).Median-1))
	}
	slices.Sort(shifts)
	return shifts[len(shifts)/2]
}

const quickRobust = "dependence=smith ess=200 checks=none method=abc-robust"

func TestBadReadingsBarelyMoveRobustABC(t *testing.T) {
	sharedtest.Slow(t)
	d := analysistest.SimulatedSample(t)
	const plain = "dependence=smith simulations=4000 checks=none"
	limit := levelShift(run(t, d, plain), run(t, spoilt(d, 10, 1), plain)) / 3
	for _, summary := range []string{spec.HuberSummary, spec.TsallisSummary} {
		settings := quickRobust + " summary=" + summary
		clean := run(t, d, settings)
		for _, factor := range []float64{10, 0} {
			bad := run(t, spoilt(d, factor, 1), settings)
			shift := levelShift(clean, bad)
			t.Logf("%s, values times %g: the level moves by %.3f against a limit of %.3f", summary, factor, shift, limit)
			if !(shift < limit) {
				t.Errorf("%s, values times %g: the level moves too far", summary, factor)
			}
			for j, p := range clean.Parameters {
				if z := (bad.Parameters[j].Posterior.Median - p.Posterior.Median) / p.Posterior.SD; !(math.Abs(z) < 1) {
					t.Errorf("%s, values times %g: %s moves by %.1f standard deviations", summary, factor, p.Name, z)
				}
			}
		}
	}
}

func TestRobustABCNamesWhatItDiscountsAndLeavesTheDataAlone(t *testing.T) {
	for _, sign := range []float64{1, -1} {
		d := withValues(analysistest.SimulatedSample(t), func(_, _ int, y float64) float64 { return sign * y })
		d.Minima, d.Values[3][7] = sign < 0, sign*9999
		p, err := plan.New(d, analysistest.SpecOf(t, quickRobust))
		if err != nil {
			t.Fatal(err)
		}
		want := fmt.Sprintf(": station %s in %d (%g", d.Stations[3].ID, d.Years[7], sign*9999)
		if len(p.Warnings) != 1 || !strings.Contains(p.Warnings[0], want) {
			t.Errorf("the warnings %q do not lead with %q", p.Warnings, want)
		}
		if !math.IsNaN(p.Data.Values[3][7]) || d.Values[3][7] != sign*9999 {
			t.Error("the reading should be a gap in the run's data, and only there")
		}
	}
}

func TestRobustABCWarnsWhereTheTailHidesBadReadings(t *testing.T) {
	heavy := withValues(analysistest.SimulatedSample(t), func(_, _ int, y float64) float64 {
		return gev.Dist{Loc: 30, Scale: 12, Shape: 0.4}.FromGumbel(gev.Dist{Loc: 50, Scale: 14, Shape: 0.1}.ToGumbel(y))
	})
	p, err := plan.New(spoilt(heavy, 10, 1), analysistest.SpecOf(t, quickRobust))
	if err != nil {
		t.Fatal(err)
	}
	if !strings.Contains(strings.Join(p.Warnings, " "), "little protection") {
		t.Errorf("the warnings are %q", p.Warnings)
	}
}

func TestRobustABCRefusesWhatItCannotMakeRobust(t *testing.T) {
	d := analysistest.SimulatedSample(t)
	wrongUnit := withValues(d, func(s, _ int, y float64) float64 {
		if s == 2 {
			return 10 * y
		}
		return y
	})
	for field, err := range map[string]error{
		"margins":          Validate(d, analysistest.SpecOf(t, quickRobust+" margins=at-site")),
		"exclude-stations": Validate(wrongUnit, analysistest.SpecOf(t, quickRobust)),
	} {
		if input, ok := fault.AsInput(err); !ok || input.Field != field {
			t.Errorf("got %v, not a refusal of %s", err, field)
		}
	}
}

func TestAWorkerRebuildsTheRobustSummaries(t *testing.T) {
	d := spoilt(analysistest.SimulatedSample(t), 10, 2)
	const settings = "dependence=schlather method=abc-robust simulations=3000 checks=none loc=1+x+year scale-link=log fix=shape.intercept=0.1"
	spec := analysistest.SpecOf(t, settings)
	shared, err := Run(t.Context(), d, spec, Options{Checkpoints: newMemoryStore(t, d, spec)})
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(run(t, d, settings).Draws, shared.Draws) {
		t.Error("the draws differ from those of a run that does its own work")
	}
}

func TestRobustStudy(t *testing.T) {
	if !*robustStudy {
		t.Skip("needs -robust-study")
	}
	d := analysistest.Network(t, "swiss-rain")
	var limit float64
	for _, method := range []string{"method=abc-cs", "method=abc-robust summary=huber", "method=abc-robust summary=tsallis"} {
		settings := "dependence=smith ess=400 checks=none " + method
		clean, bad := run(t, d, settings), run(t, spoilt(d, 10, 1), settings)
		shift := levelShift(clean, bad)
		t.Logf("%s: the 100-year level moves by %.1f%%", method, 100*shift)
		for _, r := range []*result.Result{clean, bad} {
			level := r.AtStation(0, result.Quantity{Kind: result.Level, Period: 100})
			t.Logf("level at %s %.1f (%.1f to %.1f), shape %.3f, cov11 %.0f, %d simulations in %.1f s, %q", d.Stations[0].ID, level.Median, level.Lower, level.Upper,
				analysistest.ParameterNamed(t, r, "shape.intercept").Posterior.Median, analysistest.ParameterNamed(t, r, "cov11").Posterior.Median, r.Simulations, r.SimulationSeconds, r.Warnings)
		}
		if limit == 0 {
			limit = shift / 3
		} else if !(shift < limit) {
			t.Errorf("%s: that is not under a third of ABC-cs's move", method)
		}
	}
}
