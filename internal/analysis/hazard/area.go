package hazard

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/paulmach/orb"

	"spate/internal/analysis/result"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/block"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/risk"
)

// Resolved is the extremal coefficient between neighbours below which a grid resolves the dependence.
const Resolved = 1.1

// AreaGrid returns the coarsest of a few grids over a shape in the plane that resolves the
// dependence with room to spare, or else the finest.
func AreaGrid(r *result.Result, shape orb.MultiPolygon) (grid risk.Grid) {
	for _, n := range []int{100, 200, 400} {
		if grid = risk.NewGrid(shape, n); Neighbours(r, grid.Spacing) < (1+Resolved)/2 {
			break
		}
	}
	return grid
}

// Neighbours returns the median extremal coefficient at a distance, along the weaker axis.
func Neighbours(r *result.Result, distance float64) float64 {
	return r.OverModels(func(m maxstable.Model) float64 {
		return max(maxstable.Coefficient(m, distance, 0), maxstable.Coefficient(m, 0, distance))
	}).Median
}

// AreaLevels holds the return levels of the most extreme value among some places, on the user's scale.
type AreaLevels struct {
	Periods []float64
	// Levels[g][t] is that of Periods[t] among the first sizes[g] places.
	Levels [][]Estimate
	// Point is the most extreme of the places' own levels.
	Point []Estimate
	// Draws and Storms count the draws, and the storms simulated under each.
	Draws, Storms int
}

// LevelsOver works out the levels among the first so many places, for ascending sizes that end with all.
func LevelsOver(ctx context.Context, r *result.Result, sim Simulation, p Places, sizes []int, periods []float64) (*AreaLevels, error) {
	storms := sim.Effort * max(128, min(1000, 60_000/len(p.Points)))
	middle := p.Margins[len(p.Margins)/2]
	draws := spreadDraws(r, riskDraws, func(draw int) float64 { return middle.Dist(draw).ReturnLevel(100) })
	distsOf, err := jointDists(ctx, r, p, draws)
	if err != nil {
		return nil, err
	}
	all, err := overStorms(ctx, r, sim, p.Points, draws, func(draw int, s risk.Storms, rng *rand.Rand) []float64 {
		dists := distsOf(draw)
		levels := slices.Concat(risk.AreaLevels(s, dists, sizes, periods, storms, rng)...)
		for _, period := range periods {
			levels = append(levels, risk.Highest(dists, gev.GumbelLevel(period)))
		}
		return levels
	})
	if err != nil {
		return nil, err
	}
	var rows [][]Estimate
	for chunk := range slices.Chunk(all, len(periods)) {
		var row []Estimate
		for _, b := range chunk {
			e := b.estimate()
			if r.Data.Minima {
				e.Interval = result.Interval{Lower: -e.Upper, Median: -e.Median, Upper: -e.Lower}
			}
			e.Interval = result.Interval{Lower: max(r.Floor(), e.Lower), Median: max(r.Floor(), e.Median), Upper: max(r.Floor(), e.Upper)}
			row = append(row, e)
		}
		rows = append(rows, row)
	}
	return &AreaLevels{periods, rows[:len(sizes)], rows[len(sizes)], len(draws), 2 * storms}, nil
}

// SimulatedYear is one year's extremes at some places, on the user's scale.
type SimulatedYear struct {
	// Draw is the index of the parameters in Result.Draws.
	Draw   int
	Values []float64
}

// SimulateYears draws n years exactly, shared among at most so many draws.
func SimulateYears(ctx context.Context, r *result.Result, sim Simulation, p Places, n, draws int) ([]SimulatedYear, error) {
	each := (n + draws - 1) / draws
	draws = (n + each - 1) / each
	pattern := block.NewPattern(slices.Repeat([][]bool{slices.Repeat([]bool{true}, each)}, len(p.Points)))
	years := make([]SimulatedYear, draws*each)
	distsOf, err := jointDists(ctx, r, p, r.ReplicateDraws(draws))
	if err != nil {
		return nil, err
	}
	floor := r.Floor()
	var done atomic.Int64
	err = r.Replicate(ctx, stream.Years, draws, p.Points, pattern, func(i, draw int, z [][]float64) {
		dists := distsOf(draw)
		for t := range each {
			values := make([]float64, len(dists))
			for s, d := range dists {
				values[s] = max(floor, r.Sign()*d.FromGumbel(z[s][t]))
			}
			// The draws take turns, so that any long stretch of the years spans the posterior.
			years[t*draws+i] = SimulatedYear{draw, values}
		}
		sim.Progress(float64(done.Add(1)) / float64(draws))
	})
	if err == nil && int(done.Load()) < draws {
		err = errUnsimulable
	}
	return years[:n], err
}
