package regionalfit

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/stream"
	"spate/internal/dataset"
	"spate/internal/extremes/block"
	"spate/internal/extremes/extcoef"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/regional"
	"spate/internal/phrase"
	"spate/internal/prior"
	"spate/internal/seq"
	"spate/internal/weighted"
)

// The margins have as many draws as the effective size that was asked for, within these bounds.
const minDraws, maxDraws = 400, 4000

// fitter is a [plan.RankFitter].
type fitter struct {
	plan    *plan.Plan
	network regional.Network
	// priors and fixed are the user's, for the parameters of the margins.
	priors map[string]prior.Prior
	fixed  map[string]float64
	ranks  *model.Margins
}

func (f *fitter) Hold(context.Context) (*model.Margins, error) { return f.ranks, nil }

func (f *fitter) Restore([][]float64) *model.Margins { return f.ranks }

// Pilot takes the margins' seconds from a fit to their measured times, as no one step of their sampler is typical.
func (f *fitter) Pilot() (model.Model, float64, error) {
	const perStation, perCube = 0.03, 3e-7
	n := float64(len(f.network.Points))
	return model.Model{Margins: f.ranks}, (perStation*n + perCube*n*n*n) * float64(f.draws()) / regional.DefaultDraws, nil
}

func (f *fitter) draws() int { return max(minDraws, min(maxDraws, f.plan.Spec.ESS)) }

func (f *fitter) Fit(ctx context.Context, r *result.Result) (*plan.Fitted, error) {
	p := f.plan
	fitted, err := p.FitModel(ctx, f.ranks, r)
	if err != nil {
		return nil, err
	}
	p.Progress.Begin("Fitting the regional margins", checkpoint.SimulationTo)
	// More simulations give the dependence other draws, and so the margins other errors.
	key := checkpoint.Key("regional", len(r.Draws), r.Draws[0], r.Weights[0])
	r.Regional, err = checkpoint.Once(ctx, p.Checkpoints, key, func() (*regional.Posterior, error) { return regional.Fit(ctx, f.network, f.options(r)) })
	if err != nil {
		return nil, err
	}
	f.addParameters(fitted)
	fitted.Checks = append(fitted.Checks, checkLeaveOneOut, compareIndexFlood, checkChains)
	return fitted, nil
}

// options hands package regional the dependence of a result.
func (f *fitter) options(r *result.Result) regional.Options {
	points, pattern := f.network.Points, block.PatternOf(r.Data.Values)
	return regional.Options{
		Simulate: func(ctx context.Context, n int, use func(int, [][]float64)) error {
			return r.Replicate(ctx, stream.Regional, n, points, pattern, func(i, _ int, z [][]float64) { use(i, z) })
		},
		Coefficient: coefficients(r),
		Priors:      f.priors, Fixed: f.fixed, Draws: f.draws(), Seed: r.Spec.Seed, Threads: r.Spec.Threads,
	}
}

// coefficients returns the function that gives two stations' extremal coefficient: the model's mean over
// a few draws or, for gauges that share a place or nearly, what their records show if that is greater.
func coefficients(r *result.Result) func(i, j int) float64 {
	const draws = 16
	points, models := r.Data.Points(), seq.Pick(r.Models().Draws, r.ReplicateDraws(draws))
	omitted := map[[2]int]bool{}
	for _, pair := range r.OmittedPairs {
		omitted[[2]int{min(pair[0], pair[1]), max(pair[0], pair[1])}] = true
	}
	estimator := extcoef.NewEstimator(r.Data.Maxima())
	return func(i, j int) (mean float64) {
		for _, m := range models {
			mean += maxstable.Coefficient(m, points[i][0]-points[j][0], points[i][1]-points[j][1]) / draws
		}
		if points[i] != points[j] && !omitted[[2]int{min(i, j), max(i, j)}] {
			return mean
		}
		if pair, ok := estimator.Pair(i, j); ok && pair.Years >= dataset.MinYears {
			return max(mean, min(2, pair.Estimate))
		}
		return mean
	}
}

// addParameters puts those of the margins after the dependence's.
func (f *fitter) addParameters(fitted *plan.Fitted) {
	r := fitted.Result
	for _, p := range r.Regional.Parameters {
		posterior := result.Summarise(equallyWeighted(p.Draws))
		added := result.Parameter{
			Name: p.Name, Meaning: phrase.Capital(p.Meaning), Positive: p.Positive, Fixed: p.Fixed,
			Prior: p.Prior, PriorCurve: result.Curve{X: p.PriorValues, Y: p.PriorDensities},
			Estimate: posterior.Median, StdErr: posterior.SD, Posterior: posterior,
		}
		if p.Fixed {
			added.StdErr = 0
			added.Posterior = result.Summary{Mean: added.Estimate, Lower: added.Estimate, Median: added.Estimate, Upper: added.Estimate}
		}
		r.Parameters = append(r.Parameters, added)
		given, own := f.priors[p.Name]
		fitted.Model.Hyperpriors = append(fitted.Model.Hyperpriors, model.Hyperprior{Prior: given, Own: own})
	}
	// Where the dependence has fewer draws, as when all of it is fixed, they repeat until each of the margins' has its place.
	for len(r.Draws) < r.Regional.Draws() {
		r.Draws = slices.Concat(r.Draws, r.Draws)
		r.Weights = slices.Concat(r.Weights, r.Weights)
		floats.Scale(0.5, r.Weights)
	}
	for i, theta := range r.Draws {
		margins := seq.Map(r.Regional.Parameters, func(p regional.Parameter) float64 { return p.Draws[i%len(p.Draws)] })
		r.Draws[i] = slices.Concat(theta, margins)
	}
	r.ForgetModels()
}

func equallyWeighted(values []float64) weighted.Sample {
	return seq.Map(values, func(x float64) weighted.Value { return weighted.Value{X: x, Weight: 1} })
}
