package abc

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/newton"
)

// Labelled is the summary of one simulated data set, and the index of the model that made it.
type Labelled struct {
	Model   int
	Summary []float64
}

// Choice says which of several models made the data, and how well that can be told.
type Choice struct {
	// Probabilities has an entry for each model.
	Probabilities []float64
	// Confusion[i][j] counts the simulations near the data that model i made and that
	// cross-validation gave to model j.
	Confusion [][]int
	// Outside is true where the data are farther from every simulation than simulations near
	// them are from each other, so that the probabilities are an extrapolation.
	Outside bool
}

// ErrUninformative is returned where the simulations are too few, or too alike, to choose by.
var ErrUninformative = errors.New("the simulations cannot tell the models apart")

const (
	folds = 5
	// outlierLevel is the share of the kept simulations that may be more isolated than data that are not Outside.
	outlierLevel = 0.005
)

// Choose keeps the simulations nearest to the observed summary, and fits a multinomial logistic
// regression of the model on their summaries. The prior probability of each model
// is its share of the table, which should be in no order that bears on the summaries.
//
// The probability of model m is
//
//	P(m | s_obs) = exp(βₘᵀx) / Σₖ exp(βₖᵀx),
//
// where x is 1 followed by the whitened s_obs (Beaumont 2008, "Joint determination of topology,
// divergence time, and immigration in population trees").
func Choose(ctx context.Context, table []Labelled, observed []float64, models, keep int) (Choice, error) {
	keep = min(keep, len(table))
	if keep < folds*models {
		return Choice{}, ErrUninformative
	}
	near, target := whitened(nearestLabelled(table, observed, keep), observed)
	if near == nil {
		return Choice{}, ErrUninformative
	}
	whole, err := fitLogistic(ctx, near, make([]float64, models*len(target)), models)
	if err != nil {
		return Choice{}, err
	}
	c := Choice{Probabilities: make([]float64, models), Confusion: make([][]int, models), Outside: isOutlier(near, target)}
	softmax(c.Probabilities, whole, target)
	for m := range c.Confusion {
		c.Confusion[m] = make([]int, models)
	}
	p := make([]float64, models)
	for fold := range folds {
		from, to := fold*keep/folds, (fold+1)*keep/folds
		part, err := fitLogistic(ctx, slices.Concat(near[:from], near[to:]), whole, models)
		if err != nil {
			return Choice{}, err
		}
		for _, row := range near[from:to] {
			softmax(p, part, row.Summary)
			c.Confusion[row.Model][floats.MaxIdx(p)]++
		}
	}
	return c, nil
}

func labelledMoments(table []Labelled) ([]float64, *mat.SymDense) {
	summaries := make([][]float64, len(table))
	for i, row := range table {
		summaries[i] = row.Summary
	}
	return Moments(summaries, nil)
}

// nearestLabelled returns, in their own order, the rows nearest to the target in standard deviations.
func nearestLabelled(table []Labelled, target []float64, keep int) []Labelled {
	_, covariance := labelledMoments(table)
	distances, order := make([]float64, len(table)), make([]int, len(table))
	for i, row := range table {
		order[i] = i
		for k, v := range row.Summary {
			distances[i] += (v - target[k]) * (v - target[k]) / (covariance.At(k, k) + 1e-12)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(distances[a], distances[b]) })
	slices.Sort(order[:keep])
	near := make([]Labelled, keep)
	for k := range near {
		near[k] = table[order[k]]
	}
	return near
}

// whitened returns the table and the target in the table's principal components, each of variance
// 1, after a constant 1 for the intercept. It returns nil where the table does not vary.
func whitened(table []Labelled, target []float64) ([]Labelled, []float64) {
	mean, covariance := labelledMoments(table)
	var eigen mat.EigenSym
	if !eigen.Factorize(covariance, true) {
		return nil, nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	var axes [][]float64
	variances := eigen.Values(nil)
	for k, v := range variances {
		if v > 1e-12+1e-9*floats.Max(variances) {
			axis := mat.Col(nil, k, &vectors)
			floats.Scale(1/math.Sqrt(v), axis)
			axes = append(axes, axis)
		}
	}
	if axes == nil {
		return nil, nil
	}
	project := func(summary []float64) []float64 {
		return append([]float64{1}, Regression{axes}.Apply(floats.SubTo(make([]float64, len(mean)), summary, mean))...)
	}
	white := make([]Labelled, len(table))
	for i, row := range table {
		white[i] = Labelled{row.Model, project(row.Summary)}
	}
	return white, project(target)
}

// softmax writes each model's probability at x. The coefficients hold a row for each model.
func softmax(p, coefficients, x []float64) {
	for m := range p {
		p[m] = floats.Dot(coefficients[m*len(x):(m+1)*len(x)], x)
	}
	top := floats.Max(p)
	for m := range p {
		p[m] = math.Exp(p[m] - top)
	}
	floats.Scale(1/floats.Sum(p), p)
}

// fitLogistic returns the posterior mode of the coefficients under normal priors, which keep it
// finite where a model is absent or perfectly separated.
func fitLogistic(ctx context.Context, table []Labelled, start []float64, models int) ([]float64, error) {
	const slopePrecision, interceptPrecision = 1, 0.1
	width, p := len(start)/models, make([]float64, models)
	best, err := newton.Maximise(func(b, grad []float64) (float64, error) {
		var sum float64
		for k, v := range b {
			grad[k] = -slopePrecision * v
			if k%width == 0 {
				grad[k] = -interceptPrecision * v
			}
			sum += grad[k] * v / 2
		}
		for _, row := range table {
			softmax(p, b, row.Summary)
			sum += math.Log(p[row.Model])
			p[row.Model]--
			for m, residual := range p {
				floats.AddScaled(grad[m*width:(m+1)*width], -residual, row.Summary)
			}
		}
		return sum, ctx.Err()
	}, start)
	return best.X, err
}

// isOutlier reports whether the target is farther from its nearest row than nearly every row is from its own.
func isOutlier(table []Labelled, target []float64) bool {
	hasNeighbour := func(x []float64, self int, within float64) bool {
		for i, row := range table {
			if i != self && floats.Distance(x, row.Summary, 2) < within {
				return true
			}
		}
		return false
	}
	gap := math.Inf(1)
	for _, row := range table {
		gap = min(gap, floats.Distance(target, row.Summary, 2))
	}
	var moreIsolated float64
	for i, row := range table {
		if !hasNeighbour(row.Summary, i, gap) {
			moreIsolated++
		}
	}
	return moreIsolated <= outlierLevel*float64(len(table))
}
