package question

import (
	"math"
	"slices"

	"spate/internal/analysis/hazard"
	"spate/internal/analysis/result"
)

const (
	// tooCoarse is the extremal coefficient between neighbours beyond which a grid misses whole
	// storms, so that its shortfall is no power of the spacing.
	tooCoarse = 1.6
	// slowest bounds the ratio of one halving's gain to that of the halving before.
	slowest = 0.98
)

// refinement carries the levels of three nested grids to a spacing of zero.
//
// A grid's maximum falls short of a rough field's in proportion to the field's increment between
// neighbours, as does θ(h) − 1: both go as h^(α/2), for a local variogram index α. A differentiable
// field is flat at its peak, so its shortfall goes as the square of that.
type refinement struct {
	// shortfall is in proportion to that of each grid, coarsest first.
	shortfall [3]float64
	// least and most multiply the gain at the two ends of the 95% interval of α.
	least, most float64
}

// newRefinement returns false where the levels have no limit, or the finest spacing is too wide to show it.
func newRefinement(r *result.Result, spacing float64) (f refinement, ok bool) {
	if hasNugget(r) || hazard.Neighbours(r, spacing) > tooCoarse {
		return f, false
	}
	// At so short a distance, the quantiles of θ are those of α.
	near, twice := r.ExtremalCoefficient(spacing/256, 0), r.ExtremalCoefficient(spacing/128, 0)
	ratio := func(a, b float64) float64 { return max(0.5, min(slowest, (a-1)/max(b-1, 1e-300))) }
	middle, power := ratio(near.Median, twice.Median), 1.0
	if middle < 0.51 || near.Median-1 < 1e-5 {
		power = 2
	}
	for g := range f.shortfall {
		f.shortfall[g] = math.Pow(hazard.Neighbours(r, spacing*float64(int(4)>>g))-1, power)
	}
	// A tiny area is one point on any grid.
	if f.shortfall[0] < 1e-4 {
		return refinement{shortfall: [3]float64{2, 1, 0}, least: 1, most: 1}, true
	}
	remainder := func(q float64) float64 { return q * q / (1 - q*q) }
	f.least = min(1, remainder(ratio(near.Lower, twice.Lower))/remainder(middle))
	f.most = max(1, remainder(ratio(near.Upper, twice.Upper))/remainder(middle))
	return f, f.shortfall[2] < slowest*f.shortfall[1] && f.shortfall[1] < slowest*f.shortfall[0]
}

// through returns where the line through the levels of two grids meets a shortfall of zero.
func (f refinement) through(levels [3]float64, coarser, finer int) float64 {
	return levels[finer] + (levels[finer]-levels[coarser])*f.shortfall[finer]/(f.shortfall[coarser]-f.shortfall[finer])
}

// limit extrapolates one period's level and its bounds. The grid error is the distance between
// the limits that the coarser and the finer two grids would give alone. Sign is −1 for minima.
func (f refinement) limit(coarse, middle, fine hazard.Estimate, sign float64) (e hazard.Estimate, gridError float64) {
	carry := func(a, c float64) float64 { return sign * max(sign*c, sign*f.through([3]float64{0: a, 2: c}, 0, 2)) }
	e.Median = carry(coarse.Median, fine.Median)
	// The doubt about α adds to that which the grids already hold.
	gain := e.Median - fine.Median
	shifts := []float64{gain * (f.least - 1), gain * (f.most - 1)}
	e.Lower = e.Median - math.Hypot(e.Median-carry(coarse.Lower, fine.Lower), slices.Min(shifts))
	e.Upper = e.Median + math.Hypot(carry(coarse.Upper, fine.Upper)-e.Median, slices.Max(shifts))
	// The whole area is at least as extreme as its grid.
	if sign > 0 {
		e.Lower = max(e.Lower, fine.Lower)
	} else {
		e.Upper = min(e.Upper, fine.Upper)
	}
	// A median's Monte Carlo error is in proportion to the spread of the draws.
	if e.Error = fine.Error; fine.Upper > fine.Lower {
		e.Error *= (e.Upper - e.Lower) / (fine.Upper - fine.Lower)
	}
	medians := [3]float64{coarse.Median, middle.Median, fine.Median}
	return e, math.Abs(f.through(medians, 1, 2) - f.through(medians, 0, 1))
}

func hasNugget(r *result.Result) bool {
	return slices.ContainsFunc(r.Parameters, func(p result.Parameter) bool { return p.Name == "nugget" && p.Posterior.Median > 0 })
}
