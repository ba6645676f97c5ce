package regional

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/extremes/gev"
	"spate/internal/parallel"
)

// maxLinear is a max-stable model that is quick to simulate: z(s) = maxⱼ log w[s][j] + Gⱼ, for
// independent Gumbel values G. Two stations' extremal coefficient is Σⱼ max(w[s][j], w[s′][j]).
type maxLinear [][]float64

// newMaxLinear gives each station a storm of its own, and shares in 16 more over a square of side 100.
func newMaxLinear(points []orb.Point) maxLinear {
	const shared, ownShare = 16, 0.25
	w := make(maxLinear, len(points))
	for s, p := range points {
		w[s] = make([]float64, shared+len(points))
		for j := range shared {
			w[s][j] = math.Exp(-planar.Distance(p, orb.Point{float64(j%4) * 33, float64(j/4) * 33}) / 25)
		}
		floats.Scale((1-ownShare)/floats.Sum(w[s]), w[s])
		w[s][shared+s] = ownShare
	}
	return w
}

func (w maxLinear) draw(rng *rand.Rand, years int) [][]float64 {
	z := make([][]float64, len(w))
	storms := make([]float64, len(w[0]))
	for range years {
		for j := range storms {
			storms[j] = 1 / rng.ExpFloat64()
		}
		for s := range w {
			var greatest float64
			for j, storm := range storms {
				x := w[s][j] * storm
				if x > greatest {
					greatest = x
				}
			}
			z[s] = append(z[s], math.Log(greatest))
		}
	}
	return z
}

// quickOptions returns a short fit under the network's [maxLinear] storms.
func quickOptions(net Network) Options {
	w := newMaxLinear(net.Points)
	return Options{
		Draws: 100, Simulations: 100, Seed: 1,
		Simulate: func(ctx context.Context, n int, use func(int, [][]float64)) error {
			return parallel.For(ctx, 0, n, func(_, i int) error {
				use(i, w.draw(newRand(7, 0, i), len(net.Years)))
				return nil
			})
		},
		Coefficient: func(i, j int) float64 {
			var sum float64
			for k := range w[i] {
				sum += max(w[i][k], w[j][k])
			}
			return sum
		},
	}
}

const trueExponent = 0.8

// riverDist is the truth of [rivers] at a log drainage area.
func riverDist(logArea float64) gev.Dist {
	index := math.Exp(trueExponent * logArea)
	return gev.Dist{Loc: index, Scale: 0.3 * index, Shape: 0.1}
}

// rivers returns a network whose floods depend on drainage area alone.
func rivers(seed uint64, stations, years int) Network {
	rng := newRand(seed, 0, 0)
	var net Network
	area := Term{Name: "log(area)"}
	for range stations {
		net.Points = append(net.Points, orb.Point{100 * rng.Float64(), 100 * rng.Float64()})
		area.Values = append(area.Values, 1+8*rng.Float64())
	}
	for t := range years {
		net.Years = append(net.Years, 1970+t)
	}
	net.Values = newMaxLinear(net.Points).draw(rng, years)
	net.Terms = DefaultTerms(nil, []Term{area})
	return mapValues(net, func(s, _ int, u float64) float64 { return riverDist(area.Values[s]).FromGumbel(u) })
}

// temperatures returns a network with values on either side of zero.
func temperatures(seed uint64, stations, years int) Network {
	net := rivers(seed, stations, years)
	area := net.Terms[Index][0].Values
	return mapValues(net, func(s, _ int, y float64) float64 {
		return gev.Dist{Loc: area[s] - 5, Scale: 2, Shape: -0.2}.FromGumbel(riverDist(area[s]).ToGumbel(y))
	})
}

func mapValues(net Network, f func(s, t int, y float64) float64) Network {
	net.Values = slices.Clone(net.Values)
	for s, record := range net.Values {
		net.Values[s] = make([]float64, len(record))
		for t, y := range record {
			net.Values[s][t] = f(s, t, y)
		}
	}
	return net
}

func mustFit(t testing.TB, net Network, opts Options) *Posterior {
	t.Helper()
	p, err := Fit(t.Context(), net, opts)
	check(t, err)
	return p
}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.6g, want %.6g ± %.2g", what, got, want, tolerance)
	}
}

func named(p *Posterior, name string) Parameter {
	return p.Parameters[slices.IndexFunc(p.Parameters, func(q Parameter) bool { return q.Name == name })]
}

func everyDraw(p *Posterior) []int {
	draws := make([]int, p.Draws())
	for i := range draws {
		draws[i] = i
	}
	return draws
}

// levels returns the draws of a station's 100-year level, ascending.
func levels(p *Posterior, station int) []float64 {
	var draws []float64
	for i := range p.Draws() {
		draws = append(draws, p.Station(station, i, p.ReferenceYear).ReturnLevel(100))
	}
	slices.Sort(draws)
	return draws
}

func dense(a triangle) *mat.SymDense {
	d := mat.NewSymDense(len(a), nil)
	for i, row := range a {
		for j, x := range row {
			d.SetSym(i, j, x)
		}
	}
	return d
}

// randomCovariance returns a positive definite matrix with strong correlations and a diagonal of about size.
func randomCovariance(rng *rand.Rand, n int, size float64) triangle {
	const factors = 4
	a := newTriangle(n)
	loadings := slices.Collect(slices.Chunk(normals(rng, factors*n), factors))
	for i, row := range a {
		for j := range row {
			row[j] = size / 2 * floats.Dot(loadings[i], loadings[j]) / factors
		}
		row[i] += size / 2
	}
	return a
}
