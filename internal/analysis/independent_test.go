package analysis

import (
	"slices"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/extremes/maxstable"
)

func TestIndependenceIsNeverChosen(t *testing.T) {
	p, err := plan.New(analysistest.SimulatedSample(t), analysistest.SpecOf(t, "dependence=auto"))
	if err != nil {
		t.Fatal(err)
	}
	if slices.ContainsFunc(p.Candidates, func(d *model.Dependence) bool { return d.Family.Name == maxstable.IndependentFamily.Name }) {
		t.Error("independence is a candidate")
	}
}
