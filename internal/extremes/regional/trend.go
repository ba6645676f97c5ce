package regional

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// shortestTrended is the fewest years with which a record informs the trends.
	shortestTrended = 5
	// trendIterations is how often the trends are estimated again from the detrended records.
	trendIterations = 6
	// The default priors' standard deviations, per year: of a logarithm, and of a mean in L-scales.
	logTrendSD, linearTrendSD = 0.02, 0.1
)

// trend is the network's trends a in the index and b in the L-CV or L-scale:
//
//	θ(s, year) = θ(s) + (a, b, 0)·(year − reference)
//
// They are estimated first, within stations, and taken out of the records. Their covariance is that
// of the same estimator over the simulated networks, so it allows for shared storms.
type trend struct {
	net  Network
	link link
	// middles are the records' mean years, and reference that of all the values.
	middles   []float64
	reference float64
	// sensitivity is how many L-scales a station's mean moves with a unit of the index.
	// It is zero where the record does not inform the trends.
	sensitivity []float64
	priors      [2]coefficientPrior
	// mean and root·root′ are those of the normal posterior.
	mean [2]float64
	root [2][2]float64
}

func newTrend(net Network, opts Options, l link, typicalScale float64) *trend {
	n := len(net.Values)
	t := &trend{net: net, link: l, middles: make([]float64, n), sensitivity: make([]float64, n)}
	var all []float64
	for s, record := range net.Values {
		from := len(all)
		for i, y := range record {
			if !math.IsNaN(y) {
				all = append(all, float64(net.Years[i]))
			}
		}
		t.middles[s] = stat.Mean(all[from:], nil)
		l1, l2, _ := sampleLMoments(observed(record))
		if len(all)-from >= shortestTrended && l2 > 0 {
			t.sensitivity[s] = 1 / l2
			if l.logarithmic {
				t.sensitivity[s] = l1 / l2
			}
		}
	}
	t.reference = stat.Mean(all, nil)
	for s, middle := range t.middles {
		if math.IsNaN(middle) {
			t.middles[s] = t.reference
		}
	}
	if net.IndexTrend {
		sd := logTrendSD
		if !l.logarithmic {
			sd = linearTrendSD * typicalScale
		}
		t.priors[Index] = coefficientPriorOf(parameterName(Index, yearName), opts, coefficientPrior{sd: sd})
	}
	if net.SpreadTrend {
		t.priors[LCV] = coefficientPriorOf(parameterName(LCV, yearName), opts, coefficientPrior{sd: logTrendSD})
	}
	return t
}

func (t *trend) wanted() bool { return t.net.IndexTrend || t.net.SpreadTrend }

// leastSquares estimates small trends by regression on the year within stations: a from the
// residuals in L-scales, and b from their sizes over their mean size. Stations count alike
// whatever their sensitivity, so that a steady one cannot speak for all.
func (t *trend) leastSquares(values [][]float64) [2]float64 {
	var slopes, information [2]float64
	if !t.wanted() {
		return slopes
	}
	for s, record := range values {
		sorted := observed(record)
		l1, l2, _ := sampleLMoments(sorted)
		if t.sensitivity[s] == 0 || !(l2 > 0) {
			continue
		}
		var meanSize float64
		for _, y := range sorted {
			meanSize += math.Abs(y-l1) / float64(len(sorted))
		}
		for i, y := range record {
			if math.IsNaN(y) {
				continue
			}
			time := float64(t.net.Years[i]) - t.middles[s]
			slopes[Index] += time * (y - l1) / l2
			information[Index] += time * time * t.sensitivity[s]
			slopes[LCV] += time * math.Abs(y-l1) / meanSize
			information[LCV] += time * time
		}
	}
	for k := range slopes {
		if information[k] > 0 {
			slopes[k] /= information[k]
		}
	}
	return slopes
}

// fit finds the posterior, by Fisher scoring.
func (t *trend) fit(replicates []replicate) {
	if !t.wanted() {
		return
	}
	sample := make([][3]float64, len(replicates))
	for i, r := range replicates {
		copy(sample[i][:], r.trends[:])
	}
	_, noise := moments(sample, 2)
	priors := t.priors
	sds := []float64{priors[0].sd, priors[1].sd}
	t.mean = [2]float64{priors[0].mean, priors[1].mean}
	t.root = [2][2]float64{{sds[0], 0}, {0, sds[1]}}
	// A trend that is not estimated says nothing about the other.
	if slices.Contains(sds, 0) {
		noise[1][0] = 0
	}
	// Where no record is long enough, the estimator does not vary, and the prior stands.
	if !noise.factoriseSmall() {
		return
	}
	design := [][]float64{noise.forward([]float64{1, 0}), noise.forward([]float64{0, 1})}
	for k, p := range priors {
		if p.sd > 0 {
			t.mean[k] = 0
		}
	}
	for range trendIterations {
		step := t.leastSquares(t.detrended())
		response := []float64{t.mean[0] + step[0] - priors[0].mean, t.mean[1] + step[1] - priors[1].mean}
		posterior := newRegression(design, noise.forward(response)).posterior(sds)
		centre := posterior.draw([]float64{0, 0})
		for k := range t.mean {
			t.mean[k] = priors[k].mean + centre[k]
		}
		for j, unit := range [][]float64{{1, 0}, {0, 1}} {
			for k, x := range posterior.draw(unit) {
				t.root[k][j] = x - centre[k]
			}
		}
	}
}

// detrended returns the records as they would be in their own middle years, under the mean trends.
func (t *trend) detrended() [][]float64 {
	if !t.wanted() {
		return t.net.Values
	}
	values := make([][]float64, len(t.net.Values))
	for s, record := range t.net.Values {
		values[s] = slices.Clone(record)
		sorted := observed(record)
		if len(sorted) == 0 || sorted[0] == sorted[len(sorted)-1] {
			continue
		}
		for i, year := range t.net.Years {
			shift := t.mean[Index] * (float64(year) - t.middles[s])
			if t.link.logarithmic {
				values[s][i] *= math.Exp(-shift)
			} else {
				values[s][i] -= shift
			}
		}
		mean := stat.Mean(observed(values[s]), nil)
		for i, year := range t.net.Years {
			values[s][i] = mean + (values[s][i]-mean)*math.Exp(-t.mean[LCV]*(float64(year)-t.middles[s]))
			if t.link.logarithmic {
				values[s][i] = max(values[s][i], 0)
			}
		}
	}
	return values
}

// summaries returns those of the detrended records, moved to the reference year.
func (t *trend) summaries() []Summaries {
	all := t.link.summariseAll(t.detrended())
	for s := range all {
		for k, slope := range t.mean {
			all[s][k] += slope * (t.reference - t.middles[s])
		}
	}
	return all
}

// draws returns n draws of each trend.
func (t *trend) draws(seed uint64, n int) [3][]float64 {
	rng := newRand(seed, trendStream, 0)
	draws := [3][]float64{make([]float64, n), make([]float64, n), make([]float64, n)}
	for i := range n {
		z := normals(rng, 2)
		for k, row := range t.root {
			draws[k][i] = t.mean[k] + row[0]*z[0] + row[1]*z[1]
		}
	}
	return draws
}
