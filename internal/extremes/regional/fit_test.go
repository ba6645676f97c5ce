package regional

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/stat"

	"spate/internal/fault"
	"spate/internal/prior"
)

func TestFitFindsTheTruthAndPoolsIt(t *testing.T) {
	net := rivers(1, 25, 40)
	opts := quickOptions(net)
	opts.Draws = 400
	p := mustFit(t, net, opts)
	mean, sd := stat.MeanStdDev(named(p, "index.log(area)").Draws, nil)
	near(t, "exponent of area", mean, trueExponent, min(3*sd, 0.03))
	var pooled, alone float64
	for s, area := range net.Terms[Index][0].Values {
		want := riverDist(area).ReturnLevel(100)
		pooled += math.Pow(math.Log(levels(p, s)[p.Draws()/2]/want), 2)
		alone += math.Pow(math.Log(p.GEV(p.Records[s].Summaries).ReturnLevel(100)/want), 2)
	}
	if pooled > alone {
		t.Errorf("the squared error is %.3f, and %.3f for each record alone", pooled, alone)
	}
	for i, listed := range Parameters(net) {
		got := p.Parameters[i]
		if got.Name != listed.Name || len(got.Draws) != 400 || got.Prior == "" || got.RHat > 1.1 {
			t.Errorf("%s is %s, with %d draws, the prior %q and an R-hat of %.2f", listed.Name, got.Name, len(got.Draws), got.Prior, got.RHat)
		}
	}
}

func TestUnitsDoNotMatter(t *testing.T) {
	for _, c := range []struct {
		net    Network
		offset float64
	}{{rivers(1, 8, 20), 0}, {temperatures(1, 8, 20), -32000}} {
		c.net.IndexTrend, c.net.SpreadTrend = true, true
		opts := quickOptions(c.net)
		other := mapValues(c.net, func(_, _ int, y float64) float64 { return 1800*y + c.offset })
		other.Points = nil
		area := Term{Name: "log(area)"}
		for s, point := range c.net.Points {
			other.Points = append(other.Points, orb.Point{1000*point[0] + 5e6, 1000 * point[1]})
			area.Values = append(area.Values, 3*c.net.Terms[Index][0].Values[s]+14)
		}
		other.Terms = DefaultTerms(nil, []Term{area})
		p, q := mustFit(t, c.net, opts), mustFit(t, other, opts)
		here, there := p.Departures(orb.Point{30, 40}, everyDraw(p)), q.Departures(orb.Point{5.03e6, 4e4}, everyDraw(q))
		for i := range p.Draws() {
			want := p.Station(2, i, 2000).ReturnLevel(100)
			near(t, "gauged level", (q.Station(2, i, 2000).ReturnLevel(100)-c.offset)/1800, want, 1e-4*(1+math.Abs(want)))
			want = p.Dist(i, [3][]float64{{4}, {4}}, here[i], 2000).ReturnLevel(100)
			near(t, "ungauged level", (q.Dist(i, [3][]float64{{26}, {26}}, there[i], 2000).ReturnLevel(100)-c.offset)/1800, want, 1e-4*(1+math.Abs(want)))
		}
	}
}

// The chains differ, as their deviates are not mirrored, so only the distributions can agree.
func TestMinimaMirrorMaxima(t *testing.T) {
	maxima := temperatures(2, 8, 30)
	minima := mapValues(maxima, func(_, _ int, y float64) float64 { return -y })
	minima.Minima = true
	opts := quickOptions(maxima)
	opts.Draws = 1000
	p, q := mustFit(t, maxima, opts), mustFit(t, minima, opts)
	for s := range maxima.Values {
		mean, sd := stat.MeanStdDev(levels(p, s), nil)
		gotMean, gotSD := stat.MeanStdDev(levels(q, s), nil)
		near(t, "mean level", gotMean, mean, 0.15*sd)
		near(t, "its standard deviation", gotSD, sd, 0.15*sd)
		for k, sign := range []float64{-1, 1, -1} {
			near(t, "own summary", q.Records[s].Summaries[k], sign*p.Records[s].Summaries[k], 1e-12)
			near(t, "its bias", q.Records[s].Biases[k], sign*p.Records[s].Biases[k], 0.02)
		}
	}
}

func TestSeedAloneDecidesAndGobKeepsIt(t *testing.T) {
	net := rivers(1, 9, 20)
	net.IndexTrend = true
	opts := quickOptions(net)
	opts.Threads = 1
	want := mustFit(t, net, opts)
	opts.Threads = 0
	var stored bytes.Buffer
	check(t, gob.NewEncoder(&stored).Encode(mustFit(t, net, opts)))
	var got Posterior
	check(t, gob.NewDecoder(&stored).Decode(&got))
	if !reflect.DeepEqual(&got, want) {
		t.Error("the posterior changed with the threads, or in storage")
	}
	opts.Seed++
	if slices.Equal(levels(mustFit(t, net, opts), 0), levels(want, 0)) {
		t.Error("the seed changed nothing")
	}
}

func TestLeaveOneOutMatchesARefit(t *testing.T) {
	net := rivers(2, 12, 40)
	opts := Options{Draws: 1000, Simulations: 100, Fixed: map[string]float64{}, Priors: map[string]prior.Prior{
		"index.log(area)": prior.Normal(1, 1), "lcv.log(area)": prior.Normal(0, 0.05), "lskew.intercept": prior.Normal(0.2, 0.1),
	}}
	for k, size := range []float64{0.05, 0.02, 0.002} {
		opts.Fixed[parameterName(k, "sill")] = size
		opts.Fixed[parameterName(k, "range")] = 30
		opts.Fixed[parameterName(k, "nugget")] = size / 4
	}
	want := mustFit(t, net, opts).LeaveOneOut[0].Truth
	area := net.Terms[Index][0]
	rest := Network{Values: net.Values[1:], Years: net.Years, Points: net.Points[1:], Terms: DefaultTerms(nil, []Term{{area.Name, area.Values[1:]}})}
	p := mustFit(t, rest, opts)
	var draws []Summaries
	for i, departure := range p.Departures(net.Points[0], everyDraw(p)) {
		draws = append(draws, p.SiteSummaries(i, DefaultTerms(nil, area.Values[:1]), departure, 0))
	}
	mean, covariance := moments(draws, 3)
	for k := range mean {
		sd := math.Sqrt(want.Covariance[k][k])
		near(t, "mean", mean[k], want.Mean[k], 0.15*sd)
		near(t, "standard deviation", math.Sqrt(covariance[k][k]), sd, 0.1*sd)
	}
}

func TestAStationInOtherUnitsStandsOut(t *testing.T) {
	net := mapValues(rivers(1, 20, 30), func(s, _ int, y float64) float64 {
		if s == 4 {
			return 35 * y
		}
		return y
	})
	p := mustFit(t, net, quickOptions(net))
	for s := range net.Values {
		z := p.Residuals(s)[Index]
		if (math.Abs(z) > 3) != (s == 4) {
			t.Errorf("station %d has the residual %.1f", s, z)
		}
	}
}

func TestPriorsAndFixedValues(t *testing.T) {
	net := rivers(1, 8, 20)
	net.IndexTrend, net.SpreadTrend = true, true
	opts := quickOptions(net)
	opts.Fixed = map[string]float64{"index.log(area)": 0.75, "index.year": 0.001, "lcv.sill": 0, "lskew.intercept": 0.3, "lskew.sill": 0, "lskew.nugget": 0}
	opts.Priors = map[string]prior.Prior{
		"index.range": prior.Uniform(10, 11), "index.nugget": prior.Normal(0, 0.1),
		"lcv.log(area)": prior.Uniform(0.0299, 0.0301), "lcv.year": prior.Normal(0.002, 1e-5), "lcv.intercept": prior.Normal(0, 1e20),
	}
	p := mustFit(t, net, opts)
	for name, value := range opts.Fixed {
		got := named(p, name)
		if !got.Fixed || slices.Min(got.Draws) != value || slices.Max(got.Draws) != value {
			t.Errorf("%s is not held at %g", name, value)
		}
	}
	for i := range p.Draws() {
		near(t, "a station's L-skewness", p.StationSummaries(3, i, 1980)[LSkewness], 0.3, 1e-6)
		near(t, "range", p.Fields[Index].Range[i], 10.5, 0.5)
		near(t, "slope", p.Fields[LCV].Slopes[i][0], 0.03, 0.0004)
		near(t, "trend", p.Fields[LCV].Trend[i], 0.002, 5e-5)
	}
	words := named(p, "lcv.log(area)").Prior
	if !strings.Contains(words, "standing in for uniform") {
		t.Errorf("the prior is %q", words)
	}
}

func TestInputErrors(t *testing.T) {
	for want, change := range map[string]func(*Network, *Options){
		"no parameter index.year":    func(_ *Network, o *Options) { o.Fixed = map[string]float64{"index.year": 0} },
		"no parameter lskew.x":       func(_ *Network, o *Options) { o.Priors = map[string]prior.Prior{"lskew.x": prior.Normal(0, 1)} },
		"a distance above zero":      func(_ *Network, o *Options) { o.Fixed = map[string]float64{"lcv.range": 0} },
		"a variance of zero or more": func(_ *Network, o *Options) { o.Fixed = map[string]float64{"lcv.sill": -1} },
		"prior on positive values":   func(_ *Network, o *Options) { o.Priors = map[string]prior.Prior{"lcv.sill": prior.Uniform(-2, -1)} },
		"called index.range":         func(n *Network, _ *Options) { n.Terms[Index][0].Name = "range" },
		"at least two stations":      func(n *Network, _ *Options) { *n = rivers(1, 1, 5) },
		"Split it into regions":      func(n *Network, _ *Options) { *n = rivers(1, MaxStations+1, 2) },
		"two different values":       func(n *Network, _ *Options) { *n = rivers(1, 4, 1) },
	} {
		net := rivers(1, 4, 5)
		var opts Options
		change(&net, &opts)
		_, err := Fit(t.Context(), net, opts)
		input, ok := fault.AsInput(err)
		if !ok || !strings.Contains(input.Message, want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestProgressRisesAndCancellingStops(t *testing.T) {
	net := rivers(1, 6, 10)
	for _, stopAt := range []float64{0.1, 0.5, 0.92, 2} {
		ctx, cancel := context.WithCancel(t.Context())
		opts := quickOptions(net)
		var reports []float64
		opts.Progress = func(done float64) {
			reports = append(reports, done)
			if done > stopAt {
				cancel()
			}
		}
		_, err := Fit(ctx, net, opts)
		cancel()
		if errors.Is(err, context.Canceled) != (stopAt < 1) || !slices.IsSorted(reports) {
			t.Errorf("stopping at %g gave %v", stopAt, err)
		}
		near(t, "last report", slices.Max(reports), min(stopAt, 1), 0.03)
	}
}

func BenchmarkFitSwissSize(b *testing.B) {
	net := rivers(1, 79, 47)
	opts := quickOptions(net)
	opts.Draws, opts.Simulations, opts.Threads = DefaultDraws, DefaultSimulations, 1
	for b.Loop() {
		mustFit(b, net, opts)
	}
}

func BenchmarkMapPointSwissSize(b *testing.B) {
	net := rivers(1, 79, 47)
	opts := quickOptions(net)
	opts.Draws = 500
	p := mustFit(b, net, opts)
	draws := everyDraw(p)
	terms := DefaultTerms(nil, []float64{4})
	for b.Loop() {
		for i, departure := range p.Departures(orb.Point{30, 40}, draws) {
			p.Dist(i, terms, departure, 2000)
		}
	}
}
