package latentfit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/chain"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/latent"
	"spate/internal/extremes/pairwise"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/seq"
)

const (
	// latentParameterShare is the share of Spec.ESS that the parameters must reach under latent margins.
	// The levels, which are what the run is for, reach all of it.
	latentParameterShare = 0.2
)

// latentFitter is a plan with the processes of its fields.
type latentFitter struct {
	plan      *plan.Plan
	processes []process
}

// Fit implements [plan.MarginFitter]. The fit of the model that it returns is the posterior's mean and covariance.
func (f *latentFitter) Fit(ctx context.Context, r *result.Result) (*plan.Fitted, error) {
	progress := f.plan.Progress
	h, err := f.findMode(ctx, progress, r)
	var posterior *latent.Posterior
	if err == nil {
		posterior, err = h.sample(ctx, progress)
	}
	switch {
	case errors.Is(err, latent.ErrStart):
		return nil, fault.Inputf("prior", "The data are impossible wherever the priors and fixed values allow the chains to start. Widen the priors, or free the fixed parameters.")
	case errors.Is(err, latent.ErrSingular):
		return nil, fault.Inputf("margins", "margins: the data do not bear on some combination of the parameters, so the latent model cannot be fitted. Use fewer terms, free or widen the sills and ranges, or choose surface margins.")
	case err != nil:
		return nil, err
	}
	h.describe(posterior, r)
	return &plan.Fitted{Plan: f.plan, Model: h.model, Result: r, ParameterESS: parameterESS(f.plan.Spec)}, nil
}

// parameterESS returns the effective size that the chains must reach for each parameter.
func parameterESS(s spec.Spec) float64 {
	return max(chain.MinDiagnosticESS, latentParameterShare*float64(s.ESS))
}

// describe fills in the draws, the parameters and the chains.
func (h *hierarchical) describe(posterior *latent.Posterior, r *result.Result) {
	m, parameters := h.model, len(h.judged())
	r.Chains = result.DescribeChains(make([]result.ChainQuantity, parameters+len(h.plan.Data.Stations)), posterior.Quantities)
	r.ESS, r.Evaluations = math.Inf(1), 2*posterior.Sweeps
	for s, station := range h.plan.Data.Stations {
		q := &r.Chains.Quantities[parameters+s]
		q.Name, q.Level = fmt.Sprintf("%d-year level at %s", result.JudgedPeriod, station.ID), true
		r.ESS = min(r.ESS, q.ESS)
	}
	all := slices.Concat(posterior.Draws...)
	draws := seq.Every(max(1, len(all)/max(model.NormalDrawCount, 2*int(r.ESS))), all)
	r.Weights, r.Latent = slices.Repeat([]float64{1 / float64(len(draws))}, len(draws)), &result.Latent{}
	for f := range h.processes {
		field := result.LatentField{Kind: [3]result.Kind{result.Location, result.Scale, result.Shape}[f]}
		for _, d := range draws {
			field.Sill, field.Values = append(field.Sill, d.Processes[f].Sill), append(field.Values, d.Fields[f])
			field.Range = append(field.Range, h.processes[f].Ranges[d.Processes[f].Range])
			field.Coupling = append(field.Coupling, d.Processes[f].Coupling)
		}
		r.Latent.Fields = append(r.Latent.Fields, field)
	}
	var coordinates []float64
	for _, d := range draws {
		x, _ := h.reparam.ToModel(d.X)
		r.Draws, coordinates = append(r.Draws, h.theta(d)), append(coordinates, x...)
	}
	m.Fit = &pairwise.Fit{}
	if n := len(draws[0].X); n > 0 {
		xs := mat.NewDense(len(draws), n, coordinates)
		m.Fit.Covariance = mat.NewSymDense(n, nil)
		stat.CovarianceMatrix(m.Fit.Covariance, xs, nil)
		for k := range n {
			m.Fit.X = append(m.Fit.X, stat.Mean(mat.Col(nil, k, xs), nil))
		}
	}
	m.Fit.Converged = h.peak.Converged
	r.Parameters = m.Parameters(r.Draws, r.Weights, true)
	for _, hyper := range hyperparameters(h.processes) {
		r.Parameters = append(r.Parameters, hyper.describe(r, len(r.Parameters)))
	}
	r.Chains.Name(seq.Pick(r.Parameters, h.judged()))
}

// describe returns the parameter whose draws are column j of a result's.
func (h hyperparameter) describe(r *result.Result, j int) result.Parameter {
	p := result.Parameter{Name: h.name, Meaning: h.meaning, Positive: h.positive, Fixed: h.fixed, Estimate: h.value}
	p.Posterior = result.Summary{Mean: h.value, Lower: h.value, Median: h.value, Upper: h.value}
	if h.fixed {
		return p
	}
	sample := result.Column(r.Draws, r.Weights, j)
	p.Posterior, p.Prior = result.Summarise(sample), h.prior.String()
	p.Estimate, p.StdErr = p.Posterior.Median, p.Posterior.SD
	p.PriorCurve = model.Tabulate(func(x float64) float64 { return math.Exp(h.prior.LogProb(x)) }, sample.Quantile(0), sample.Quantile(1), h.positive)
	return p
}

// theta returns all the parameters of a draw, on the user's scale.
func (h *hierarchical) theta(d latent.Draw) []float64 {
	x, _ := h.reparam.ToModel(d.X)
	theta := h.model.Theta(x)
	for f, p := range d.Processes {
		theta = append(theta, p.Sill, h.processes[f].Ranges[p.Range])
	}
	return append(theta, d.Processes[result.Scale].Coupling)
}

// judged returns the positions among all the parameters of those that the chains move.
func (h *hierarchical) judged() []int {
	m := h.model
	free, first := m.Free(), len(m.Dependence.Parameters)+len(m.Margins.Coefficients)
	for k, hyper := range hyperparameters(h.processes) {
		if !hyper.fixed {
			free = append(free, first+k)
		}
	}
	return free
}

// quantities returns the function that gives what is judged of a draw: the parameters, and then each station's level.
func (h *hierarchical) quantities() func(latent.Draw) []float64 {
	p, judged := h.plan, h.judged()
	v, rows := terms.VariablesOf(p.Data), make([][3][]float64, len(p.Data.Stations))
	for s := range rows {
		for k, f := range p.Formulas {
			rows[s][k] = v.Row(f, s, p.Spec.Year)
		}
	}
	sign := p.Data.Sign()
	return func(d latent.Draw) []float64 {
		theta := h.theta(d)
		values := seq.Pick(theta, judged)
		for s := range rows {
			var at [3]float64
			coefficients := theta[len(h.model.Dependence.Parameters):]
			for k, row := range rows[s] {
				at[k], coefficients = floats.Dot(row, coefficients[:len(row)]), coefficients[len(row):]
				if k < len(d.Fields) {
					at[k] += d.Fields[k][s]
				}
				if p.Margins.Designs[k].Log {
					at[k] = math.Exp(at[k])
				}
			}
			values = append(values, sign*gev.Dist{Loc: sign * at[0], Scale: at[1], Shape: at[2]}.ReturnLevel(result.JudgedPeriod))
		}
		return values
	}
}

// warnOfLatent warns of the forms that are only there to compare with, and of a peak that is hard to adjust at.
func (h *hierarchical) warnOfLatent() {
	p := h.plan
	if p.Spec.Independent() {
		p.Warnf("This run takes the stations to be independent, so its intervals are too narrow wherever they share storms, and its joint chances and areal levels are not to be used. Never design with it: choose another dependence model.")
		return
	}
	p.WarnOfRecord()
	x, _ := h.reparam.ToModel(h.peak.Phi[:h.Dependence])
	switch edges := h.model.Dependence.AtEdge(x); {
	case len(edges) > 0:
		p.Warnf("The pairwise likelihood is greatest at the edge of what is possible for %s, so the intervals of the dependence are rough. Hold that fixed, or choose another dependence model.", phrase.SomeOf("parameter", edges))
	case !h.peak.Converged:
		p.Warnf("The search for the peak of the pairwise likelihood did not converge, and the width of the intervals is worked out there. Leave out stations with short or odd records, or compare with at-site margins.")
	}
}
