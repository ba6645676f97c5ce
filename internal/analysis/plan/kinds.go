package plan

import (
	"context"

	"spate/internal/abc"
	"spate/internal/analysis/model"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
)

// MarginKind is a way to give places their GEV distributions.
type MarginKind interface {
	result.MarginReader
	// Parameters names those of the margins that the user may give a prior or a fixed value.
	Parameters(p *Plan) []string
	// Prepare sets the margins up for the plan's data and formulas. It must be quick, as it is
	// also how a spec is validated and how a worker starts.
	Prepare(p *Plan, set spec.Priors) (MarginFitter, error)
}

// Selector is a [MarginKind] that refuses some data, or leaves some stations out, before anything else is planned.
type Selector interface {
	Select(p *Plan) error
}

// MarginFitter is a kind of margins that is ready to fit.
type MarginFitter interface {
	// Fit fills in r up to the checks, as a rule through [Plan.FitModel].
	Fit(ctx context.Context, r *result.Result) (*Fitted, error)
	// Pilot returns a quick model of the margins alone, by which to time the rest, and the seconds that the margins add.
	Pilot() (m model.Model, seconds float64, err error)
}

// RankFitter is the [MarginFitter] of a kind under which the dependence is fitted on ranks.
type RankFitter interface {
	MarginFitter
	// Hold returns margins without coefficients, which put each record on the Gumbel scale. It
	// leaves in the plan whatever Restore needs.
	Hold(ctx context.Context) (*model.Margins, error)
	// Restore returns those margins again, in a worker.
	Restore(heldAt [][]float64) *model.Margins
}

// Method is a way to draw a model's parameters, given its pairwise fit.
type Method interface {
	Info() spec.MethodInfo
	// Draw returns the draws, and notes in r what they took.
	Draw(ctx context.Context, p *Plan, m *model.Model, r *result.Result) (*Posterior, error)
	Costed
}

// Screener is a [Method] that looks at the data before the margins are prepared, and may set some aside.
type Screener interface {
	Screen(p *Plan, set spec.Priors) error
}

// Posterior is a method's draws, in the model's coordinates.
type Posterior struct {
	abc.Sample
	// ABC is nil unless the method simulates.
	ABC *Sampled
	// Checks are the method's own, which run after those of the fit.
	Checks []CheckFunc
}

var (
	marginKinds = map[string]MarginKind{}
	methods     = map[string]Method{}
)

// RegisterMargins makes a kind of margins known to plans, results and settings. It is for start-up only.
func RegisterMargins(kind MarginKind) {
	marginKinds[kind.Info().Value] = kind
	result.RegisterMargins(kind)
}

// RegisterMethod makes a method known to plans and settings. It is for start-up only.
func RegisterMethod(m Method) {
	methods[m.Info().Value] = m
	spec.RegisterMethod(m.Info())
}

// MethodNamed returns the method of that name, or nil.
func MethodNamed(name string) Method { return methods[name] }

// Method returns the run's method.
func (p *Plan) Method() Method { return methods[p.Spec.Method] }

// Sampled is an ABC posterior, with what its checks need. Its draws are in the model's
// coordinates, and its table in the sampler's.
type Sampled struct {
	*abc.Posterior
	Problem abc.Problem
	Reparam model.Reparam
	// BoundaryMass is the posterior's weight near the edge of the region to which rejection cut the prior.
	BoundaryMass float64
}

// ModelChains returns the Markov chains behind the posterior, by chain, step and the model's
// coordinate, or nil if the sampler runs none.
func (s *Sampled) ModelChains() [][][]float64 {
	var chains [][][]float64
	for _, chain := range s.Chains {
		chains = append(chains, s.Reparam.AllToModel(chain))
	}
	return chains
}
