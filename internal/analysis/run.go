package analysis

import (
	"context"

	"spate/internal/abc"
	"spate/internal/dataset"
	"spate/internal/seq"
	"spate/internal/version"
)

// Run fits the model. An error is a [fault.Input] where the user can mend it, and that of ctx
// where the run was cancelled.
func Run(ctx context.Context, d *dataset.Dataset, spec Spec, opts Options) (*Result, error) {
	p, err := newPlan(d, spec)
	if err != nil {
		return nil, err
	}
	p.ledger = opts.Ledger
	progress := &tracker{report: opts.Progress}
	if len(p.data.Stations) == 1 {
		return p.analyseStation(ctx, progress)
	}
	r := &Result{Data: p.data, Version: version.String()}
	var m *model
	var sampled *sampled
	if p.spec.Margins == LatentMargins {
		m, err = p.fitLatent(ctx, progress, r)
	} else {
		m, sampled, err = p.fitNetwork(ctx, progress, r)
	}
	if err != nil {
		return nil, err
	}
	progress.begin("Checking the fit", simulationTo)
	if err := p.check(ctx, m, sampled, r); err != nil {
		return nil, err
	}
	p.warnOfResult(m, r)
	p.warnOfPoints(r)
	r.Warnings, r.InstructionSet = p.warnings, progress.instructionSet()
	return r, nil
}

// chooseModel fits the candidates with some margins, returns the best, and notes the choice in r.
func (p *plan) chooseModel(ctx context.Context, margins *margins, progress *tracker, r *Result) (*model, error) {
	progress.begin("Maximising the pairwise likelihood", 0.02)
	models, err := p.fitCandidates(ctx, margins)
	if err != nil {
		return nil, err
	}
	m := models[0]
	if p.spec.Dependence == Auto {
		for _, c := range models {
			r.Candidates = append(r.Candidates, Candidate{c.dependence.family.Name, c.fit.Value, c.fit.CLIC})
		}
	}
	p.spec.Dependence = m.dependence.family.Name
	r.Spec, r.PairwiseLogLik, r.CLIC = p.spec, m.fit.Value, m.fit.CLIC
	return m, nil
}

// fitNetwork fills in r under surface or at-site margins, up to the checks. The second result is
// nil unless the method simulates.
func (p *plan) fitNetwork(ctx context.Context, progress *tracker, r *Result) (_ *model, _ *sampled, err error) {
	margins := p.margins
	if p.sites != nil {
		progress.begin("Fitting each station", 0)
		if r.Sites, margins, err = p.fitSites(ctx); err != nil {
			return nil, nil, err
		}
	}
	m, err := p.chooseModel(ctx, margins, progress, r)
	if err != nil {
		return nil, nil, err
	}
	p.warnOfFit(m)
	sample, sampled, err := p.draw(ctx, m, progress, r)
	if err != nil {
		return nil, nil, err
	}
	r.Weights, r.ESS = sample.Weights, sample.ESS
	for _, x := range sample.Draws {
		r.Draws = append(r.Draws, m.theta(x))
	}
	r.Parameters = m.parameters(r.Draws, r.Weights, p.spec.Method != Pairwise)
	if r.Chains != nil {
		r.Chains.name(seq.Pick(r.Parameters, m.free()))
	}
	return m, sampled, nil
}

// draw returns the method's draws, in the model's coordinates, and notes in r what they took.
// The second result is nil unless the method simulates.
func (p *plan) draw(ctx context.Context, m *model, progress *tracker, r *Result) (abc.Sample, *sampled, error) {
	switch {
	case p.spec.Method == Pairwise || len(m.fit.X) == 0:
		return m.approximate(p.spec.Seed), nil, nil
	case p.spec.Composite():
		chains, evaluations, err := p.sampleComposite(ctx, m, progress)
		if err != nil {
			return abc.Sample{}, nil, err
		}
		r.Chains, r.Evaluations = m.describeChains(chains), evaluations
		_, ess := r.Chains.Worst()
		return pool(chains, ess), nil, nil
	}
	s, err := p.sample(ctx, m, progress)
	if err != nil {
		return abc.Sample{}, nil, err
	}
	r.Chains = m.describeChains(s.chains())
	r.Simulations, r.SimulationSeconds = progress.simulations, progress.simulating.Seconds()
	return s.Sample, s, nil
}
