package result

import (
	"context"

	"github.com/paulmach/orb"

	"spate/internal/extremes/block"
	"spate/internal/extremes/simulate"
	"spate/internal/kernel"
	"spate/internal/parallel"
	"spate/internal/weighted"
)

// Replicate simulates n data sets on the standard Gumbel scale, each under its own draw of the
// dependence parameters, at the points and in the pattern given. It hands each to use with the
// index of its draw, from several goroutines at once.
func (r *Result) Replicate(ctx context.Context, round, n int, points []orb.Point, pattern *block.Pattern, use func(i, draw int, z [][]float64)) error {
	models := r.Models()
	newSimulator, _, err := simulate.For(models.estimate, points, pattern)
	if err != nil {
		return err
	}
	draws := r.ReplicateDraws(n)
	workers := make([]*simulate.Scratch, parallel.Workers(r.Spec.Threads))
	return parallel.For(ctx, r.Spec.Threads, n, func(id, i int) error {
		if workers[id] == nil {
			workers[id] = simulate.NewScratch(newSimulator(), pattern)
		}
		w, lane := workers[id], i%kernel.Lanes
		w.Rand.Seed(r.Spec.Seed, uint64(round), uint64(i))
		if w.Simulate(&w.Rand, models.Draws[draws[i]], w.Block, lane) == nil {
			use(i, draws[i], w.Block.Lane(lane))
		}
		return nil
	})
}

// ReplicateDraws returns the draw of each of n replicates.
func (r *Result) ReplicateDraws(n int) []int { return weighted.Resample(r.Weights, n) }
