// Package pairwise is the pairwise likelihood of a max-stable model, and its maximum, in float64.
package pairwise

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/extremes/gev"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/surface"
	"spate/internal/parallel"
)

// Likelihood is the sum of the log densities of Pairs, over each year t in which both stations have a
// value (Padoan, Ribatet and Sisson 2010, "Likelihood-based inference for max-stable processes"):
//
//	ℓ = Σₜ Σᵢⱼ [log f(uᵢₜ, uⱼₜ) + log ∂uᵢₜ/∂y + log ∂uⱼₜ/∂y],
//
// where u is the value y on the standard Gumbel scale, and f the density of the model's
// [maxstable.Law]. Its argument is Dependence coordinates for Model, then the coefficients of Margins.
// It is not safe for concurrent use.
type Likelihood struct {
	// Values[station][year] is NaN in a gap.
	Values  [][]float64
	Pairs   []Pair
	Margins *surface.Margins
	// Model returns the model at some unconstrained coordinates, or nil if there is none there.
	Model      func(x []float64) maxstable.Model
	Dependence int
	Threads    int

	geometry *Geometry
}

// Len returns the length of the likelihood's argument.
func (l *Likelihood) Len() int { return l.Dependence + l.Margins.Len() }

// Geometry is what a model makes of each pair.
type Geometry struct {
	Law maxstable.Law
	// Numbers[p] is [maxstable.Model.Pair] for pair p, and Slopes[k][p] its derivative in coordinate k.
	Numbers []float64
	Slopes  [][]float64
	// DFSlopes[k] is the derivative of [maxstable.DF] in coordinate k.
	DFSlopes []float64

	at []float64
}

// Geometry returns the geometry at the dependence coordinates x, or nil if there is no model there.
func (l *Likelihood) Geometry(x []float64) *Geometry {
	if l.geometry != nil && slices.Equal(l.geometry.at, x) {
		return l.geometry
	}
	model := l.Model(x)
	if model == nil {
		return nil
	}
	g := &Geometry{Law: model.Law(), Numbers: l.numbers(model), at: slices.Clone(x)}
	// Differences spare each model its own derivatives, which for the order of a Bessel function
	// have no closed form.
	const h = 1e-4
	for k := range x {
		near := slices.Clone(x)
		near[k] = x[k] + h
		up := l.Model(near)
		near[k] = x[k] - h
		down := l.Model(near)
		if up == nil || down == nil {
			return nil
		}
		slope := l.numbers(up)
		floats.Sub(slope, l.numbers(down))
		floats.Scale(1/(2*h), slope)
		g.Slopes = append(g.Slopes, slope)
		g.DFSlopes = append(g.DFSlopes, (maxstable.DF(up)-maxstable.DF(down))/(2*h))
	}
	l.geometry = g
	return g
}

func (l *Likelihood) numbers(m maxstable.Model) []float64 {
	c := make([]float64, len(l.Pairs))
	for i, p := range l.Pairs {
		c[i] = m.Pair(p.DX, p.DY)
	}
	return c
}

// Value returns the log-likelihood alone, on one thread. It spares the geometry its derivatives.
func (l *Likelihood) Value(ctx context.Context, x []float64) (float64, error) {
	dependence, coefficients, g := x[:l.Dependence], x[l.Dependence:], l.geometry
	if g == nil || !slices.Equal(g.at, dependence) {
		g = nil
		if model := l.Model(dependence); model != nil {
			g = &Geometry{Law: model.Law(), Numbers: l.numbers(model)}
		}
	}
	if g == nil || !l.Margins.Valid(coefficients) {
		return math.Inf(-1), nil
	}
	var sum float64
	cells, unused := make([]cell, len(l.Values)), make([]float64, len(x))
	for t := range l.Values[0] {
		sum += l.year(t, g, coefficients, cells, unused)
		if err := ctx.Err(); err != nil || math.IsNaN(sum) || math.IsInf(sum, 0) {
			return math.Inf(-1), err
		}
	}
	return sum, nil
}

// Yearly returns the log-likelihood and each year's score. Outside the domain it returns -Inf and no scores.
func (l *Likelihood) Yearly(ctx context.Context, x []float64) (float64, [][]float64, error) {
	coefficients := x[l.Dependence:]
	g := l.Geometry(x[:l.Dependence])
	if g == nil || !l.Margins.Valid(coefficients) {
		return math.Inf(-1), nil, nil
	}
	years := len(l.Values[0])
	logs, scores := make([]float64, years), make([][]float64, years)
	cells := make([][]cell, parallel.Workers(l.Threads))
	err := parallel.For(ctx, l.Threads, years, func(worker, t int) error {
		if cells[worker] == nil {
			cells[worker] = make([]cell, len(l.Values))
		}
		scores[t] = make([]float64, len(x))
		logs[t] = l.year(t, g, coefficients, cells[worker], scores[t])
		return nil
	})
	sum := floats.Sum(logs)
	if err != nil || math.IsNaN(sum) || math.IsInf(sum, 0) {
		return math.Inf(-1), nil, err
	}
	return sum, scores, nil
}

// cell is one station in the year at hand.
type cell struct {
	maxstable.Value
	dist     gev.Dist
	observed bool
	// slope sums ∂/∂u over the cell's count of pairs.
	slope, count float64
}

func (l *Likelihood) year(t int, g *Geometry, coefficients []float64, cells []cell, score []float64) float64 {
	for s := range cells {
		y := l.Values[s][t]
		if math.IsNaN(y) {
			cells[s] = cell{}
			continue
		}
		d := l.Margins.At(coefficients, s, t)
		u := d.ToGumbel(y)
		if math.IsInf(u, 0) || d.Shape < gev.MinShape {
			return math.Inf(-1)
		}
		cells[s] = cell{Value: maxstable.Value{U: u, E: math.Exp(-u)}, dist: d, observed: true}
	}
	var sum, byDF float64
	for i, p := range l.Pairs {
		a, b := &cells[p.I], &cells[p.J]
		if !a.observed || !b.observed {
			continue
		}
		d := g.Law.Density(a.Value, b.Value, g.Numbers[i])
		sum += d.Log
		byDF += d.DF
		a.slope += d.First
		b.slope += d.Second
		a.count++
		b.count++
		for k, slopes := range g.Slopes {
			score[k] += d.Pair * slopes[i]
		}
	}
	floats.AddScaled(score[:len(g.DFSlopes)], byDF, g.DFSlopes)
	for s, c := range cells {
		if c.count > 0 {
			sum += c.count * c.dist.LogJacobian(c.U)
			l.Margins.AddGradient(score[l.Dependence:], s, t, c.dist, c.U, c.slope, c.count)
		}
	}
	return sum
}

// LogLik returns the log-likelihood and writes its gradient.
func (l *Likelihood) LogLik(ctx context.Context, x, grad []float64) (float64, error) {
	sum, scores, err := l.Yearly(ctx, x)
	clear(grad)
	for _, score := range scores {
		floats.Add(grad, score)
	}
	return sum, err
}

// Reuse returns the mean number of pairs in which a value takes part.
func (l *Likelihood) Reuse() float64 {
	var uses, count float64
	for _, p := range l.Pairs {
		for t, y := range l.Values[p.I] {
			if !math.IsNaN(y + l.Values[p.J][t]) {
				uses += 2
			}
		}
	}
	for _, series := range l.Values {
		count += float64(floats.Count(func(y float64) bool { return !math.IsNaN(y) }, series))
	}
	return uses / count
}
