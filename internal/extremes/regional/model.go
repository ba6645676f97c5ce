package regional

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/floats"
)

// guessYears is the record length at which a first guess lies halfway between a station's own L-CV
// and the network's.
const guessYears = 15

// model is a fit in the making.
type model struct {
	net      Network
	opts     Options
	link     link
	progress *progress
	// lengths counts each record's values, and own holds its summaries, detrended once the trend is fitted.
	lengths []int
	own     []Summaries

	distances      triangle
	medianDistance float64

	trend    *trend
	levels   *levelGrid
	shared   *sharedErrors
	surfaces [3]*surface
}

func newModel(net Network, opts Options) *model {
	opts.Draws = (cmp.Or(max(opts.Draws, 0), DefaultDraws) + Chains - 1) / Chains * Chains
	opts.Simulations = max(cmp.Or(opts.Simulations, DefaultSimulations), fewestSimulations)
	if opts.Simulate == nil {
		opts.Simulate = independentStorms(net, opts)
		opts.Coefficient = func(_, _ int) float64 { return 2 }
	}
	m := &model{net: net, opts: opts, link: linkOf(net), progress: &progress{report: opts.Progress}}
	m.own = m.link.summariseAll(net.Values)
	for _, record := range net.Values {
		m.lengths = append(m.lengths, len(observed(record)))
	}
	m.measureDistances()
	m.trend = newTrend(net, opts, m.link, math.Exp(m.networkMean()[LCV]))
	m.levels = m.newLevelGrid()
	return m
}

func (m *model) measureDistances() {
	m.distances = newTriangle(len(m.net.Points))
	var positive []float64
	for i, row := range m.distances {
		for j := range i {
			row[j] = planar.Distance(m.net.Points[i], m.net.Points[j])
			if row[j] > 0 {
				positive = append(positive, row[j])
			}
		}
	}
	m.medianDistance = 1
	if len(positive) > 0 {
		slices.Sort(positive)
		m.medianDistance = positive[len(positive)/2]
	}
}

// weights returns each record's share in the network's mean of each summary. It goes by the years
// beyond those that the summary uses up, and not by estimated variances, which would favour the
// records that happen to have missed the great storms.
func (m *model) weights() [3][]float64 {
	var weights [3][]float64
	for k := range weights {
		weights[k] = make([]float64, len(m.own))
		for s, own := range m.own {
			if !math.IsNaN(own[k]) {
				weights[k][s] = float64(m.lengths[s] - k)
			}
		}
		sum := floats.Sum(weights[k])
		if sum > 0 {
			floats.Scale(1/sum, weights[k])
		}
	}
	return weights
}

// networkMean returns the weighted mean of the records' summaries, or zero for one that none gives.
func (m *model) networkMean() Summaries {
	var mean Summaries
	for k, weights := range m.weights() {
		for s, w := range weights {
			if w > 0 {
				mean[k] += w * m.own[s][k]
			}
		}
	}
	return mean
}

func (m *model) setSurfaces() {
	mean := m.networkMean()
	// The index's scale is its spread between stations. Two more stations, one L-scale from the mean,
	// keep a small network from claiming that there is none.
	count := 2.0
	squares := count * math.Exp(2*mean[LCV])
	for _, own := range m.own {
		if !math.IsNaN(own[Index]) {
			squares += square(own[Index] - mean[Index])
			count++
		}
	}
	scales := Summaries{math.Sqrt(squares / (count - 1)), lcvScale, skewnessScale}
	for k := range m.surfaces {
		m.surfaces[k] = m.newSurface(k, mean[k], scales[k])
	}
}

// firstGuesses returns the values at which the errors are first simulated.
func (m *model) firstGuesses() []Summaries {
	mean := m.networkMean()
	guesses := make([]Summaries, len(m.own))
	for s, own := range m.own {
		guesses[s] = mean
		if !math.IsNaN(own[Index]) {
			guesses[s][Index] = own[Index]
		}
		if !math.IsNaN(own[LCV]) {
			guesses[s][LCV] += (own[LCV] - mean[LCV]) * float64(m.lengths[s]) / float64(m.lengths[s]+guessYears)
		}
	}
	return guesses
}
