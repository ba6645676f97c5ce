package analysis

import (
	"reflect"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/spec"
)

func TestPointsSurviveTheSettings(t *testing.T) {
	s := analysistest.SpecOf(t, "")
	s.Points = []spec.Point{
		{ID: "Dam; east", X: -0.1, Y: 1e-9},
		{ID: `a=b, "c"`, X: 1, Y: 2, Covariates: map[string]float64{"elevation": 1.0 / 3, "slope": -2}},
	}
	again, err := spec.Parse(s.Values())
	if err != nil || !reflect.DeepEqual(again.Points, s.Points) {
		t.Errorf("got %v, %v", again.Points, err)
	}
}
