// Package compositefit holds the methods that draw a posterior from the pairwise likelihood.
package compositefit

import (
	"context"

	"spate/internal/abc/composite"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
)

const sandwichCaveat = "It takes its width from the sandwich errors, which tend to be too small where records are short."

// The posteriors π(θ)·exp ℓ*(θ) of Ribatet, Cooley and Davison (2012, Bayesian inference from composite
// likelihoods, with an application to spatial extremes), for the pairwise log-likelihood ℓ with its
// maximum θ̂, its sensitivity H and its variability J.
var (
	// Curvature has ℓ*(θ) = ℓ(θ̂ + C(θ − θ̂)), where CᵀHC = HJ⁻¹H.
	Curvature plan.Method = compositeMethod{composite.Curvature, spec.MethodInfo{
		Choice: spec.Choice{Value: spec.CompositeCurvature, Label: "Composite, curvature", Help: "A posterior from the pairwise likelihood, widened to match the sandwich. With response surfaces its intervals tend to be too narrow."},
		Phrase: "the curvature-adjusted composite posterior", Caveat: sandwichCaveat,
	}}
	// Magnitude has ℓ* = kℓ, where k is the number of parameters over tr(H⁻¹J).
	Magnitude plan.Method = compositeMethod{composite.Magnitude, spec.MethodInfo{
		Choice: spec.Choice{Value: spec.CompositeMagnitude, Label: "Composite, magnitude", Help: "As above, but widened by one factor for all parameters, so some intervals come out too narrow."},
		Phrase: "the magnitude-adjusted composite posterior", Caveat: sandwichCaveat,
	}}
	// Unadjusted has ℓ* = ℓ.
	Unadjusted plan.Method = compositeMethod{composite.Unadjusted, spec.MethodInfo{
		Choice: spec.Choice{Value: spec.CompositeUnadjusted, Label: "Composite, unadjusted", Help: "For comparison only: its intervals are far too narrow."},
		Phrase: "the unadjusted composite posterior", Caveat: "Its intervals are far too narrow, and are for comparison only.",
		Warning: "The unadjusted composite posterior counts each value many times over, so its intervals are far too narrow. Never design with it: use the curvature adjustment.",
	}}
)

type compositeMethod struct {
	adjustment composite.Adjustment
	info       spec.MethodInfo
}

func (c compositeMethod) Info() spec.MethodInfo {
	c.info.Samplers = []string{spec.MCMCSampler, spec.GibbsSampler, spec.AdaptiveGibbs}
	c.info.Reason = "it works on the pairwise likelihood and simulates nothing"
	return c.info
}

func (c compositeMethod) Draw(ctx context.Context, p *plan.Plan, m *model.Model, r *result.Result) (*plan.Posterior, error) {
	chains, evaluations, err := sampleComposite(ctx, p, m, c.adjustment)
	if err != nil {
		return nil, err
	}
	r.Chains = m.DescribeChains(chains)
	r.Evaluations = evaluations
	_, ess := r.Chains.Worst()
	posterior := &plan.Posterior{Sample: model.Pool(chains, ess)}
	// Only the overall curvature adjustment matches the sandwich for every parameter.
	if c.adjustment == composite.Magnitude || c.adjustment == composite.Curvature && p.Spec.Sampler == spec.AdaptiveGibbs {
		posterior.Checks = []plan.CheckFunc{warnOfAdjustment}
	}
	return posterior, nil
}

// likelihoodsPerDraw is what an effective draw costs, in likelihoods with their gradient.
var likelihoodsPerDraw = map[string]float64{spec.MCMCSampler: 3, spec.GibbsSampler: 20, spec.AdaptiveGibbs: 50}

func (compositeMethod) Cost(ctx context.Context, p *plan.Plan, m *model.Model) (plan.Work, error) {
	one, err := p.LikelihoodSeconds(ctx, m)
	return plan.Work{Seconds: (likelihoodsPerDraw[p.Spec.Sampler]*float64(p.Spec.ESS) + 500) * one}, err
}
