package risk

import (
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

// Storms returns the heights of a random storm that has the height 1 at place j, on the unit
// Fréchet scale. The caller may read them until the next call.
type Storms func(j int) []float32

// spectralSampler writes a year as the maximum of storms R·W (Dieker and Mikosch 2015), in units of each
// place's threshold. The shares W sum to 1, and the sizes R are Λ/Γ, where Λ is the sum of the rates
// and Γ are the times of a Poisson process. So only the storms with Γ < Λ can pass a threshold.
type spectralSampler struct {
	storms            Storms
	rng               *rand.Rand
	rates, cumulative []float64
	total             float64
	w                 []float64
}

func newSpectralSampler(storms Storms, rates []float64, rng *rand.Rand) *spectralSampler {
	n := len(rates)
	cumulative := floats.CumSum(make([]float64, n), rates)
	return &spectralSampler{storms, rng, rates, cumulative, cumulative[n-1], make([]float64, n)}
}

// place draws a place in proportion to its rate.
func (s *spectralSampler) place() int {
	return sort.SearchFloat64s(s.cumulative, (1-s.rng.Float64())*s.total)
}

// independentYear fills a year whose first storm comes at some time, where each storm touches one place.
func (s *spectralSampler) independentYear(z []float64, time float64) {
	for i, e := range s.rates {
		z[i] = e / (time*e/s.total + s.rng.ExpFloat64())
	}
	z[s.place()] = s.total / time
}

// next returns the shares of a storm, which are valid until the next call.
func (s *spectralSampler) next() []float64 {
	var sum float64
	for i, height := range s.storms(s.place()) {
		s.w[i] = float64(height) * s.rates[i]
		sum += s.w[i]
	}
	floats.Scale(1/sum, s.w)
	return s.w
}

// raise adds a storm of some size to the year z. It returns false, and draws nothing, if no storm of
// that size can matter any more.
func (s *spectralSampler) raise(z []float64, size float64) bool {
	if size <= 1 || !slices.ContainsFunc(z, func(v float64) bool { return v < size }) {
		return false
	}
	for i, w := range s.next() {
		if v := size * w; v > z[i] {
			z[i] = v
		}
	}
	return true
}

// Work returns about how many heights one year of [AtLeast] or [Policy.Years] draws.
func Work(rates []float64) float64 {
	n := float64(len(rates))
	return (n + 24) * (3 + min(floats.Sum(rates), 5*n))
}

// AtLeast estimates, from some simulated years, the chances that at least 1, 2, … places pass their
// thresholds. A chance that it did not resolve can be 0.
//
// Each year has a storm, some are given more storms than chance would, and the size of the largest
// is integrated out: given the size M of the second, it passes r with the chance M/r.
func AtLeast(storms Storms, rates []float64, years int, rng *rand.Rand) []float64 {
	const uniformShare = 0.25 // the share of years whose count of storms is drawn evenly
	s, n := newSpectralSampler(storms, rates, rng), len(rates)
	chances := make([]float64, n)
	if s.total < 1e-300 {
		return chances
	}
	most := min(n, 6) + 1
	some := Chance(s.total)
	poisson := distuv.Poisson{Lambda: s.total, Src: rng}
	z, needed := make([]float64, n), make([]float64, n)
	var peaks float64
	for range years {
		count := 1 + rng.IntN(most)
		if rng.Float64() >= uniformShare {
			// The first storm comes before Λ, and the others in the time that is left.
			left := max(1e-300, s.total+math.Log1p(-some*rng.Float64()))
			count = 1 + int(distuv.Poisson{Lambda: left, Src: rng}.Rand())
		}
		natural := poisson.Prob(float64(count)) / some
		proposed := (1 - uniformShare) * natural
		if count <= most {
			proposed += uniformShare / float64(most)
		}
		clear(z)
		// time runs through the order statistics of count uniform values.
		second, time := 1.0, 0.0
		for k := range count {
			time += (1 - time) * Chance(rng.ExpFloat64()/float64(count-k))
			if k == 1 {
				second = 1 / time
			}
			if k > 0 && !s.raise(z, 1/time) {
				break
			}
		}
		w := s.next()
		peaks += slices.Max(w)
		for i := range needed {
			needed[i] = min(1, second*w[i])
			if z[i] > 1 {
				needed[i] = 1
			}
		}
		slices.Sort(needed)
		for k := range chances {
			chances[k] += natural / proposed * needed[n-1-k]
		}
	}
	if chances[0] > 0 {
		// The exponent function, V = Λ·E max W, gives the first chance better, and the others keep their ratios to it.
		floats.Scale(Chance(s.total*peaks/float64(years))/chances[0], chances)
	}
	return chances
}
