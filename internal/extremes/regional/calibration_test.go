package regional

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// calibrated wants errors, in posterior standard deviations, that look standard normal: their mean
// within 0.15 of zero and their spread within 0.1 of one, beyond three standard errors of each.
func calibrated(t *testing.T, what string, z []float64) {
	t.Helper()
	mean, sd := stat.MeanStdDev(z, nil)
	n := float64(len(z))
	near(t, "mean error of "+what, mean, 0, 0.15+3/math.Sqrt(n))
	near(t, "spread of the errors of "+what, sd, 1, 0.1+3/math.Sqrt(2*n))
}

func TestTrendsAreCalibratedUnderSharedStorms(t *testing.T) {
	const stations, years, networks = 10, 40, 200
	truth := [2]float64{0.008, -0.006}
	for _, base := range []Network{rivers(1, stations, years), temperatures(1, stations, years)} {
		base.IndexTrend, base.SpreadTrend = true, true
		opts := quickOptions(base)
		opts.Simulations = DefaultSimulations
		l := linkOf(base)
		start := Summaries{0, -1.5, 0.15}
		storms := newMaxLinear(base.Points)
		rng := newRand(2, 0, 0)
		network := func() Network {
			z := storms.draw(rng, years)
			return mapValues(base, func(s, t int, _ float64) float64 {
				if t < 2*s {
					return math.NaN()
				}
				time := float64(t - years/2)
				return l.dist(Summaries{truth[0] * time, start[LCV] + truth[1]*time, start[LSkewness]}).FromGumbel(z[s][t])
			})
		}
		var errs [2][]float64
		replicates, err := newModel(network(), opts).simulate(t.Context(), l.dist(start).Shape)
		check(t, err)
		for range networks {
			trend := newTrend(network(), Options{}, l, math.Exp(start[LCV]))
			trend.fit(replicates)
			for k, row := range trend.root {
				errs[k] = append(errs[k], (trend.mean[k]-truth[k])/math.Hypot(row[0], row[1]))
			}
		}
		calibrated(t, "the index's trend", errs[0])
		calibrated(t, "the spread's trend", errs[1])
	}
}

// A simulated network's own storms, at its level, must give back the observed means.
func TestSolvedLevelReproducesTheRecords(t *testing.T) {
	const stations, years = 6, 40
	for _, minima := range []bool{false, true} {
		for _, base := range []Network{rivers(1, stations, years), temperatures(1, stations, years)} {
			base.Minima = minima
			l := linkOf(base)
			z := newMaxLinear(base.Points).draw(newRand(3, 0, 0), years)
			truth := Summaries{-1, -2, -0.05}
			d := l.dist(truth)
			m := newModel(mapValues(base, func(s, t int, _ float64) float64 { return l.sign() * d.FromGumbel(z[s][t]) }), Options{})
			for s := range z {
				z[s] = observed(z[s])
			}
			got, solved := m.levels.solve(m.levels.errors(z), m.networkMean())
			if !solved {
				t.Fatal("no level matches")
			}
			for k, want := range m.link.summariesOf(d) {
				near(t, summaryNames[k], got[k], want, 0.005)
			}
		}
	}
}
