// Package abcfit holds the methods that compare simulated data with the real ones.
package abcfit

import (
	"context"

	"spate/internal/abc"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/newton"
)

// The methods that simulate. Each keeps the parameters whose simulated summaries s lie near the data's,
//
//	π(θ | s₀) ∝ π(θ) ∫ K(‖s − s₀‖/ε) p(s | θ) ds,
//
// and they differ in s. Below, ℓ is the pairwise log-likelihood and θ̂ its maximum on the real data.
var (
	// Score is ABC-cs, with s = ∇ℓ(θ̂; y), whitened (Ruli, Sartori and Ventura, 2016, Approximate
	// Bayesian computation with composite score functions).
	Score plan.Method = &abcMethod{
		info: abcInfo(spec.ABCScore, "ABC-cs", "Approximate Bayesian computation on composite scores. The usual choice."),
	}
	// Coefficient is ABC-ec, whose s holds the mean extremal coefficients of groups of triplets
	// (Erhardt and Smith, 2012, Approximate Bayesian computing for spatial extremes).
	Coefficient plan.Method = &abcMethod{
		info:      abcInfo(spec.ABCCoefficient, "ABC-ec", "Approximate Bayesian computation on extremal coefficients. A second opinion that relies on ranks for the dependence.", spec.ProjectedSummary, spec.GroupsSummary),
		statistic: tripletStatistic, atMode: true, refine: useTriplets, broad: true,
	}
	// Robust is ABC on bounded estimating functions, s = Σ ψ(y; θ̃), at their root θ̃ (Ruli,
	// Sartori and Ventura, 2020, Robust approximate Bayesian inference).
	Robust plan.Method = robustMethod{&abcMethod{
		info:      abcInfo(spec.ABCRobust, "Robust ABC", "For records that may hold a few bad readings, which then barely move the fit.", spec.HuberSummary, spec.TsallisSummary),
		statistic: robustStatistic, refine: useRobustEquations,
	}}
	// Estimate is ABC-cp, with s = argmax ℓ(θ; y): ABC with indirect parameters, in Drovandi's
	// terms (2018, ABC and indirect inference).
	Estimate plan.Method = &abcMethod{
		info:      abcInfo(spec.ABCEstimate, "ABC-cp", "Fits every simulated data set and compares the estimates. A slower check on ABC-cs."),
		statistic: refitStatistic(false), refine: useEstimates(false), summaryCost: 20,
	}
	// Likelihood is ABC-il, which takes the distance from ℓ(θ̂; y₀) − ℓ(s; y₀) for that same s:
	// ABC with an indirect likelihood (Drovandi, 2018).
	Likelihood plan.Method = &abcMethod{
		info:      abcInfo(spec.ABCLikelihood, "ABC-il", "As ABC-cp, but judges each estimate by how likely it makes your data."),
		statistic: refitStatistic(true), refine: useEstimates(true), summaryCost: 28,
	}
	// Synthetic weighs θ by N(s₀; μ(θ), Σ(θ)) for the scores s, with moments from simulation
	// (Wood, 2010, Statistical inference for noisy nonlinear ecological dynamic systems).
	Synthetic plan.Method = &abcMethod{
		info: spec.MethodInfo{
			Choice: spec.Choice{Value: spec.Synthetic, Label: "Synthetic likelihood", Help: "Takes the scores to be normal, and so needs no tolerance. A check on ABC-cs where records are long."},
			Phrase: "synthetic likelihood", Simulates: true, Samplers: []string{spec.AdaptiveSampler, spec.MCMCSampler},
			Reason: "it weighs parameters by a likelihood and keeps no share of simulations",
		},
		sampler: syntheticSampler,
	}
)

// abcMethod is a method that simulates. What it leaves at zero is as under ABC-cs.
type abcMethod struct {
	info spec.MethodInfo
	// statistic makes the summary of each data set. Workers call it too, so it must work from its input alone.
	statistic func(statisticInput) (*summariser, error)
	// atMode is true where data are put on the Gumbel scale of the margins' own mode, not of the anchor.
	atMode bool
	// refine turns the problem of ABC-cs, which was posed at the anchor, into the method's own.
	refine func(ctx context.Context, p *plan.Plan, q *abcProblem, anchor newton.Maximum) error
	// sampler takes the place of the samplers of ABC.
	sampler func(kind string, s abc.Settings, problem abc.Problem) abc.Sampler

	// summaryCost is about how many times the score of ABC-cs the summary costs.
	summaryCost float64
	// broad is true where the posterior takes longer to find than that of the scores.
	broad bool
}

func abcInfo(value, label, help string, summaries ...string) spec.MethodInfo {
	return spec.MethodInfo{
		Choice: spec.Choice{Value: value, Label: label, Help: help}, Simulates: true, Summaries: summaries,
		Samplers:    []string{spec.AdaptiveSampler, spec.RejectionSampler, spec.SMCSampler, spec.MCMCSampler, spec.LazySampler},
		Adjustments: []string{"linear", "none", "heteroscedastic", "ridge"},
		Reason:      "it works by comparing simulated data with yours",
	}
}

// methodNamed returns the parts of a method that simulates, or of the lazy sampler's first stage.
func methodNamed(name string) *abcMethod {
	if name == surrogateMethod {
		return &abcMethod{statistic: surrogateStatistic}
	}
	return plan.MethodNamed(name).(interface{ parts() *abcMethod }).parts()
}

func (a *abcMethod) parts() *abcMethod { return a }

func (a *abcMethod) Info() spec.MethodInfo { return a.info }

func (a *abcMethod) Draw(ctx context.Context, p *plan.Plan, m *model.Model, r *result.Result) (*plan.Posterior, error) {
	s, err := sample(ctx, p, m, p.Progress)
	if err != nil {
		return nil, err
	}
	r.Chains = m.DescribeChains(s.ModelChains())
	r.Simulations = p.Progress.Simulations
	r.SimulationSeconds = p.Progress.Simulating.Seconds()
	return &plan.Posterior{Sample: s.Sample, ABC: s}, nil
}

func (a *abcMethod) Cost(_ context.Context, p *plan.Plan, m *model.Model) (plan.Work, error) {
	simulations := expectedSimulations(p.Spec, m.Dependence.Family, len(m.Fit.X))
	if simulations == 0 {
		return plan.Work{}, nil
	}
	for _, more := range p.Spec.Extend {
		simulations += float64(more)
	}
	w, err := timeEngine(p, m, p.Spec.Method)
	w.Seconds += simulations * (w.Field + max(1, a.summaryCost)*w.Summary)
	return w, err
}

func syntheticSampler(kind string, s abc.Settings, problem abc.Problem) abc.Sampler {
	if kind == spec.MCMCSampler {
		return abc.PseudoMarginal{Settings: s, Likelihood: abc.Synthetic(problem)}
	}
	return abc.Importance{Settings: s, Likelihood: abc.PooledSynthetic(problem)}
}
