package main

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/paulmach/orb"

	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/simulate"
)

// fitted returns a network, and a family's model at its maximum pairwise likelihood.
func (b *bench) fitted(ctx context.Context, network, family string) (*dataset.Dataset, maxstable.Model, error) {
	r, err := b.timed(ctx, network, "dependence="+family+pointEstimate)
	if err != nil {
		return nil, nil, err
	}
	var estimate []float64
	for _, p := range r.Parameters {
		estimate = append(estimate, p.Estimate)
	}
	f, _ := maxstable.FamilyNamed(family)
	return r.Data, f.New(maxstable.CorrelationNamed(r.Spec.Correlation), estimate), nil
}

// simulated returns a network without gaps, whose margins are like those of Swiss rainfall.
func simulated(m maxstable.Model, points []orb.Point, years int) (*dataset.Dataset, error) {
	values, err := simulate.Fields(m, points, years, 1)
	if err != nil {
		return nil, err
	}
	d := &dataset.Dataset{Values: values}
	for t := range years {
		d.Years = append(d.Years, 1501+t)
	}
	for s, p := range points {
		d.Stations = append(d.Stations, dataset.Station{ID: strconv.Itoa(s), X: p[0], Y: p[1]})
		for t, u := range values[s] {
			values[s][t] = gev.Dist{Loc: 27, Scale: 10, Shape: 0.15}.FromGumbel(u)
		}
	}
	return d, nil
}

// scattered returns so many times the points, at random and at the density that they have in their bounding box.
func scattered(like []orb.Point, times int) []orb.Point {
	box, rng := orb.MultiPoint(like).Bound(), rand.New(rand.NewPCG(1, 1))
	points := make([]orb.Point, times*len(like))
	for i := range points {
		for k := range points[i] {
			points[i][k] = rng.Float64() * (box.Max[k] - box.Min[k]) * math.Sqrt(float64(times))
		}
	}
	return points
}

// growth times a draw on networks like the Swiss one, grown once and ten times.
func (b *bench) growth(ctx context.Context, label, family string, limit float64, grown func(d *dataset.Dataset, times int) ([]orb.Point, int)) error {
	like, model, err := b.fitted(ctx, swiss, family)
	if err != nil {
		return err
	}
	var seconds [2]float64
	for i, times := range []int{1, 10} {
		points, years := grown(like, times)
		d, err := simulated(model, points, years)
		if err != nil {
			return err
		}
		if seconds[i], err = drawSeconds(ctx, d, "dependence="+family, pilotWindow); err != nil {
			return err
		}
	}
	b.add(within(label+", "+labelOf(family)+" draw", milliseconds(seconds[1])+" against "+milliseconds(seconds[0]), seconds[1]/seconds[0], limit))
	return nil
}

func (b *bench) years(ctx context.Context) error {
	for _, family := range []string{"smith", "schlather"} {
		err := b.growth(ctx, "Ten times the years", family, 12, func(d *dataset.Dataset, times int) ([]orb.Point, int) { return d.Points(), times * len(d.Years) })
		if err != nil {
			return err
		}
	}
	return nil
}

func (b *bench) stations(ctx context.Context) error {
	grown := func(d *dataset.Dataset, times int) ([]orb.Point, int) {
		return scattered(d.Points(), times), len(d.Years)
	}
	if err := b.growth(ctx, "Ten times the stations", "smith", 20, grown); err != nil {
		return err
	}
	return b.growth(ctx, "Ten times the stations", "schlather", 100, grown)
}

// gaps times a draw on one simulated network, first whole and then with Ontario's gaps.
func (b *bench) gaps(ctx context.Context) error {
	for _, family := range []string{"smith", "schlather"} {
		like, model, err := b.fitted(ctx, ontario, family)
		if err != nil {
			return err
		}
		d, err := simulated(model, like.Points(), len(like.Years))
		if err != nil {
			return err
		}
		whole, err := drawSeconds(ctx, d, "dependence="+family, pilotWindow)
		if err != nil {
			return err
		}
		filled := copyGaps(d.Values, like.Values)
		gapped, err := drawSeconds(ctx, d, "dependence="+family, pilotWindow)
		if err != nil {
			return err
		}
		b.add(within(fmt.Sprintf("`%s`, %.0f%% filled, against no gaps, %s draw", ontario, 100*filled, labelOf(family)),
			milliseconds(gapped)+" against "+milliseconds(whole), gapped/whole, math.Round(100*filled)/100))
	}
	return nil
}

// copyGaps empties the cells of values that are empty in from, and returns the share that is left.
func copyGaps(values, from [][]float64) float64 {
	filled := 0
	for s, series := range from {
		for t, y := range series {
			if math.IsNaN(y) {
				values[s][t] = y
			} else {
				filled++
			}
		}
	}
	return float64(filled) / float64(len(from)*len(from[0]))
}
