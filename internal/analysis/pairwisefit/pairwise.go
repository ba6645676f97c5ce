// Package pairwisefit holds the method of maximum pairwise likelihood.
package pairwisefit

import (
	"context"
	"slices"

	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
)

// Method is the maximum of the pairwise likelihood ℓ(θ) = Σₜ Σᵢ<ⱼ log f(yᵢₜ, yⱼₜ; θ). Its draws are
// from the normal distribution with the sandwich covariance H⁻¹JH⁻¹ (Padoan, Ribatet and Sisson, 2010,
// Likelihood-based inference for max-stable processes).
type Method struct{}

// Info implements [plan.Method].
func (Method) Info() spec.MethodInfo {
	return spec.MethodInfo{
		Choice: spec.Choice{Value: spec.Pairwise, Label: "Pairwise likelihood", Help: "A point estimate with sandwich errors, in a second or so. Its intervals tend to be too narrow."},
		Phrase: "pairwise likelihood", Reason: "it gives a point estimate and draws no posterior", PointEstimate: true,
		Caveat: "The intervals come from a normal approximation with sandwich errors, and tend to be too narrow. Use ABC-cs for design values.",
	}
}

// Draw implements [plan.Method].
func (Method) Draw(_ context.Context, p *plan.Plan, m *model.Model, _ *result.Result) (*plan.Posterior, error) {
	if years := len(p.Data.Years); years < 3*len(m.Fit.X) {
		p.Warnf("Sandwich errors for %d parameters from %d years tend to be too small. Use ABC-cs for intervals.", len(m.Fit.X), years)
	}
	if p.Ranked() && len(m.Dependence.Free) > 0 {
		p.Warnf("Sandwich errors of the dependence take each station's margins as exact, and tend to be too small. Use ABC-cs for their intervals.")
	}
	ownPrior := func(j int) bool { _, own := m.OwnPrior(j); return own }
	// Random fields have a sampler of their own, which heeds their priors.
	if len(p.Spec.Priors) > 0 && !p.Spec.MarginInfo().RandomFields || slices.ContainsFunc(m.Dependence.Free, ownPrior) {
		p.Warnf("The pairwise method takes no account of priors, except that one for the nugget frees it. Use ABC-cs to apply them.")
	}
	return &plan.Posterior{Sample: m.Approximate(p.Spec.Seed)}, nil
}

// Cost implements [plan.Method]. Nothing follows the fit that every run makes.
func (Method) Cost(context.Context, *plan.Plan, *model.Model) (plan.Work, error) {
	return plan.Work{}, nil
}
