package sampledata

import (
	"slices"
	"testing"

	"spate/internal/dataset"
)

func TestSamplesReadWithoutNotes(t *testing.T) {
	type shape struct {
		key             string
		stations, years int
		geographic      bool
	}
	want := []shape{{"colorado-wettest-month", 32, 50, true}, {"simulated-rivers", 36, 60, false}, {"simulated-smith", 25, 60, false}}
	if len(All()) != len(want) {
		t.Fatalf("%d samples", len(All()))
	}
	for i, sample := range All() {
		d, err := dataset.Read(sample.Input)
		if err != nil {
			t.Fatal(err)
		}
		if got := (shape{sample.Key, len(d.Stations), len(d.Years), d.Geographic}); got != want[i] || len(d.Notes) > 0 {
			t.Errorf("got %+v with notes %q, want %+v", got, d.Notes, want[i])
		}
	}
}

func TestRiversHaveDrainageAreasAndLongPositiveRecords(t *testing.T) {
	d, err := dataset.Read(All()[1].Input)
	if err != nil {
		t.Fatal(err)
	}
	if len(d.Covariates) != 1 || d.Covariates[0].Name != "area_km2" {
		t.Fatalf("covariates %+v", d.Covariates)
	}
	areas := d.Covariates[0].Values
	if slices.Min(areas) != 5 || slices.Max(areas) != 5000 {
		t.Errorf("drainage areas run from %g to %g km²", slices.Min(areas), slices.Max(areas))
	}
	for s, station := range d.Stations {
		_, flows := d.Record(s)
		if len(flows) < 30 || slices.Min(flows) <= 0 {
			t.Errorf("%s has %d floods, the least of them %g", station.ID, len(flows), slices.Min(flows))
		}
	}
}
