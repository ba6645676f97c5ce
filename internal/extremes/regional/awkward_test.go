package regional

import (
	"math"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/stat"
)

func TestAwkwardNetworks(t *testing.T) {
	nan := math.NaN()
	altered := func(f func(s, t int, y float64) float64) Network { return mapValues(rivers(1, 8, 12), f) }
	gapsWhere := func(gap func(s, t int) bool) Network {
		return altered(func(s, t int, y float64) float64 {
			if gap(s, t) {
				return nan
			}
			return y
		})
	}
	with := func(net Network, change func(*Network)) Network {
		change(&net)
		return net
	}
	for name, net := range map[string]Network{
		"two stations":            rivers(1, 2, 20),
		"two years":               rivers(1, 5, 2),
		"three years":             temperatures(1, 3, 3),
		"records of 0 to 7 years": gapsWhere(func(s, t int) bool { return t >= s }),
		"no shared year":          mapValues(rivers(1, 2, 12), func(s, t int, y float64) float64 { return []float64{y, nan}[(s+t)%2] }),
		"constant and dry":        altered(func(s, _ int, y float64) float64 { return []float64{0, 7, y, y}[s%4] }),
		"mostly zeros":            altered(func(s, t int, y float64) float64 { return []float64{y, 0, 0, 0, 0, 0}[(s+t)%6] }),
		"coarse ties":             mapValues(temperatures(1, 8, 12), func(_, _ int, y float64) float64 { return 5 * math.Round(y/5) }),
		"one wild value":          altered(func(s, t int, y float64) float64 { return []float64{1e6, y}[min(s+t, 1)] }),
		"positive minima":         with(altered(func(_, _ int, y float64) float64 { return math.Pow(y, -3) }), func(n *Network) { n.Minima = true }),
		"minima that run dry":     with(altered(func(s, t int, y float64) float64 { return y * float64((s+t)%3/2) }), func(n *Network) { n.Minima = true }),
		"twins": with(rivers(1, 8, 12), func(n *Network) {
			n.Points[1] = n.Points[0]
			n.Values[1] = n.Values[0]
		}),
		"one place": with(rivers(1, 4, 12), func(n *Network) { clear(n.Points) }),
		"useless terms": with(rivers(1, 8, 12), func(n *Network) {
			area := n.Terms[Index][0]
			n.Terms[Index] = []Term{area, {"copy", area.Values}, {"constant", slices.Repeat([]float64{0.1}, 8)}, {"empty", slices.Repeat([]float64{nan}, 8)}}
		}),
	} {
		t.Run(name, func(t *testing.T) {
			for _, trends := range []bool{false, true} {
				net.IndexTrend, net.SpreadTrend = trends, trends
				opts := quickOptions(net)
				opts.Draws, opts.Simulations = 40, 40
				checkSound(t, mustFit(t, net, opts))
			}
		})
	}
}

// checkSound wants every number finite, and no positive quantity below zero.
func checkSound(t *testing.T, p *Posterior) {
	finite := func(what string, values ...float64) {
		t.Helper()
		i := slices.IndexFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) })
		if i >= 0 {
			t.Fatalf("%s has %g", what, values[i])
		}
	}
	sign := link{minima: p.Minima}.sign()
	means := [3][]float64{p.Fields[0].TermMeans, p.Fields[1].TermMeans, p.Fields[2].TermMeans}
	for s, point := range p.Points {
		for i, departure := range p.Departures(point, everyDraw(p)) {
			for _, period := range []float64{2, 1000} {
				gauged := sign * p.Station(s, i, 1975).ReturnLevel(period)
				ungauged := sign * p.Dist(i, means, departure, 1975).ReturnLevel(period)
				finite("a level", gauged, ungauged)
				if p.Logarithmic && min(gauged, ungauged) < 0 {
					t.Fatalf("the %g-year levels are %g and %g", period, gauged, ungauged)
				}
			}
		}
		known := countKnown(p.Records[s].Summaries)
		residuals := p.Residuals(s)
		finite("a residual", residuals[:known]...)
		finite("a standard error", p.Records[s].StdErrs[:known]...)
		finite("a prediction", p.LeaveOneOut[s].Truth.Mean[:]...)
	}
	for _, parameter := range p.Parameters {
		finite(parameter.Name, slices.Concat(parameter.Draws, parameter.PriorValues, parameter.PriorDensities)...)
	}
}

func TestShortRecordsAndUnknownTermsWidenIntervals(t *testing.T) {
	net := rivers(1, 15, 30)
	areas := slices.Clone(net.Terms[Index][0].Values)
	// Station 0 has its record but no area, station 1 two years but no area, and station 2 only its area.
	net.Terms[Index][0].Values[0] = math.NaN()
	net.Terms[Index][0].Values[1] = math.NaN()
	net = mapValues(net, func(s, t int, y float64) float64 {
		if s == 1 && t >= 2 || s == 2 {
			return math.NaN()
		}
		return y
	})
	opts := quickOptions(net)
	opts.Draws = 400
	p := mustFit(t, net, opts)
	spread := func(index func(draw int) float64) (mean, sd float64) {
		var draws []float64
		for i := range p.Draws() {
			draws = append(draws, index(i))
		}
		return stat.MeanStdDev(draws, nil)
	}
	var sds [3]float64
	for s := range sds {
		var mean float64
		mean, sds[s] = spread(func(i int) float64 { return p.StationSummaries(s, i, 0)[Index] })
		near(t, "index", mean, link{logarithmic: true}.summariesOf(riverDist(areas[s]))[Index], 3*sds[s])
	}
	near(t, "standard deviation with the record alone", sds[0], p.Records[0].StdErrs[Index], 0.3*sds[0])
	near(t, "standard deviation with two years alone", sds[1], p.Records[1].StdErrs[Index], 0.3*sds[1])
	near(t, "standard deviation with the area alone", sds[2], 0, 0.2)
	departures := p.Departures(orb.Point{50, 50}, everyDraw(p))
	_, sd := spread(func(i int) float64 {
		return p.SiteSummaries(i, DefaultTerms(nil, []float64{math.NaN()}), departures[i], 0)[Index]
	})
	near(t, "standard deviation with neither", sd, trueExponent*p.Fields[Index].TermSDs[0], 0.15*sd)
}

func TestMildWintersMayYetFreeze(t *testing.T) {
	net := temperatures(1, 6, 20)
	coldest := slices.Max(slices.Concat(net.Values...))
	net = mapValues(net, func(_, _ int, y float64) float64 { return coldest + 0.1 - y })
	net.Minima = true
	for _, mayBeNegative := range []bool{false, true} {
		net.MayBeNegative = mayBeNegative
		p := mustFit(t, net, quickOptions(net))
		var freezes bool
		for s := range net.Values {
			freezes = freezes || slices.Max(levels(p, s)) > 0
		}
		if freezes != mayBeNegative {
			t.Errorf("a level below zero: %v, want %v", freezes, mayBeNegative)
		}
	}
}
