package risk

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"spate/internal/extremes/gev"
	"spate/internal/weighted"
)

// Cover pays min(Cap, Payment·(y − Threshold)₊) for a year's maximum y. Without a cap, Cap is +Inf.
type Cover struct {
	Threshold, Payment, Cap float64
}

func (c Cover) pays(y float64) float64 { return min(c.Cap, c.Payment*max(0, y-c.Threshold)) }

// nodes and nodeWeights are Gauss–Legendre's on (0, 1).
var nodes, nodeWeights = func() (x, w []float64) {
	x, w = make([]float64, 32), make([]float64, 32)
	quad.Legendre{}.FixedLocations(x, w, 0, 1)
	return x, w
}()

// Mean returns the mean payment, Payment·∫(1 − F(y))dy over the layer. It is +Inf where there is no
// cap and the shape is 1 or more.
func (c Cover) Mean(d gev.Dist) float64 {
	// On the Gumbel scale, 1 − F is 1 below sure, and exp(−u) above far, to a part in a million.
	const sure, far = -3.0, 13.0
	if c.Payment == 0 {
		return 0
	}
	if !(d.Scale > 0) {
		return c.pays(d.Loc)
	}
	top, to := c.Threshold+c.Cap/c.Payment, math.Inf(1)
	if !math.IsInf(top, 1) {
		to = d.ToGumbel(top)
	}
	from := d.ToGumbel(c.Threshold)
	sum := max(0, min(top, d.FromGumbel(sure))-c.Threshold)
	if a, b := max(from, sure), min(to, far); a < b {
		for i, x := range nodes {
			u := a + (b-a)*x
			sum += (b - a) * nodeWeights[i] * Chance(math.Exp(-u)) * d.Scale * math.Exp(d.Shape*u)
		}
	}
	if a, slope := max(from, far), d.Shape-1; a < to {
		if slope == 0 {
			sum += d.Scale * (to - a)
		} else {
			sum += d.Scale * math.Exp(slope*a) * math.Expm1(slope*(to-a)) / slope
		}
	}
	return c.Payment * sum
}

// Policy is the covers at each of some places. A place may have several, as layers.
type Policy [][]Cover

// Rates returns the rate of each place's lowest threshold.
func (p Policy) Rates(margins []gev.Dist) []float64 {
	rates := make([]float64, len(p))
	for i, covers := range p {
		for _, c := range covers {
			if c.Payment > 0 {
				rates[i] = max(rates[i], Rate(margins[i], c.Threshold))
			}
		}
	}
	return rates
}

// Totals is a distribution of the year's total, the greatest first. The weight that is missing from 1 is at 0.
type Totals weighted.Sample

// Years simulates the total in n years. They are stratified by the size of their largest storm,
// with narrow strata where that is great. Without storms, the places are independent.
func (p Policy) Years(storms Storms, margins []gev.Dist, n int, rng *rand.Rand) Totals {
	s := newSpectralSampler(storms, p.Rates(margins), rng)
	if s.total < 1e-300 {
		return nil
	}
	some, z, totals := Chance(s.total), make([]float64, len(p)), make(Totals, 0, n)
	bound := func(k int) float64 { v := float64(k) / float64(n); return some * v * v * v }
	for k := range n {
		weight := bound(k+1) - bound(k)
		clear(z)
		time := -math.Log1p(-(bound(k) + weight*(1-rng.Float64())))
		if storms == nil {
			s.independentYear(z, time)
		} else {
			for s.raise(z, s.total/time) {
				time += rng.ExpFloat64()
			}
		}
		var total float64
		for i, covers := range p {
			if z[i] > 1 {
				y := margins[i].FromGumbel(math.Log(z[i] / s.rates[i]))
				for _, c := range covers {
					total += c.pays(y)
				}
			}
		}
		if total > 0 {
			totals = append(totals, weighted.Value{X: total, Weight: weight})
		}
	}
	slices.SortFunc(totals, func(a, b weighted.Value) int { return cmp.Compare(b.X, a.X) })
	return totals
}

// Tail returns the value at risk, which the total passes with a chance of at most p, and the
// expected shortfall, which is its mean in the worst share p of years.
func (t Totals) Tail(p float64) (atRisk, shortfall float64) {
	left := p
	for i, v := range t {
		if v.Weight > left {
			// Each year stands at the middle of its weight.
			off, next := left-v.Weight/2, t[max(0, i-1)]
			if off > 0 {
				next = t[min(len(t)-1, i+1)]
			}
			return v.X + (next.X-v.X)*2*math.Abs(off)/(v.Weight+next.Weight), (shortfall + left*v.X) / p
		}
		shortfall += v.Weight * v.X
		left -= v.Weight
	}
	return 0, shortfall / p
}
