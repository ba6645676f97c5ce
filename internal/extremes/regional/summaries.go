package regional

import (
	"math"
	"slices"

	"spate/internal/extremes/gev"
)

// The three summaries, as indices of [Summaries].
const (
	Index = iota
	LCV
	LSkewness
)

// Summaries are a distribution's L-moments λ₁, λ₂ and τ₃ (Hosking 1990), of the values as the user
// gave them, whether maxima or minima. For a quantity that is never negative they are
//
//	log λ₁,  log(λ₂/λ₁),  τ₃
//
// and otherwise λ₁, log λ₂ and τ₃. One that a record cannot give is NaN.
type Summaries [3]float64

// Bounds that keep every GEV valid. Each is approached smoothly, from its knee on.
const (
	// L-skewness from −0.33 to 0.7 is a shape from −0.97 to 0.69.
	lowestSkewness, lowSkewnessKnee   = -0.33, -0.2
	highestSkewness, highSkewnessKnee = 0.7, 0.5
	// The L-CV of a positive quantity is below 1. These are log 0.95 and log 0.7.
	highestLogLCV, logLCVKnee = -0.0513, -0.3567
	// shapeKnee is how far below its ceiling the shape of positive minima starts to bend.
	shapeKnee = 0.03
)

// shortestDryRecord is the fewest years of nothing but zeros that are taken to inform the index.
const shortestDryRecord = 5

// link ties summaries to values and to GEVs.
type link struct {
	logarithmic, minima bool
	// resolution is the least positive value in the network.
	resolution float64
}

func linkOf(net Network) link {
	l := link{logarithmic: !net.MayBeNegative, minima: net.Minima, resolution: math.Inf(1)}
	for _, record := range net.Values {
		for _, y := range record {
			if y < 0 {
				l.logarithmic = false
			}
			if y > 0 {
				l.resolution = min(l.resolution, y)
			}
		}
	}
	return l
}

// sign turns values into maxima, and back.
func (l link) sign() float64 {
	if l.minima {
		return -1
	}
	return 1
}

// observed returns a record's values without its gaps, ascending.
func observed(record []float64) []float64 {
	values := slices.DeleteFunc(slices.Clone(record), math.IsNaN)
	slices.Sort(values)
	return values
}

// sampleLMoments returns the unbiased estimates of λ₁, λ₂ and λ₃ from ascending values. They need
// one, two and three values, and are NaN with fewer.
func sampleLMoments(sorted []float64) (l1, l2, l3 float64) {
	if len(sorted) == 0 {
		return math.NaN(), math.NaN(), math.NaN()
	}
	var b0, b1, b2 float64
	for i, y := range sorted {
		rank := float64(i)
		excess := y - sorted[0]
		b0 += excess
		b1 += excess * rank
		b2 += excess * rank * (rank - 1)
	}
	n := float64(len(sorted))
	b0 /= n
	b1 /= n * (n - 1)
	b2 /= n * (n - 1) * (n - 2)
	return sorted[0] + b0, 2*b1 - b0, 6*b2 - 6*b1 + b0
}

// summarise returns the summaries of ascending values. A constant record gives only the index.
func (l link) summarise(sorted []float64) Summaries {
	l1, l2, l3 := sampleLMoments(sorted)
	s := Summaries{l1, math.NaN(), math.NaN()}
	if l2 > 0 {
		s[LCV] = math.Log(l2)
		s[LSkewness] = l3 / l2
	}
	if l.logarithmic {
		s[Index] = math.NaN()
		if l1 > 0 {
			s[Index] = math.Log(l1)
		}
		s[LCV] -= s[Index]
	}
	return s
}

// summariseAll summarises each record. A long one of zeros has no logarithm, yet says that the
// index is small: it counts as if one year had reached half the resolution.
func (l link) summariseAll(values [][]float64) []Summaries {
	all := make([]Summaries, len(values))
	for s, record := range values {
		sorted := observed(record)
		all[s] = l.summarise(sorted)
		if math.IsNaN(all[s][Index]) && len(sorted) >= shortestDryRecord {
			all[s][Index] = math.Log(l.resolution / 2 / float64(len(sorted)))
		}
	}
	return all
}

// dist returns the GEV with these summaries, within the bounds, in the orientation of maxima.
func (l link) dist(s Summaries) gev.Dist {
	skewness := bendBelow(l.sign()*s[LSkewness], highSkewnessKnee, highestSkewness)
	skewness = -bendBelow(-skewness, -lowSkewnessKnee, -lowestSkewness)
	if !l.logarithmic {
		return gev.LMoments{Mean: l.sign() * s[Index], Scale: math.Exp(s[LCV]), Skewness: skewness}.Dist()
	}
	mean := math.Exp(s[Index])
	lcv := math.Exp(bendBelow(s[LCV], logLCVKnee, highestLogLCV))
	moments := gev.LMoments{Mean: l.sign() * mean, Scale: mean * lcv, Skewness: skewness}
	d := moments.Dist()
	if l.minima {
		// Negated minima end at λ₂/(1 − 2^ξ) − λ₁, which must not pass zero. The margin covers rounding.
		ceiling := math.Log2(1-lcv) * (1 + 1e-9)
		d = moments.WithShape(bendBelow(d.Shape, ceiling-shapeKnee, ceiling))
	}
	return d
}

// summariesOf returns the summaries of a GEV in the orientation of maxima (Hosking 1990, table 1).
func (l link) summariesOf(d gev.Dist) Summaries {
	shape := d.Shape
	if math.Abs(shape) < 1e-7 {
		shape = 1e-7
	}
	gamma := math.Gamma(1 - shape)
	doubling := math.Expm1(shape * math.Ln2)
	l1 := l.sign() * (d.Loc + d.Scale*(gamma-1)/shape)
	l2 := d.Scale * gamma * doubling / shape
	skewness := l.sign() * (2*math.Expm1(shape*math.Log(3))/doubling - 3)
	if l.logarithmic {
		return Summaries{math.Log(l1), math.Log(l2 / l1), skewness}
	}
	return Summaries{l1, math.Log(l2), skewness}
}

// bendBelow is x up to the knee, and then rises smoothly towards the limit.
func bendBelow(x, knee, limit float64) float64 {
	if x <= knee {
		return x
	}
	return knee + (limit-knee)*math.Tanh((x-knee)/(limit-knee))
}
