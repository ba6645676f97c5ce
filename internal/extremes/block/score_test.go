package block_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/extremes/block"
	"spate/internal/extremes/block/blocktest"
	"spate/internal/extremes/maxstable"
	"spate/internal/kernel"
)

// model has a location with a trend, and a scale and a shape that vary by station: 7 coefficients.
type model struct {
	pattern   *block.Pattern
	designs   [3]block.Design
	reference []float64
}

func newModel(p *block.Pattern, log bool, shape float64) model {
	rng := rand.New(rand.NewPCG(1, 1))
	design := func(rows, columns int) *mat.Dense {
		x := mat.NewDense(rows, columns, nil)
		x.Apply(func(_, j int, _ float64) float64 { return math.Pow(2*rng.Float64()-1, float64(min(j, 1))) }, x)
		return x
	}
	m := model{p, [3]block.Design{
		{X: design(p.Stations()*p.Years(), 3), ByYear: true, Log: log},
		{X: design(p.Stations(), 2), Log: log},
		{X: design(p.Stations(), 2)},
	}, []float64{1e5, 1, -0.5, 2, 0.3, shape, shape / 10}}
	if log {
		copy(m.reference, []float64{3, 0.1, -0.05, 1.5, 0.2})
	}
	return m
}

func split(theta []float64) (loc, scale, shape []float64) { return theta[:3], theta[3:5], theta[5:7] }

func (m model) margins(t testing.TB) *block.Margins {
	loc, scale, shape := split(m.reference)
	margins, err := block.NewMargins(m.pattern, m.designs[0], m.designs[1], m.designs[2], loc, scale, shape)
	if err != nil {
		t.Fatal(err)
	}
	return margins
}

func (m model) gev(theta []float64, s, t int) (mu, sigma, xi float64) {
	loc, scale, shape := split(theta)
	mu = floats.Dot(m.designs[0].X.RawRowView(s*m.pattern.Years()+t), loc)
	sigma = floats.Dot(m.designs[1].X.RawRowView(s), scale)
	if m.designs[0].Log {
		mu, sigma = math.Exp(mu), math.Exp(sigma)
	}
	return mu, sigma, floats.Dot(m.designs[2].X.RawRowView(s), shape)
}

func (m model) fromGumbel(theta []float64, s, t int, u float64) float64 {
	mu, sigma, xi := m.gev(theta, s, t)
	if xi == 0 {
		return mu + sigma*u
	}
	return mu + sigma*math.Expm1(xi*u)/xi
}

// toGumbel also returns the log of du/dy.
func (m model) toGumbel(theta []float64, s, t int, y float64) (u, logSlope float64) {
	mu, sigma, xi := m.gev(theta, s, t)
	if u = (y - mu) / sigma; xi != 0 {
		u = math.Log1p(max(xi*u, -1)) / xi
	}
	return u, -math.Log(sigma) - xi*u
}

// The two log densities of (u₁, u₂), from the derivatives of the exponent measure V in z = exp(u)
// as Padoan, Ribatet and Sisson (2010) and Schlather (2002) give it: (V₁V₂ − V₁₂)·exp(−V)·z₁z₂.
func huslerReissLog(u1, u2, a float64) float64 {
	z1, z2, n := math.Exp(u1), math.Exp(u2), distuv.UnitNormal
	w, v := a/2+(u2-u1)/a, a/2+(u1-u2)/a
	v1, v2, v12 := -n.CDF(w)/(z1*z1), -n.CDF(v)/(z2*z2), -n.Prob(w)/(a*z1*z1*z2)
	return math.Log(v1*v2-v12) - n.CDF(w)/z1 - n.CDF(v)/z2 + u1 + u2
}

func schlatherLog(u1, u2, rho float64) float64 {
	z1, z2 := math.Exp(u1), math.Exp(u2)
	c := math.Sqrt(z1*z1 - 2*rho*z1*z2 + z2*z2)
	v1, v2, v12 := -(1+(z2-rho*z1)/c)/(2*z1*z1), -(1+(z1-rho*z2)/c)/(2*z2*z2), -(1-rho*rho)/(2*c*c*c)
	return math.Log(v1*v2-v12) - (z1+z2+c)/(2*z1*z2) + u1 + u2
}

func allPairs(stations int, lo, hi float64) []block.Pair {
	rng := rand.New(rand.NewPCG(2, 2))
	var pairs []block.Pair
	for i := range stations {
		for j := i + 1; j < stations; j++ {
			pairs = append(pairs, block.Pair{First: i, Second: j, Value: lo + (hi-lo)*rng.Float64(), Jacobian: []float64{rng.Float64(), -rng.Float64()}})
		}
	}
	return pairs
}

func newScorer(t testing.TB, p *block.Pattern, form block.Form, pairs []block.Pair) *block.Scorer {
	s, err := block.NewScorer(p, form, pairs, []float64{0, 0})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestTransformMatchesDoublePrecision(t *testing.T) {
	_, p := blocktest.Network(20, 30, 0.3)
	clamped := map[float64]bool{}
	for _, log := range []bool{false, true} {
		for _, shape := range []float64{-0.3, 0, 1e-7, 0.4} {
			m, b := newModel(p, log, shape), blocktest.Gumbel(p)
			theta := floats.AddTo(make([]float64, 7), m.reference, []float64{-0.4, 0.1, 0.02, 0.3, -0.05, 0.1, 0.02})
			margins := m.margins(t).Clone()
			loc, scale, xi := split(theta)
			margins.SetLane(11, loc, scale, xi)
			z := b.Lane(11)
			margins.Transform(b)
			for s, row := range b.Lane(11) {
				for _, year := range p.Observed(s) {
					want, _ := m.toGumbel(m.reference, s, int(year), m.fromGumbel(theta, s, int(year), z[s][year]))
					want = min(max(want, block.MinU), block.MaxU)
					clamped[want] = true
					if near := math.Abs(row[year]-want) < 1e-5*(1+math.Abs(want)); !near {
						t.Fatalf("log %v, shape %g: got %g, want %g", log, shape, row[year], want)
					}
				}
			}
		}
	}
	if !clamped[block.MinU] || !clamped[block.MaxU] {
		t.Error("the cases do not reach both clamps")
	}
}

func TestScoresMatchFiniteDifferences(t *testing.T) {
	const lane = 9
	_, p := blocktest.Network(18, 13, 0.3)
	b := blocktest.Gumbel(p)
	u := b.Lane(lane)
	for _, c := range []struct {
		form       block.Form
		density    func(u1, u2, value float64) float64
		lo, hi     float64
		log        bool
		shapeValue float64
	}{
		{block.HuslerReiss, huslerReissLog, 0.3, 6, false, 0.15},
		{block.HuslerReiss, huslerReissLog, 0.3, 30, true, -0.2},
		{block.Schlather, schlatherLog, -0.5, 0.99, false, 0},
		{block.Schlather, schlatherLog, 0, 0.9, true, 0.3},
	} {
		m, pairs := newModel(p, c.log, c.shapeValue), allPairs(p.Stations(), c.lo, c.hi)
		value := func(theta []float64, s, year int) (u1, logSlope float64) {
			return m.toGumbel(theta, s, year, m.fromGumbel(m.reference, s, year, u[s][year]))
		}
		pairwise := func(theta []float64) (sum float64) {
			for _, pair := range pairs {
				for year := range p.Years() {
					u1, j1 := value(theta, pair.First, year)
					u2, j2 := value(theta, pair.Second, year)
					if !math.IsNaN(u1 + u2) {
						sum += c.density(u1, u2, pair.Value+floats.Dot(pair.Jacobian, theta[7:])) + j1 + j2
					}
				}
			}
			return sum
		}
		independent := func(theta []float64) (sum float64) {
			for s := range u {
				for _, year := range p.Observed(s) {
					x, j := value(theta, s, int(year))
					sum += j - x - math.Exp(-x)
				}
			}
			return sum
		}
		got, margins := kernel.NewVecs(16), m.margins(t)
		scorer := newScorer(t, p, c.form, pairs).Clone()
		for range 2 { // Nothing may be left over from the first time.
			margins.Gradient(b, scorer.Score(b, got[7:]), got)
			margins.Independence(b, got[9:])
		}
		settings := &fd.Settings{Formula: fd.Central, Step: 1e-5}
		want := slices.Concat(fd.Gradient(nil, pairwise, slices.Concat(m.reference, []float64{0, 0}), settings),
			fd.Gradient(nil, independent, m.reference, settings))
		for j, w := range want {
			if near := math.Abs(float64(got[j][lane])-w) < 1e-4*(10+math.Abs(w)); !near {
				t.Errorf("values %g to %g, score %d: got %g, want %g", c.lo, c.hi, j, got[j][lane], w)
			}
		}
	}
}

func TestScoresAreFiniteAtTheLimits(t *testing.T) {
	_, p := blocktest.Network(2, 25, 0)
	b, levels := block.New(p), []float32{block.MinU, 0, 1e-4, 5, block.MaxU}
	for i := range 25 {
		b.Station(0)[i][0], b.Station(1)[i][0] = levels[i/5], levels[i%5]
	}
	margins := newModel(p, false, -0.9).margins(t)
	for _, form := range []block.Form{block.HuslerReiss, block.Schlather} {
		for _, v := range []float64{-1, -1 + 1e-6, 0, 1e-3, 1 - 1e-6, 1, 20, 1e3, math.Inf(1)} {
			got := kernel.NewVecs(9)
			scorer := newScorer(t, p, form, []block.Pair{{First: 0, Second: 1, Value: v, Jacobian: []float64{1, 1}}})
			margins.Gradient(b, scorer.Score(b, got[7:]), got)
			for _, x := range kernel.Floats(got) {
				if finite := math.Abs(float64(x)) < math.MaxFloat32; !finite {
					t.Fatalf("value %g gives the score %g", v, x)
				}
			}
		}
	}
}

func TestLanesAreIndependent(t *testing.T) {
	_, p := blocktest.Network(7, 21, 0.2)
	m, data := newModel(p, true, 0.1), blocktest.Gumbel(p).Lane(0)
	run := func(lane int, rubbish float32) (scores []float32) {
		b, margins, out := block.New(p), m.margins(t), kernel.NewVecs(18)
		for i := range kernel.Floats(b.Cells) {
			kernel.Floats(b.Cells)[i] = rubbish
		}
		b.SetLane(lane, data)
		margins.SetLane(lane, []float64{3.1, 0, 0}, []float64{1.4, 0}, []float64{0.2, 0})
		newReranker(t, p).Rerank(b)
		margins.Transform(b)
		margins.Gradient(b, newScorer(t, p, block.HuslerReiss, allPairs(7, 0.1, 4)).Score(b, out[7:]), out)
		newScorer(t, p, block.Schlather, allPairs(7, 0, 0.9)).Score(b, out[9:])
		margins.Independence(b, out[11:])
		for _, v := range out {
			scores = append(scores, v[lane])
		}
		return scores
	}
	want := run(0, 0)
	for lane := range kernel.Lanes {
		if got := run(lane, float32(math.NaN())); !slices.Equal(got, want) {
			t.Errorf("lane %d: got %v, want %v", lane, got, want)
		}
	}
}

func TestBadSetUpIsRefused(t *testing.T) {
	_, p := blocktest.Network(3, 5, 0)
	for _, pair := range []block.Pair{
		{Second: 3, Jacobian: []float64{0}}, {Jacobian: []float64{0}}, {Second: 1},
		{Second: 1, Value: math.NaN(), Jacobian: []float64{0}}, {Second: 1, Jacobian: []float64{math.Inf(1)}},
	} {
		if _, err := block.NewScorer(p, block.Schlather, []block.Pair{pair}, []float64{0}); err == nil {
			t.Errorf("%v was accepted", pair)
		}
	}
	d := newModel(p, false, 0).designs
	for _, scale := range [][]float64{{-1, 0}, {math.NaN(), 0}, {1}} {
		if _, err := block.NewMargins(p, d[0], d[1], d[2], make([]float64, 3), scale, make([]float64, 2)); err == nil {
			t.Errorf("the scale %v was accepted", scale)
		}
	}
	for _, table := range [][][]float64{nil, {{1}, {1}, {1}}} {
		if _, err := block.NewReranker(p, table); err == nil {
			t.Errorf("the table %v was accepted", table)
		}
	}
}

func BenchmarkSummaries(b *testing.B) {
	for _, c := range []struct {
		years int
		gaps  float64
	}{{47, 0}, {470, 0}, {47, 0.69}} {
		_, p := blocktest.Network(79, c.years, c.gaps)
		data, out, margins, reranker := blocktest.Gumbel(p), kernel.NewVecs(7), newModel(p, false, 0.15).margins(b), newReranker(b, p)
		smith, schlather := newScorer(b, p, block.HuslerReiss, allPairs(79, 0.2, 6)), newScorer(b, p, block.Schlather, allPairs(79, 0, 0.9))
		gradient := smith.Score(data, out)
		run := func(name string, step func()) {
			b.Run(fmt.Sprintf("%s/years=%d,gaps=%g", name, c.years, c.gaps), func(b *testing.B) { blocktest.PerDraw(b, step) })
		}
		run("transform", func() { margins.Transform(data) })
		run("smith", func() { smith.Score(data, out) })
		run("schlather", func() { schlather.Score(data, out) })
		student := newScorer(b, p, block.ExtremalT(maxstable.NewStudent(4)), allPairs(79, 0, 0.9))
		run("extremal-t", func() { student.Score(data, out) })
		run("chain", func() { margins.Gradient(data, gradient, out) })
		run("independence", func() { margins.Independence(data, out) })
		run("rerank", func() { reranker.Rerank(data) })
	}
}
