package analysis

import (
	"context"
	"errors"
	"strings"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/eta"
	"spate/internal/analysis/spec"
	"spate/internal/fault"
)

func TestEveryKindOfRunHasAForecast(t *testing.T) {
	d := analysistest.SimulatedSample(t)
	for _, settings := range []string{
		"", "dependence=smith threads=1", "dependence=schlather method=abc-ec pairs=4", "dependence=smith margins=at-site loc=1+year",
		"dependence=brown-resnick method=pairwise checks=none", "dependence=schlather margins=at-site fix=range=5 fix=smooth=1",
		"dependence=smith method=composite-curvature sampler=gibbs", "dependence=smith margins=latent", "dependence=independent margins=latent",
	} {
		s := analysistest.SpecOf(t, settings)
		f, err := eta.Forecast(t.Context(), d, s)
		if err != nil || f.Wall <= 0 || f.Wall > f.Work || f.Dependence == spec.Auto || s.Dependence != spec.Auto && f.Dependence != s.Dependence {
			t.Errorf("%s: got %+v, %v", settings, f, err)
		}
	}
}

func TestAForecastRefusesWhatARunWould(t *testing.T) {
	d := analysistest.SimulatedSample(t)
	_, err := eta.Forecast(t.Context(), d, analysistest.SpecOf(t, "loc=nothing"))
	if input, ok := fault.AsInput(err); !ok || input.Field != "loc" {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := eta.Forecast(ctx, d, analysistest.SpecOf(t, "")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestSampledTripletsAreNoted(t *testing.T) {
	d := analysistest.Network(t, "swiss-rain")
	d = d.OfStations([]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24})
	for pairs, want := range map[string]bool{"4": true, "all": false, "auto": false} {
		r := run(t, d, "dependence=smith method=abc-ec simulations=2000 checks=none pairs="+pairs)
		if notes := strings.Join(r.Data.Notes, " "); strings.Contains(notes, "2000 of the 2300 triplets") != want {
			t.Errorf("pairs=%s: notes are %q", pairs, notes)
		}
	}
	if strings.Contains(strings.Join(d.Notes, " "), "triplets") {
		t.Error("a run's note reached the data set")
	}
}
