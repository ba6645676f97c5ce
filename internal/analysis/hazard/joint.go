package hazard

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/result"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/risk"
)

// Threshold is a station's own level of a return period or, where Period is 0, a value on the user's scale.
type Threshold struct {
	Period, Value float64
}

// Joint holds the chances that several stations pass their thresholds in the same year.
type Joint struct {
	// Alone is each station's own chance.
	Alone []Estimate
	// AtLeast[k−1] is the chance that at least k pass. It stops short where the simulation no longer
	// resolves the chance, and the rest are less than the last. Independent has every count.
	AtLeast, Independent []Estimate
	// Draws and Years count the draws, and the years simulated under each. They are 0 for a closed form.
	Draws, Years int
}

// rates returns the thresholds' rates under a draw. A return level is that of the draw.
func rates(r *result.Result, p Places, thresholds []Threshold, draw int) []float64 {
	rates := make([]float64, len(thresholds))
	for i, t := range thresholds {
		if t.Period > 0 {
			rates[i] = risk.PeriodRate(t.Period)
		} else {
			rates[i] = risk.Rate(p.Margins[i].Dist(draw), r.Sign()*t.Value)
		}
	}
	return rates
}

func both(r *result.Result, p Places, rates []float64, draw, i, j int) float64 {
	a, b := p.Points[i], p.Points[j]
	return risk.Both(r.Models().Draws[draw], a[0]-b[0], a[1]-b[1], rates[i], rates[j])
}

// JointChances works out the chances for some stations, in closed form for one or two.
func JointChances(ctx context.Context, r *result.Result, sim Simulation, p Places, thresholds []Threshold) (*Joint, error) {
	n := len(thresholds)
	own := exactly(r, func(draw int) []float64 {
		rates := rates(r, p, thresholds, draw)
		chances := risk.IndependentAtLeast(rates)
		for _, e := range rates {
			chances = append(chances, risk.Chance(e))
		}
		return chances
	})
	j := &Joint{Independent: own[:n], Alone: own[n:]}
	switch {
	case n == 1:
		j.AtLeast = j.Alone
	case r.Spec.Independent():
		j.AtLeast = j.Independent
	case n == 2:
		j.AtLeast = exactly(r, func(draw int) []float64 {
			rates := rates(r, p, thresholds, draw)
			both := both(r, p, rates, draw, 0, 1)
			return []float64{risk.Chance(rates[0]) + risk.Chance(rates[1]) - both, both}
		})
	default:
		return j, simulateJoint(ctx, r, sim, p, thresholds, j)
	}
	return j, nil
}

func simulateJoint(ctx context.Context, r *result.Result, sim Simulation, p Places, thresholds []Threshold, j *Joint) error {
	a, b := p.Points[0], p.Points[len(p.Points)-1]
	key := func(draw int) float64 {
		return floats.Sum(rates(r, p, thresholds, draw)) * maxstable.Coefficient(r.Models().Draws[draw], a[0]-b[0], a[1]-b[1])
	}
	count, years, err := sim.size(risk.Work(rates(r, p, thresholds, spreadDraws(r, 1, key)[0])), 100)
	if err != nil {
		return err
	}
	draws := spreadDraws(r, count, key)
	all, err := overStorms(ctx, r, sim, p.Points, draws, func(draw int, storms risk.Storms, rng *rand.Rand) []float64 {
		return risk.AtLeast(storms, rates(r, p, thresholds, draw), years, rng)
	})
	if err != nil {
		return err
	}
	// Under a bounded tail, some draws put a threshold out of reach, and then a chance of 0 is exact.
	reachable := make([]int, len(draws))
	for i, draw := range draws {
		reachable[i] = len(slices.DeleteFunc(rates(r, p, thresholds, draw), func(e float64) bool { return e == 0 }))
	}
	j.Draws, j.Years = count, 2*years
	for k, b := range all {
		var discord, unseen float64
		for i, v := range b {
			if sum := v[0] + v[1]; sum > 0 {
				discord += math.Abs(v[0]-v[1]) / sum
			} else if reachable[i] > k {
				unseen++
			}
		}
		// Beyond this, the batches are so skewed that their median would understate the chance.
		if k > 0 && (discord > 0.3*float64(count) || unseen > 0.02*float64(count)) {
			break
		}
		j.AtLeast = append(j.AtLeast, b.estimate())
	}
	return nil
}
