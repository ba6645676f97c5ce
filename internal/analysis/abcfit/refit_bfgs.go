package abcfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// bfgs is a quasi-Newton (BFGS) search for a maximum from gradients alone. Its caller finds each
// gradient, so that the searches of a block can take their steps together.
type bfgs struct {
	// x is the best point so far, and trial the one whose gradient is wanted, or nil at the end.
	x, trial []float64
	gradient []float64
	// inverse stands for the inverse of minus the Hessian, row after row.
	inverse []float64
	// newton is the full step from x, and share the part of it that leads to the trial.
	newton []float64
	share  float64
	// bounded counts the leading coordinates that no step changes by more than 1.
	bounded int
	// tolerance ends the search, once the full step promises to gain less than half of it.
	tolerance float64
}

func newBFGS(start, inverse []float64, bounded int, tolerance float64) *bfgs {
	return &bfgs{x: start, trial: start, inverse: slices.Clone(inverse), bounded: bounded, tolerance: tolerance}
}

// take moves the search on, given the gradient at the trial, which is nil outside the domain.
func (c *bfgs) take(gradient []float64) {
	if c.gradient == nil {
		if c.trial = nil; gradient != nil {
			c.aim(gradient)
		}
		return
	}
	if gradient == nil {
		c.try(c.share / 2)
		return
	}
	before, after := floats.Dot(c.gradient, c.newton), floats.Dot(gradient, c.newton)
	// By the trapezium rule, the trial is lower than x.
	if before+after < 0 {
		c.try(c.share * max(0.1, before/(before-after)))
		return
	}
	// Powell's damping keeps the matrix positive definite where the surface is not concave.
	trust := 1.0
	if least := 0.2 * c.share * before; before-after < least {
		trust = 4 * least / (5*least - before + after)
	}
	step, y := make([]float64, len(c.x)), make([]float64, len(c.x))
	for k, g := range c.gradient {
		step[k], y[k] = c.share*c.newton[k], trust*(g-gradient[k])+(1-trust)*c.share*g
	}
	c.update(step, y)
	c.x = c.trial
	c.aim(gradient)
}

// update is the BFGS update, for a step over which the gradient fell by so much.
func (c *bfgs) update(step, y []float64) {
	n, moved, r := len(step), c.solve(y), 1/floats.Dot(step, y)
	gain := r * (1 + r*floats.Dot(y, moved))
	for i, s := range step {
		row := c.inverse[i*n : (i+1)*n]
		floats.AddScaled(row, gain*s-r*moved[i], step)
		floats.AddScaled(row, -r*s, moved)
	}
}

func (c *bfgs) solve(v []float64) []float64 {
	n := len(v)
	product := make([]float64, n)
	for i := range product {
		product[i] = floats.Dot(c.inverse[i*n:(i+1)*n], v)
	}
	return product
}

// aim chooses the next trial from the gradient at x, or ends the search with a last, unchecked step.
func (c *bfgs) aim(gradient []float64) {
	c.gradient, c.newton = gradient, c.solve(gradient)
	c.try(1 / max(1, floats.Norm(c.newton[:c.bounded], math.Inf(1))))
	switch promise := floats.Dot(gradient, c.newton); {
	case !(promise > 0):
		c.trial = nil
	case promise < c.tolerance:
		c.x, c.trial = c.trial, nil
	}
}

func (c *bfgs) try(share float64) {
	c.share, c.trial = share, floats.AddScaledTo(make([]float64, len(c.x)), c.x, share, c.newton)
}
