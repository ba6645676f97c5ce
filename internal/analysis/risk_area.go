package analysis

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/paulmach/orb"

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
func (r *Result) AreaGrid(shape orb.MultiPolygon) (grid risk.Grid) {
	for _, n := range []int{100, 200, 400} {
		if grid = risk.NewGrid(shape, n); r.Neighbours(grid.Spacing) < (1+Resolved)/2 {
			break
		}
	}
	return grid
}

// Neighbours returns the median extremal coefficient at a distance, along the weaker axis.
func (r *Result) Neighbours(distance float64) float64 {
	return r.overModels(func(m maxstable.Model) float64 {
		return max(maxstable.Coefficient(m, distance, 0), maxstable.Coefficient(m, 0, distance))
	}).Median
}

// PlanePlaces returns some points of the plane in a year. It fails as [Result.Margins] does.
func (r *Result) PlanePlaces(points []orb.Point, year int) (Places, error) {
	margins, err := r.Margins(r.givenPoints(points), year)
	return Places{points, margins}, err
}

// LoosePlaces is [Result.PlanePlaces] without the points at which the surfaces give no
// distribution. It also returns the indices of those that it keeps.
func (r *Result) LoosePlaces(points []orb.Point, year int) (p Places, kept []int) {
	marginAt, typical := r.marginFinder(year), r.typicalSurfaces()
	for i, point := range r.givenPoints(points) {
		if m := marginAt(point); usable(m.of(typical)) {
			p.Points, p.Margins, kept = append(p.Points, points[i]), append(p.Margins, m), append(kept, i)
		}
	}
	return p, kept
}

func (r *Result) givenPoints(plane []orb.Point) []Point {
	points, projection := make([]Point, len(plane)), r.Data.Projection()
	for i, p := range plane {
		q := projection.Inverse(p)
		points[i] = Point{ID: "a point of the area", X: q[0], Y: q[1]}
	}
	return points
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

// AreaLevels works out the levels among the first so many places, for ascending sizes that end with all.
func (r *Result) AreaLevels(ctx context.Context, sim Simulation, p Places, sizes []int, periods []float64) (*AreaLevels, error) {
	storms := sim.Effort * max(128, min(1000, 60_000/len(p.Points)))
	middle := p.Margins[len(p.Margins)/2]
	draws := r.spreadDraws(riskDraws, func(draw int) float64 { return middle.Dist(draw).ReturnLevel(100) })
	distsOf, err := r.jointDists(ctx, p, draws)
	if err != nil {
		return nil, err
	}
	all, err := r.overStorms(ctx, sim, p.Points, draws, func(draw int, s risk.Storms, rng *rand.Rand) []float64 {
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
				e.Interval = Interval{-e.Upper, -e.Median, -e.Lower}
			}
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
func (r *Result) SimulateYears(ctx context.Context, sim Simulation, p Places, n, draws int) ([]SimulatedYear, error) {
	each := (n + draws - 1) / draws
	draws = (n + each - 1) / each
	pattern := block.NewPattern(slices.Repeat([][]bool{slices.Repeat([]bool{true}, each)}, len(p.Points)))
	years := make([]SimulatedYear, draws*each)
	distsOf, err := r.jointDists(ctx, p, r.replicateDraws(draws))
	if err != nil {
		return nil, err
	}
	var done atomic.Int64
	err = r.replicate(ctx, stream.Years, draws, p.Points, pattern, func(i, draw int, z [][]float64) {
		dists := distsOf(draw)
		for t := range each {
			values := make([]float64, len(dists))
			for s, d := range dists {
				values[s] = r.Sign() * d.FromGumbel(z[s][t])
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
