package analysis

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/diagnose"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/sharedtest"
)

const smallLatent = "margins=latent dependence=smith checks=none ess=100 "

var centuryLevel = result.Quantity{Kind: result.Level, Period: 100}

// transformed returns the data with a function applied to every value.
func transformed(d *dataset.Dataset, f func(s, t int, y float64) float64) *dataset.Dataset {
	other := *d
	other.Values = nil
	for s, series := range d.Values {
		other.Values = append(other.Values, make([]float64, len(series)))
		for t, y := range series {
			other.Values[s][t] = f(s, t, y)
		}
	}
	return &other
}

func TestLatentRunsResumeOnOtherThreadsAndCancel(t *testing.T) {
	d, spec := analysistest.FewStations(t, 6), analysistest.SpecOf(t, smallLatent+"threads=1")
	whole, err := Run(t.Context(), d, spec, Options{})
	if err != nil {
		t.Fatal(err)
	}
	store := analysistest.NewPageStore(5)
	if _, err := Run(t.Context(), d, spec, Options{Checkpoints: store}); !errors.Is(err, analysistest.ErrSpent) {
		t.Fatal(err)
	}
	store.Allowance, spec.Threads = 1000, 3
	resumed, err := Run(t.Context(), d, spec, Options{Checkpoints: store})
	if err != nil || !reflect.DeepEqual(whole.Draws, resumed.Draws) || !reflect.DeepEqual(whole.Latent, resumed.Latent) || store.Recorded != len(store.Outputs) {
		t.Errorf("the resumed run differs, or recorded a page twice (%v)", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = Run(ctx, d, spec, Options{Progress: func(p checkpoint.Progress) {
		if p.Fraction > 0.3 && p.Fraction < checkpoint.SimulationTo {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("cancelling gave %v", err)
	}
}

func TestLatentLevelsFollowUnitsMinimaAndGaps(t *testing.T) {
	sharedtest.Slow(t)
	d := analysistest.FewStations(t, 6)
	base := run(t, d, smallLatent)
	minima := transformed(d, func(_, _ int, y float64) float64 { return -y })
	minima.Minima = true
	for name, c := range map[string]struct {
		data         *dataset.Dataset
		factor, plus float64
	}{
		"other units": {transformed(d, func(_, _ int, y float64) float64 { return 1000*y + 5e4 }), 1000, 5e4},
		"minima":      {minima, -1, 0},
		"gaps": {transformed(d, func(s, t int, y float64) float64 {
			if (s+t)%12 == 0 {
				return math.NaN()
			}
			return y
		}), 1, 0},
	} {
		r := run(t, c.data, smallLatent)
		for s := range d.Stations {
			want, got := base.AtStation(s, centuryLevel), r.AtStation(s, centuryLevel)
			if median, sd := (got.Median-c.plus)/c.factor, got.SD/math.Abs(c.factor); math.Abs(median-want.Median) > 0.8*want.SD || math.Abs(math.Log(sd/want.SD)) > 0.4 {
				t.Errorf("%s, station %d: the level is %.1f (%.1f), want %.1f (%.1f)", name, s, median, sd, want.Median, want.SD)
			}
		}
	}
}

func TestLatentMarginsFindAStationOffTheSurface(t *testing.T) {
	sharedtest.Slow(t)
	const odd, shift = 2, 15.0
	d, q := analysistest.FewStations(t, 10), result.Quantity{Kind: result.Location}
	moved := transformed(d, func(s, _ int, y float64) float64 {
		if s == odd {
			return y + shift
		}
		return y
	})
	before, after := run(t, d, smallLatent).AtStation(odd, q), run(t, moved, smallLatent).AtStation(odd, q)
	if got := after.Median - before.Median; math.Abs(got-shift) > 2*after.SD {
		t.Errorf("the location rose by %.1f ± %.1f, want %g", got, after.SD, shift)
	}
}

// Pooling moves single stations, but must not move the network as a whole from its own records.
func TestLatentLevelsKeepTheMeanOfTheSwissStations(t *testing.T) {
	sharedtest.Slow(t)
	d := analysistest.Network(t, "swiss-rain")
	d.Stations, d.Values = d.Stations[:30], d.Values[:30]
	pooled, own := run(t, d, smallLatent+"pairs=6"), run(t, d, "margins=at-site method=pairwise dependence=smith checks=none")
	var ratio float64
	for s := range d.Stations {
		q := result.Quantity{Kind: result.Level, Period: 20}
		ratio += pooled.AtStation(s, q).Median / own.AtStation(s, q).Median / float64(len(d.Stations))
	}
	if math.Abs(ratio-1) > 0.05 {
		t.Errorf("the 20-year levels are on average %.3f of the stations' own", ratio)
	}
}

func TestLatentChainsThatStopShortSaySo(t *testing.T) {
	r := run(t, analysistest.FewStations(t, 6), smallLatent)
	if r.ESS < 100 || slices.ContainsFunc(r.Chains.Quantities, result.ChainQuantity.Disagrees) {
		t.Fatalf("a small run has not converged: %q", r.Warnings)
	}
	level := &r.Chains.Quantities[len(r.Chains.Quantities)-1]
	level.RHat = 1.2
	c := plan.Fitted{Plan: &plan.Plan{Spec: r.Spec}, Result: r}
	if diagnose.CheckChains(&c); len(c.Plan.Warnings) != 1 || !strings.Contains(c.Plan.Warnings[0], level.Name) {
		t.Errorf("chains that disagree on the %s give the warnings %q", level.Name, c.Plan.Warnings)
	}
}

func TestLatentRefusalsNameTheirRemedy(t *testing.T) {
	six := analysistest.FewStations(t, 6)
	for _, c := range []struct {
		data           *dataset.Dataset
		settings, want string
	}{
		{six, "margins=latent method=abc-cs", spec.CompositeCurvature},
		{six, "margins=latent sampler=gibbs", spec.AdaptiveGibbs},
		{six, "latent-shape=yes", "only latent margins"},
		{six, "dependence=independent", "Choose latent margins"},
		{six, "margins=latent fix=loc.sill=0", "above 0"},
		{analysistest.FewStations(t, 4), "margins=latent", "at least 5"},
		{transformed(six, func(s, t int, y float64) float64 {
			if s == 0 && t > 2 {
				return math.NaN()
			}
			return y
		}), "margins=latent", "exclude-stations: " + six.Stations[0].ID},
	} {
		spec, err := spec.Parse(analysistest.ValuesOf(c.settings))
		if err == nil {
			_, err = Run(t.Context(), c.data, spec, Options{})
		}
		if _, ok := fault.AsInput(err); !ok || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want a refusal with %q", c.settings, err, c.want)
		}
	}
}

func BenchmarkLatentSwiss(b *testing.B) {
	d := analysistest.Network(b, "swiss-rain")
	for b.Loop() {
		r := run(b, d, "margins=latent checks=none")
		b.ReportMetric(r.ESS, "effective-draws")
	}
}

func TestParametersSayOnWhichScaleTheyAre(t *testing.T) {
	r := run(t, analysistest.FewStations(t, 6), smallLatent+"loc=1 scale=x fix=scale.coupling=0")
	for name, want := range map[string]string{
		"loc.intercept": "Intercept of the location", "scale.x": "Slope of the log scale in x", "shape.intercept": "GEV shape, the same at every station",
	} {
		if got := analysistest.ParameterNamed(t, r, name).Meaning; got != want {
			t.Errorf("%s means %q, want %q", name, got, want)
		}
	}
	if p := analysistest.ParameterNamed(t, r, "scale.coupling"); !p.Fixed || slices.ContainsFunc(r.Latent.Fields[result.Scale].Coupling, func(c float64) bool { return c != 0 }) {
		t.Errorf("a coupling fixed at 0 has moved: %+v", p)
	}
}
