// Package surfacefit holds the margins that are response surfaces, and reads a GEV from the coefficients of formulas.
package surfacefit

import (
	"context"

	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/extremes/gev"
)

// Margins is the response surfaces.
type Margins struct{}

// Info implements [plan.MarginKind].
func (Margins) Info() spec.MarginInfo {
	return spec.MarginInfo{
		Choice: spec.Choice{Value: spec.SurfaceMargins, Label: "Response surfaces", Help: "The GEV varies smoothly over the region, so stations share their records and maps are continuous."},
		Noun:   "surfaces", BetweenGauges: true, PairwiseFit: true,
	}
}

// Parameters implements [plan.MarginKind].
func (Margins) Parameters(p *plan.Plan) []string { return p.CoefficientNames() }

// Prepare implements [plan.MarginKind].
func (Margins) Prepare(p *plan.Plan, set spec.Priors) (_ plan.MarginFitter, err error) {
	p.Margins, err = p.BuildMargins(p.Data, set, 0)
	return surfaceFitter{p}, err
}

// Open implements [plan.MarginKind].
func (Margins) Open(r *result.Result) result.MarginModel { return surfaceModel{NewReader(r)} }

type surfaceFitter struct{ plan *plan.Plan }

func (f surfaceFitter) Fit(ctx context.Context, r *result.Result) (*plan.Fitted, error) {
	return f.plan.FitModel(ctx, f.plan.Margins, r)
}

func (f surfaceFitter) Pilot() (model.Model, float64, error) {
	mode, err := f.plan.Margins.Mode()
	return model.Model{Margins: f.plan.Margins, MarginsMode: mode.X}, 0, err
}

type surfaceModel struct{ *Reader }

func (m surfaceModel) AtStation(s, year int) result.GEVDraws {
	return m.Draws(m.Station(s, year), m.Shared, m.Shared.Estimate)
}

func (m surfaceModel) Typical(s int) func(int) gev.Dist { return m.TypicalOf(s, m.Shared, Shift{}) }

func (m surfaceModel) AtPoints(year int, draws []int, _ result.Kind) func(spec.Point) result.GEVDraws {
	coefficients, centre := m.Subset(draws), m.Central(m.Shared)
	return func(p spec.Point) result.GEVDraws {
		return m.PointDraws(m.Locator.Locate(p), year, coefficients, centre, nil)
	}
}

func (m surfaceModel) Describe() result.Description {
	return result.Description{
		Summary:    "The " + TermWords(m.Result.Spec),
		Statements: []result.Statement{{Words: "The three parameters are response surfaces, whose coefficients are in the table of parameters.", Equations: m.Equations()}},
	}
}
