package abcfit

import (
	"time"

	"spate/internal/abc"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/block"
	"spate/internal/extremes/maxstable"
	"spate/internal/kernel"
)

// expectedSimulations returns how many data sets the sampler typically takes. Its first rounds cost
// the same whatever the effective sample size, and it finds Smith's posterior soonest.
func expectedSimulations(s spec.Spec, family maxstable.Family, parameters int) float64 {
	switch {
	case !s.Simulates() || parameters == 0:
		return 0
	case s.Simulations > 0:
		return float64(s.Simulations)
	}
	method := methodNamed(s.Method)
	kept := 1.8*float64(s.ESS) + 80*float64(parameters)
	if family.Cost() > 1 || method.broad {
		kept *= 1.7
	}
	switch {
	case s.Sampler == spec.MCMCSampler || s.Sampler == spec.LazySampler || s.Adjust == "none":
		// These cost more with every parameter, and with ten they take about the whole budget.
		kept *= max(2, 2*float64(parameters))
	case s.Sampler == spec.SMCSampler || s.Sampler == spec.RejectionSampler || method.sampler != nil:
		kept *= 3.6
	}
	return min(kept/s.Keep, float64(s.Budget()))
}

// drawSeconds returns the time to simulate one data set at x, and the time to summarise it.
func (e *engine) drawSeconds(x []float64) (field, summary float64) {
	w := &worker{summariser: e.summariser.clone(), simulate: e.newSimulator(), block: block.New(e.pattern)}
	dependence, coefficients := e.model.Split(x)
	model, lane := e.model.Dependence.Model(dependence), 0
	field = plan.Fastest(kernel.Lanes, func() {
		// Every lane has the same field, since the fastest of several different ones would be too fast.
		w.rng.Seed(e.spec.Seed, stream.Pilot, 0)
		_ = w.simulate(&w.rng, model, w.block, lane) // A draw that is refused costs the sampler its time too.
		lane++
	})
	if w.margins != nil {
		c := withOffsets(&e.model.Margins.Margins, coefficients)
		for lane := range kernel.Lanes {
			w.margins.SetLane(lane, c[0], c[1], c[2])
		}
	}
	return field, plan.Fastest(6, func() { e.simulateBlock(w, abc.Batch{}, nil) }) / kernel.Lanes
}

// timeEngine returns the seconds to set up the engine of a method, and those of each data set.
func timeEngine(p *plan.Plan, m *model.Model, method string) (w plan.Work, err error) {
	m.Likelihood = p.LikelihoodOf(m, p.Pairs)
	start := time.Now()
	e, err := newEngine(p, m, method, m.Fit.X, &checkpoint.Tracker{})
	if err != nil {
		return w, err
	}
	w.Seconds = time.Since(start).Seconds()
	w.Field, w.Summary = e.drawSeconds(m.Fit.X)
	return w, nil
}

// TimeScores returns the seconds to set up [SimulateScores], and those of each data set.
func TimeScores(p *plan.Plan, m *model.Model) (plan.Work, error) {
	return timeEngine(p, m, spec.ABCScore)
}
