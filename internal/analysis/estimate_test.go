package analysis

import (
	"context"
	"errors"
	"strings"
	"testing"

	"spate/internal/fault"
)

func TestEveryKindOfRunHasAForecast(t *testing.T) {
	d := simulatedSample(t)
	for _, settings := range []string{
		"", "dependence=smith threads=1", "dependence=schlather method=abc-ec pairs=4", "dependence=smith margins=at-site loc=1+year",
		"dependence=brown-resnick method=pairwise checks=none", "dependence=schlather margins=at-site fix=range=5 fix=smooth=1",
		"dependence=smith method=composite-curvature sampler=gibbs", "dependence=smith margins=latent", "dependence=independent margins=latent",
	} {
		spec := specOf(t, settings)
		f, err := EstimateTime(t.Context(), d, spec)
		if err != nil || f.Wall <= 0 || f.Wall > f.Work || f.Dependence == Auto || spec.Dependence != Auto && f.Dependence != spec.Dependence {
			t.Errorf("%s: got %+v, %v", settings, f, err)
		}
	}
}

func TestAForecastRefusesWhatARunWould(t *testing.T) {
	d := simulatedSample(t)
	_, err := EstimateTime(t.Context(), d, specOf(t, "loc=nothing"))
	if input, ok := fault.AsInput(err); !ok || input.Field != "loc" {
		t.Errorf("got %v", err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := EstimateTime(ctx, d, specOf(t, "")); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestTheExpectedSimulationsAreWithinAFactorOfTwo(t *testing.T) {
	d := simulatedSample(t).OfStations([]int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11})
	for _, settings := range []string{"ess=300", "ess=600 keep=0.3", "simulations=3000", "ess=300 sampler=rejection", "ess=300 sampler=smc", "ess=300 method=synthetic"} {
		r := run(t, d, "dependence=smith checks=none "+settings)
		ratio := expectedSimulations(r.Spec, "smith", len(r.Parameters)) / float64(r.Simulations)
		if ratio < 0.5 || ratio > 2 {
			t.Errorf("%s: expected %.2f times the %d simulations made", settings, ratio, r.Simulations)
		}
	}
}

func TestSampledTripletsAreNoted(t *testing.T) {
	d := network(t, "swiss-rain")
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
