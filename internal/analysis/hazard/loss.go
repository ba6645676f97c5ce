package hazard

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"spate/internal/analysis/result"
	"spate/internal/extremes/risk"
)

// Losses describes the year's total payment. A mean or a shortfall is +Inf under a draw whose tail is too heavy.
type Losses struct {
	// Mean is the same with and without dependence, and Means is each place's part in it.
	Mean  Estimate
	Means []Estimate
	// Periods are those of the tails: the worst year in so many.
	Periods                []float64
	Dependent, Independent LossTail
	// Infinite is the posterior weight on an infinite mean, and Unbounded lists the places that cause it.
	Infinite  float64
	Unbounded []int
	// Draws and Years count the draws, and the years simulated under each.
	Draws, Years int
}

// LossTail holds the value at risk and the expected shortfall, by period.
type LossTail struct {
	AtRisk, Shortfall []Estimate
}

// TotalLosses works out the total of a policy whose thresholds are on the user's scale. For minima, a
// cover pays for each unit below its threshold.
func TotalLosses(ctx context.Context, r *result.Result, sim Simulation, p Places, given risk.Policy, periods []float64) (*Losses, error) {
	policy := make(risk.Policy, len(given))
	for i, covers := range given {
		for _, c := range covers {
			c.Threshold *= r.Sign()
			policy[i] = append(policy[i], c)
		}
	}
	l, totals := &Losses{Periods: periods}, make([]float64, len(r.Weights))
	means := exactly(r, func(draw int) []float64 {
		means := make([]float64, len(policy))
		for i, d := range p.dists(draw) {
			for _, c := range policy[i] {
				means[i] += c.Mean(d)
			}
			totals[draw] += means[i]
			if math.IsInf(means[i], 1) && !slices.Contains(l.Unbounded, i) {
				l.Unbounded = append(l.Unbounded, i)
			}
		}
		if math.IsInf(totals[draw], 1) {
			l.Infinite += r.Weights[draw]
		}
		return append(means, totals[draw])
	})
	slices.Sort(l.Unbounded)
	l.Means, l.Mean = means[:len(policy)], means[len(policy)]
	key := func(draw int) float64 { return totals[draw] }
	count, years, err := sim.size(risk.Work(policy.Rates(p.dists(spreadDraws(r, 1, key)[0])))+6*float64(len(policy)+8), 500)
	if err != nil {
		return nil, err
	}
	all, err := overStorms(ctx, r, sim, p.Points, spreadDraws(r, count, key), func(draw int, storms risk.Storms, rng *rand.Rand) (values []float64) {
		dists := p.dists(draw)
		// An independent year is cheap, and its tail owes less to the largest storm, so it gets more.
		apart := max(years, 2500*sim.Effort)
		for _, simulated := range []risk.Totals{policy.Years(storms, dists, years, rng), policy.Years(nil, dists, apart, rng)} {
			for _, period := range periods {
				atRisk, shortfall := simulated.Tail(1 / period)
				if math.IsInf(totals[draw], 1) {
					shortfall = totals[draw]
				}
				values = append(values, atRisk, shortfall)
			}
		}
		return values
	})
	if err != nil {
		return nil, err
	}
	for _, tail := range []*LossTail{&l.Dependent, &l.Independent} {
		for range periods {
			tail.AtRisk, tail.Shortfall = append(tail.AtRisk, all[0].estimate()), append(tail.Shortfall, all[1].estimate())
			all = all[2:]
		}
	}
	l.Draws, l.Years = count, 2*years
	return l, nil
}
