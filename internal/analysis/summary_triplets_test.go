package analysis

import (
	"errors"
	"strings"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/fault"
)

func TestGroupsThatCannotServeAreRefused(t *testing.T) {
	d := analysistest.SimulatedSample(t)
	var others []string
	for _, station := range d.Stations[6:] {
		others = append(others, station.ID)
	}
	for settings, want := range map[string]string{
		"groups=30 exclude-stations=" + strings.Join(others, ","): "fill only 20 of the 30",
		"groups=2": "cannot tell 3 dependence parameters apart",
	} {
		_, err := Run(t.Context(), d, analysistest.SpecOf(t, "dependence=smith method=abc-ec loc=1 scale=1 "+settings), Options{})
		if _, mendable := errors.AsType[*fault.Input](err); !mendable || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", settings, err, want)
		}
	}
}
