package regional

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"spate/internal/extremes/gev"
	"spate/internal/weighted"
)

// The network's level is the weighted mean of each summary over its stations. Shared storms keep its
// error large however many stations there are, and far from normal: the heavier the true tail, the
// more a record can understate it. So its normal posterior is replaced. Each simulated network gives
// the level at which its storms would have yielded the observed means, as in the implicit bootstrap
// or reverse sampler, and those are the draws. After [separateMeans], the level is independent of
// the differences between stations, so nothing else changes.

const (
	// The shapes at which each simulated network is summarised.
	levelShapes, lowestLevelShape, levelShapeStep = 11, -0.9, 0.16
	// mostUnsolved is the share of simulations that may match the records at no shape. Beyond it the
	// records say too little, and the normal posterior stands.
	mostUnsolved = 0.1
	// levelBandwidth smooths the simulated levels, in their standard deviations.
	levelBandwidth = 0.25
)

// levelErrors holds the error of one simulated network's mean summaries, at each shape.
type levelErrors [levelShapes]Summaries

// levelGrid is the stations' first guesses, with each shape in turn.
type levelGrid struct {
	link    link
	weights [3][]float64
	guesses []Summaries
	dists   [][levelShapes]gev.Dist
	// skewness is the L-skewness of each shape, and lcv the weighted mean of the guesses'.
	skewness [levelShapes]float64
	lcv      float64
}

func (m *model) newLevelGrid() *levelGrid {
	g := &levelGrid{link: m.link, weights: m.weights(), guesses: m.firstGuesses()}
	g.dists = make([][levelShapes]gev.Dist, len(g.guesses))
	for s, guess := range g.guesses {
		g.lcv += g.weights[LCV][s] * guess[LCV]
		for i := range levelShapes {
			g.dists[s][i] = m.link.withShape(guess, lowestLevelShape+float64(i)*levelShapeStep)
		}
	}
	for i, d := range g.dists[0] {
		g.skewness[i] = m.link.summariesOf(d)[LSkewness]
	}
	return g
}

// errors takes each station's ascending record on the Gumbel scale.
func (g *levelGrid) errors(records [][]float64) levelErrors {
	var errs levelErrors
	for s, record := range records {
		values := make([]float64, len(record))
		for i, d := range g.dists[s] {
			truth := g.guesses[s]
			truth[LSkewness] = g.skewness[i]
			for k, y := range g.link.summarise(g.link.fromGumbel(values, record, d)) {
				if !math.IsNaN(y) {
					errs[i][k] += g.weights[k][s] * (y - truth[k])
				}
			}
		}
	}
	return errs
}

// solve returns the level at which a simulated network has the observed means. If there is none, it
// returns that of the nearest shape, and false.
func (g *levelGrid) solve(errs levelErrors, observed Summaries) (Summaries, bool) {
	miss := func(i int) float64 {
		return g.link.sign() * (g.skewness[i] + errs[i][LSkewness] - observed[LSkewness])
	}
	i := 0
	for i < levelShapes-2 && miss(i+1) < 0 {
		i++
	}
	solved := miss(i) < 0 && miss(i+1) >= 0
	var share float64
	switch {
	case solved:
		share = miss(i) / (miss(i) - miss(i+1))
	case miss(i+1) < 0:
		share = 1
	}
	var e Summaries
	for k := range e {
		e[k] = errs[i][k] + share*(errs[i+1][k]-errs[i][k])
	}
	e = g.rescale(e, observed[LCV])
	return Summaries{observed[Index] - e[Index], observed[LCV] - e[LCV], g.skewness[i] + share*(g.skewness[i+1]-g.skewness[i])}, solved
}

// rescale carries errors from the guessed L-CV to the one that they imply. The mean's error is in
// proportion to the L-scale, and the log L-scale's does not depend on it.
func (g *levelGrid) rescale(e Summaries, observedLCV float64) Summaries {
	// leastRatio bounds a sample's mean over the true one.
	const iterations, leastRatio = 3, 0.1
	scaled := e
	for range iterations {
		factor := math.Exp(observedLCV - scaled[LCV] - g.lcv)
		if !g.link.logarithmic {
			scaled[Index] = factor * e[Index]
			break
		}
		scaled[Index] = math.Log(max(leastRatio, 1+factor*math.Expm1(e[Index])))
		scaled[LCV] = e[LCV] + e[Index] - scaled[Index]
	}
	return scaled
}

// simulatedLevels returns n draws of the network's level, or nil where the normal posterior must
// stand: if the user chose an intercept's prior, or the records hardly fix the L-skewness.
func (m *model) simulatedLevels(replicates []replicate, n int) []Summaries {
	for _, f := range m.surfaces {
		if f.columns[0].prior.given {
			return nil
		}
	}
	if floats.Sum(m.weights()[LSkewness]) == 0 {
		return nil
	}
	observed := m.networkMean()
	skewness := m.surfaces[LSkewness].columns[0].prior
	levels := make([]Summaries, len(replicates))
	weights := make([]float64, len(replicates))
	var unsolved float64
	for i, r := range replicates {
		var solved bool
		levels[i], solved = m.levels.solve(r.levels, observed)
		if !solved {
			unsolved++
		}
		weights[i] = math.Exp(-square((levels[i][LSkewness]-skewness.mean)/skewness.sd) / 2)
	}
	if unsolved > mostUnsolved*float64(len(replicates)) {
		return nil
	}
	floats.Scale(1/floats.Sum(weights), weights)
	var draws []Summaries
	for _, i := range weighted.Resample(weights, n) {
		draws = append(draws, levels[i])
	}
	rng := newRand(m.opts.Seed, levelStream, 0)
	rng.Shuffle(n, func(i, j int) { draws[i], draws[j] = draws[j], draws[i] })

	// The kernel is shrunk so that it keeps the mean and covariance.
	mean, root := moments(draws, 3)
	if !root.factoriseSmall() {
		return nil
	}
	for i := range draws {
		for k, noise := range root.times(normals(rng, 3)) {
			draws[i][k] = mean[k] + math.Sqrt(1-levelBandwidth*levelBandwidth)*(draws[i][k]-mean[k]) + levelBandwidth*noise
		}
	}
	return draws
}

// setLevels shifts each draw's intercepts and true values to a simulated level.
func (m *model) setLevels(draws [][3]state, replicates []replicate) {
	weights := m.weights()
	for i, level := range m.simulatedLevels(replicates, len(draws)) {
		for k, draw := range draws[i] {
			shift := level[k] - floats.Dot(weights[k], draw.truth)
			draw.coefficients[0] += shift
			floats.AddConst(shift, draw.truth)
		}
	}
}
