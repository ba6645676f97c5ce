package latentfit

import (
	"context"

	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/extremes/latent"
)

// A sweep of a chain costs about so many likelihoods, and factorisations of its stations' covariance.
const sweepLikelihoods, sweepFactorisations = 3, 8

// Pilot implements [plan.MarginFitter].
func (f *latentFitter) Pilot() (model.Model, float64, error) {
	mode, err := f.plan.Margins.Mode()
	return model.Model{Margins: f.plan.Margins, MarginsMode: mode.X}, 0, err
}

// Cost implements [plan.Costed], as the chains take the place of the method's own.
func (f *latentFitter) Cost(ctx context.Context, p *plan.Plan, m *model.Model) (plan.Work, error) {
	one, err := p.LikelihoodSeconds(ctx, m)
	points, fields := p.Data.Points(), float64(len(f.processes))
	distance := model.MedianDistance(points)
	factorisation := fields * fields * fields * plan.Fastest(3, func() { correlationFactor(points, distance) })
	return plan.Work{Seconds: float64(latent.TypicalSweeps(float64(p.Spec.ESS))) * (sweepLikelihoods*one + sweepFactorisations*factorisation)}, err
}
