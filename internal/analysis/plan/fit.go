package plan

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/extremes/pairwise"
	"spate/internal/fault"
	"spate/internal/newton"
	"spate/internal/seq"
)

func (p *Plan) LikelihoodOf(m *model.Model, pairs []pairwise.Pair) *pairwise.Likelihood {
	return &pairwise.Likelihood{
		Values: m.Margins.Values, Pairs: pairs, Margins: &m.Margins.Margins,
		Model: m.Dependence.Model, Dependence: len(m.Dependence.Free), Threads: p.Spec.Threads,
	}
}

// FitCandidates fits each candidate by pairwise likelihood, and returns them best first by CLIC.
func (p *Plan) FitCandidates(ctx context.Context, margins *model.Margins) ([]*model.Model, error) {
	mode, err := margins.Mode()
	if err != nil {
		return nil, err
	}
	var models []*model.Model
	for _, d := range p.Candidates {
		m := &model.Model{Dependence: d, Margins: margins, MarginsMode: mode.X}
		m.Likelihood = p.LikelihoodOf(m, p.Pairs)
		starts := d.Starts()
		for i := range starts {
			starts[i] = append(starts[i], mode.X...)
		}
		m.Fit, err = checkpoint.Once(ctx, p.Checkpoints, checkpoint.Key("fit", d.Family.Name, starts), func() (*pairwise.Fit, error) { return m.Likelihood.Maximise(ctx, starts) })
		if errors.Is(err, newton.ErrStart) {
			continue
		} else if err != nil {
			return nil, err
		}
		models = append(models, m)
	}
	if len(models) == 0 {
		return nil, fault.Inputf("fix", "The data are impossible under this model at every starting value. Free the fixed parameters, or check the data for values in the wrong unit.")
	}
	slices.SortStableFunc(models, func(a, b *model.Model) int { return cmp.Compare(a.Fit.CLIC, b.Fit.CLIC) })
	return models, nil
}

// ChooseModel fits the candidates with some margins, returns the best, and notes the choice in r.
func (p *Plan) ChooseModel(ctx context.Context, margins *model.Margins, r *result.Result) (*model.Model, error) {
	p.Progress.Begin("Maximising the pairwise likelihood", 0.02)
	models, err := p.FitCandidates(ctx, margins)
	if err != nil {
		return nil, err
	}
	m := models[0]
	if p.Spec.Dependence == spec.Auto {
		for _, c := range models {
			r.Candidates = append(r.Candidates, result.Candidate{Dependence: c.Dependence.Family.Name, PairwiseLogLik: c.Fit.Value, CLIC: c.Fit.CLIC})
		}
	}
	p.Spec.Dependence = m.Dependence.Family.Name
	r.Spec, r.PairwiseLogLik, r.CLIC = p.Spec, m.Fit.Value, m.Fit.CLIC
	return m, nil
}

// FitModel fits the dependence, and any coefficients of the margins, by the run's method. It fills in r up to the checks.
func (p *Plan) FitModel(ctx context.Context, margins *model.Margins, r *result.Result) (*Fitted, error) {
	m, err := p.ChooseModel(ctx, margins, r)
	if err != nil {
		return nil, err
	}
	p.warnOfFit(m)
	bayesian := !p.Spec.MethodInfo().PointEstimate
	var posterior *Posterior
	if bayesian && len(m.Fit.X) == 0 {
		posterior = &Posterior{Sample: m.Approximate(p.Spec.Seed)}
	} else if posterior, err = p.Method().Draw(ctx, p, m, r); err != nil {
		return nil, err
	}
	r.Weights, r.ESS = posterior.Weights, posterior.ESS
	r.Draws = seq.Map(posterior.Draws, m.Theta)
	r.Parameters = m.Parameters(r.Draws, r.Weights, bayesian)
	if r.Chains != nil {
		r.Chains.Name(seq.Pick(r.Parameters, m.Free()))
	}
	return &Fitted{Plan: p, Model: m, Result: r, ABC: posterior.ABC, Checks: posterior.Checks}, nil
}
