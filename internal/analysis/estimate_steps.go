package analysis

import (
	"context"
	"math"
	"time"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/block"
	"spate/internal/extremes/latent"
	"spate/internal/extremes/pairwise"
	"spate/internal/kernel"
	"spate/internal/seq"
)

const (
	// timedPairs bounds the pairs over which a likelihood is timed.
	timedPairs = 600
	// timingBudget ends the repeats of a step that has been timed twice.
	timingBudget = 100 * time.Millisecond
	// A fit takes about this many values of the likelihood for each parameter.
	valuesPerParameter = 3
	// The statistics of one replicate cost about as much as this many likelihoods of the margins.
	replicateCost = 6
	// A sweep of a latent chain costs about so many likelihoods, and factorisations of its stations' covariance.
	sweepLikelihoods, sweepFactorisations = 3, 8
)

// likelihoodsPerDraw is what an effective draw of a composite posterior costs, in likelihoods with their gradient.
var likelihoodsPerDraw = map[string]float64{MCMCSampler: 3, GibbsSampler: 20, AdaptiveGibbs: 50}

// fitSeconds returns the time to maximise the likelihood of every candidate.
func (p *plan) fitSeconds(ctx context.Context, models []*model) (seconds float64, err error) {
	for _, m := range models {
		one, err := p.likelihoodSeconds(ctx, m)
		if err != nil {
			return 0, err
		}
		seconds += valuesPerParameter * float64(len(m.fit.X)) * one
	}
	return seconds, nil
}

// likelihoodSeconds returns the time of one likelihood with its gradient.
func (p *plan) likelihoodSeconds(ctx context.Context, m *model) (seconds float64, err error) {
	some := seq.Thin(p.pairs, timedPairs)
	value := func(pairs []pairwise.Pair) float64 {
		l := p.likelihoodOf(m, pairs)
		return fastest(3, func() {
			if _, _, failure := l.Yearly(ctx, m.fit.X); failure != nil {
				err = failure
			}
		})
	}
	fixed := value(some[:1])
	if p.spec.Independent() {
		return fixed, err
	}
	seconds = fixed + max(0, value(some)-fixed)*float64(len(p.pairs))/float64(len(some))
	return seconds, err
}

// chainSeconds returns the time of the chains that work on the likelihood, if the run has any.
func (p *plan) chainSeconds(ctx context.Context, m *model) (float64, error) {
	if !p.spec.Composite() {
		return 0, nil
	}
	one, err := p.likelihoodSeconds(ctx, m)
	ess, fields := float64(p.spec.ESS), float64(p.spec.latentFields())
	if fields == 0 {
		return (likelihoodsPerDraw[p.spec.Sampler]*ess + 500) * one, err
	}
	points := p.data.Points()
	distance := medianDistance(points)
	factorisation := fields * fields * fields * fastest(3, func() { correlationFactor(points, distance) })
	return float64(latent.TypicalSweeps(ess)) * (sweepLikelihoods*one + sweepFactorisations*factorisation), err
}

// simulationSeconds returns the time of the sampler and the checks.
func (p *plan) simulationSeconds(m *model) (float64, error) {
	method, simulations := p.spec.Method, expectedSimulations(p.spec, m.dependence.family.Name, len(m.fit.X))
	if simulations == 0 {
		method = ABCScore
	}
	m.likelihood = p.likelihoodOf(m, p.pairs)
	start := time.Now()
	e, err := p.newEngine(m, method, m.fit.X, &tracker{})
	if err != nil {
		return 0, err
	}
	seconds := time.Since(start).Seconds()
	field, summary := e.drawSeconds(m.fit.X)
	for _, more := range p.spec.Extend {
		simulations += float64(more)
	}
	seconds += simulations * (field + summaryCost(p.spec.Method)*summary)
	if p.spec.Checks != NoChecks {
		statistics := replicateCost * fastest(3, func() { m.margins.gumbelScale(m.marginsMode) })
		seconds += replicateCount*(field+statistics) + spreadSize*(field+summary)
	}
	return seconds, nil
}

// expectedSimulations returns how many data sets the sampler typically takes. Its first rounds cost
// the same whatever the effective sample size, and it finds Smith's posterior soonest.
func expectedSimulations(spec Spec, family string, parameters int) float64 {
	switch {
	case !spec.Simulates() || parameters == 0:
		return 0
	case spec.Simulations > 0:
		return float64(spec.Simulations)
	}
	kept := 1.8*float64(spec.ESS) + 80*float64(parameters)
	if family != "smith" || spec.Method == ABCCoefficient {
		kept *= 1.7
	}
	switch {
	case spec.Sampler == MCMCSampler || spec.Sampler == LazySampler || spec.Adjust == "none":
		// These cost more with every parameter, and with ten they take about the whole budget.
		kept *= max(2, 2*float64(parameters))
	case spec.Sampler == SMCSampler || spec.Sampler == RejectionSampler || spec.Method == Synthetic:
		kept *= 3.6
	}
	return min(kept/spec.Keep, float64(spec.budget()))
}

// drawSeconds returns the time to simulate one data set at x, and the time to summarise it.
func (e *engine) drawSeconds(x []float64) (field, summary float64) {
	w := &worker{summariser: e.summariser.clone(), simulate: e.newSimulator(), block: block.New(e.pattern)}
	dependence, coefficients := e.model.split(x)
	model, lane := e.model.dependence.model(dependence), 0
	field = fastest(kernel.Lanes, func() {
		// Every lane has the same field, since the fastest of several different ones would be too fast.
		w.rng.Seed(e.spec.Seed, stream.Pilot, 0)
		_ = w.simulate(&w.rng, model, w.block, lane) // A draw that is refused costs the sampler its time too.
		lane++
	})
	if w.margins != nil {
		c := withOffsets(&e.model.margins.Margins, coefficients)
		for lane := range kernel.Lanes {
			w.margins.SetLane(lane, c[0], c[1], c[2])
		}
	}
	return field, fastest(6, func() { e.simulateBlock(w, abc.Batch{}, nil) }) / kernel.Lanes
}

// fastest returns the least seconds that step takes in up to so many tries, which leaves out the
// delays from cold caches and from other work on the machine.
func fastest(tries int, step func()) float64 {
	least, begun := math.Inf(1), time.Now()
	for try := 0; try < tries && (try < 2 || time.Since(begun) < timingBudget); try++ {
		start := time.Now()
		step()
		least = min(least, time.Since(start).Seconds())
	}
	return least
}
