package regional

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/chain"
)

// posterior puts the chains' draws on the user's scale.
func (m *model) posterior(draws [][3]state, errs []samplingError) *Posterior {
	p := &Posterior{
		Logarithmic: m.link.logarithmic, Minima: m.link.minima, ReferenceYear: m.trend.reference, Seed: m.opts.Seed,
		Points: slices.Clone(m.net.Points), MedianDistance: m.medianDistance, Parameters: Parameters(m.net),
	}
	for k, trends := range m.trend.draws(m.opts.Seed, len(draws)) {
		p.Fields[k] = m.field(k, draws, trends)
	}
	m.fillParameters(p)
	for s, e := range errs {
		r := Record{Years: m.lengths[s], Summaries: m.own[s], StdErrs: m.own[s], Biases: m.own[s]}
		for k := range countKnown(m.own[s]) {
			r.StdErrs[k] = e.gain[k] * floats.Norm(e.root[k][:], 2)
			r.Biases[k] = e.mean[k] - e.guess[k]
		}
		p.Records = append(p.Records, r)
	}
	return p
}

func (m *model) field(k int, draws [][3]state, trends []float64) Field {
	terms := m.surfaces[k].columns[1:]
	f := Field{Centre: m.surfaces[k].centre, Trend: trends}
	for j, c := range terms {
		f.Terms = append(f.Terms, m.net.Terms[k][j].Name)
		f.TermMeans = append(f.TermMeans, c.mean)
		f.TermSDs = append(f.TermSDs, c.sd)
	}
	for i := range draws {
		draw := draws[i][k]
		intercept := draw.coefficients[0]
		var slopes []float64
		for j, c := range terms {
			slope := c.prior.mean
			if c.prior.sd > 0 {
				slope = draw.coefficients[j+1] / c.unit
			}
			slopes = append(slopes, slope)
			intercept -= slope * c.origin
		}
		process := make([]float32, len(draw.truth))
		anomalies := make([]float32, len(draw.truth))
		for s, x := range draw.truth {
			// A record fixes the level in its own middle year, about which the trend's error turns.
			if m.net.hasTrend(k) {
				x += (trends[i] - m.trend.mean[k]) * (m.trend.reference - m.trend.middles[s])
			}
			process[s] = float32(draw.process[s])
			anomalies[s] = float32(x - f.Centre)
		}
		f.Intercept = append(f.Intercept, intercept)
		f.Slopes = append(f.Slopes, slopes)
		f.Sill = append(f.Sill, draw.hyper[sillAt])
		f.Range = append(f.Range, draw.hyper[rangeAt])
		f.Nugget = append(f.Nugget, draw.hyper[nuggetAt])
		f.Process = append(f.Process, process)
		f.Anomalies = append(f.Anomalies, anomalies)
	}
	// Shuffled quantiles give steadier interval ends than random values would.
	for _, rank := range newRand(m.opts.Seed, deviateStream, k).Perm(len(draws)) {
		f.Deviates = append(f.Deviates, distuv.UnitNormal.Quantile((float64(rank)+0.5)/float64(len(draws))))
	}
	return f
}

// fillParameters gives each parameter its draws, prior and diagnostics.
func (m *model) fillParameters(p *Posterior) {
	next := 0
	fill := func(draws []float64, describe func(*Parameter)) *Parameter {
		parameter := &p.Parameters[next]
		next++
		parameter.Draws = draws
		describe(parameter)
		if !parameter.Fixed {
			d := chain.Diagnose(slices.Collect(slices.Chunk(draws, len(draws)/Chains)))
			parameter.RHat = d.RHat
			parameter.ESS = math.Min(d.ESS, float64(len(draws)))
		}
		return parameter
	}
	for k, f := range p.Fields {
		columns := m.surfaces[k].columns
		intercept := fill(f.Intercept, columns[0].prior.describe)
		if len(f.Terms) > 0 && !columns[0].prior.given {
			intercept.Prior += " where every term is at its mean"
			intercept.PriorValues = nil
			intercept.PriorDensities = nil
		}
		for j, c := range columns[1:] {
			slopes := make([]float64, len(f.Slopes))
			for i := range slopes {
				slopes[i] = f.Slopes[i][j]
			}
			fill(slopes, c.prior.describe)
		}
		if m.net.hasTrend(k) {
			fill(f.Trend, m.trend.priors[k].describe)
		}
		for h, draws := range [3][]float64{sillAt: f.Sill, rangeAt: f.Range, nuggetAt: f.Nugget} {
			fill(draws, m.surfaces[k].hyperpriors[h].describe)
		}
	}
}
