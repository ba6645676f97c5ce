package regional

import (
	"math"

	"spate/internal/prior"
)

// The default priors. A summary's scale is the spread between stations that is expected of it.
const (
	// priorLogSD is the standard deviation of the logarithm of a standard deviation, or of a range.
	priorLogSD = 1.2
	// The prior medians of standard deviations, in scales: of the process, of a site's own effect,
	// and of the slope of a standardised term.
	processShare, ownShare, slopeShare = 1.0 / 2, 1.0 / 4, 1.0 / 3
	// The scales of the log L-CV and the L-skewness. That of the index comes from the records.
	lcvScale, skewnessScale = 0.2, 0.05
	// vagueSD is the standard deviation of the intercepts of the index and the L-CV, in scales.
	vagueSD = 30.0
	// flatSD caps that of any coefficient, in scales, where more would only cost precision.
	flatSD = 1e4
)

// surface is the prior of one summary's true values: response surface, process and own effect.
type surface struct {
	// centre and scale are the records' mean and the spread that is expected about it.
	centre, scale float64
	columns       []column
	hyperpriors   [3]hyperprior
	// free lists the hyperparameters that are not fixed.
	free []int
}

// column is the intercept or a term, standardised as (raw − origin)/unit.
type column struct {
	// values has the mean where the term is unknown.
	values       []float64
	origin, unit float64
	// mean and sd are those of the known raw values, and unknown lists the other stations.
	mean, sd float64
	unknown  []int
	// prior is that of the coefficient of the raw term.
	prior coefficientPrior
}

func (m *model) newSurface(k int, centre, scale float64) *surface {
	f := &surface{centre: centre, scale: scale}
	fallback := coefficientPrior{mean: centre, sd: vagueSD * scale}
	if k == LSkewness {
		fallback = m.skewnessPrior()
	}
	intercept := column{unit: 1, mean: 1, prior: coefficientPriorOf(parameterName(k, interceptName), m.opts, fallback)}
	for range m.lengths {
		intercept.values = append(intercept.values, 1)
	}
	f.columns = []column{intercept}
	for _, term := range m.net.Terms[k] {
		c := column{unit: 1}
		c.mean, c.sd = term.meanAndSD()
		// The user's intercept is that at raw terms of zero; the default prior is on the one at their means.
		if !intercept.prior.given {
			c.origin = c.mean
		}
		var fallback coefficientPrior
		if c.sd > 0 {
			c.unit = c.sd
			fallback = coefficientPrior{sd: slopeShare * scale / c.sd, shrunk: true}
		}
		c.prior = coefficientPriorOf(parameterName(k, term.Name), m.opts, fallback)
		for s, x := range term.Values {
			if math.IsNaN(x) {
				c.unknown = append(c.unknown, s)
				x = c.mean
			}
			c.values = append(c.values, (x-c.origin)/c.unit)
		}
		f.columns = append(f.columns, c)
	}
	defaults := [3]prior.Prior{
		sillAt:   prior.LogNormal(2*math.Log(processShare*scale), 2*priorLogSD),
		rangeAt:  prior.LogNormal(math.Log(m.medianDistance/2), priorLogSD),
		nuggetAt: prior.LogNormal(2*math.Log(ownShare*scale), 2*priorLogSD),
	}
	for h, name := range hyperparameterNames {
		f.hyperpriors[h] = hyperpriorOf(parameterName(k, name), m.opts, defaults[h])
		if !f.hyperpriors[h].fixed {
			f.free = append(f.free, h)
		}
	}
	return f
}

// skewnessPrior is that of the network's L-skewness, which shared storms leave poorly known.
//
// Among positive maxima it rises with the L-CV, from heat through wind and rain to floods in dry lands.
// At an L-CV of 0.2 the prior puts the shape near 0.08 ± 0.15, a little wider than the 0.10 ± 0.12 that
// Martins and Stedinger (2000) gave for floods. Less is known of other quantities.
func (m *model) skewnessPrior() coefficientPrior {
	switch {
	case !m.link.logarithmic:
		return coefficientPrior{mean: 0.1 * m.link.sign(), sd: 0.15}
	case m.link.minima:
		return coefficientPrior{mean: 0, sd: 0.2}
	}
	return coefficientPrior{mean: 0.1 + 0.6*math.Exp(m.networkMean()[LCV]), sd: 0.1}
}

// priorMoments returns the prior means and standard deviations of the standardised coefficients.
func (f *surface) priorMoments() (means, sds []float64) {
	for _, c := range f.columns {
		mean := c.prior.mean * c.unit
		means = append(means, mean)
		sds = append(sds, min(c.prior.sd*c.unit, flatSD*f.scale+10*(math.Abs(mean)+math.Abs(f.centre))))
	}
	return means, sds
}

// logHyperprior returns the log prior density of the logarithms of the free hyperparameters.
func (f *surface) logHyperprior(h hyperparameters) float64 {
	var sum float64
	for _, i := range f.free {
		sum += f.hyperpriors[i].LogProb(h[i]) + math.Log(h[i])
	}
	return sum
}
