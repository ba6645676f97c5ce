package latent

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"spate/internal/extremes/pairwise"
	"spate/internal/extremes/surface"
)

// trending returns a network with gaps, whose location has an intercept, a slope and a trend, and an x for it.
func trending(t *testing.T) (Model, []float64) {
	t.Helper()
	const stations, years = 16, 20
	m, loc := newNetwork(t, stations, years, 0.2).Model, surface.Design{ByYear: true, Offset: make([]float64, stations*years)}
	for _, p := range m.Points {
		for year := range years {
			loc.Rows = append(loc.Rows, []float64{1, p[0] / 30, float64(year) / years})
		}
	}
	m.Margins.Designs[0] = loc
	return m, []float64{5, 0.8, 0.1, 0.2, 0.1, 0.05}
}

func jittered(phi []float64) []float64 {
	return floats.AddScaledTo(make([]float64, len(phi)), phi, 0.02, normals(rand.New(rand.NewPCG(1, 1)), len(phi)))
}

func TestWithoutProcessesTheLikelihoodIsThatOfTheSurfaces(t *testing.T) {
	m, x := trending(t)
	surfaces := pairwise.Likelihood{Values: m.Values, Pairs: m.Pairs, Margins: m.Margins, Model: m.Storms, Dependence: 1}
	paired, err := surfaces.Value(t.Context(), x)
	if err != nil {
		t.Fatal(err)
	}
	for name, c := range map[string]struct {
		*layout
		x    []float64
		want float64
	}{
		"pairwise":    {newLayout(m), x, paired},
		"independent": {m.independent(), x[1:], m.Margins.LogLik(m.Values, x[1:], nil)},
	} {
		if got := c.newPoint().logLik(c.applyLink(c.x), make([]float64, c.size)); !(math.Abs(got/c.want-1) < 1e-9) {
			t.Errorf("the %s log-likelihood is %g, want %g", name, got, c.want)
		}
	}
}

func TestGradientAgreesWithDifferences(t *testing.T) {
	m, x := trending(t)
	m.Fields = append(m.Fields, Field{Surface: 2, Unit: 1})
	for _, l := range []*layout{newLayout(m), m.independent()} {
		p, phi, got := l.newPoint(), jittered(l.applyLink(x[1-l.Dependence:])), make([]float64, l.size)
		want := fd.Gradient(nil, func(phi []float64) float64 { return p.logLik(phi, got) }, phi, &fd.Settings{Formula: fd.Central})
		if p.logLik(phi, got); !floats.EqualApprox(got, want, 1e-4) {
			t.Errorf("the gradient is\n%.5g, want\n%.5g", got, want)
		}
	}
}

func TestUpdatingAStationTouchesOnlyItsPairs(t *testing.T) {
	const s = 3
	m, x := trending(t)
	l := newLayout(m)
	p, whole, phi := l.newPoint(), l.newPoint(), jittered(l.applyLink(x))
	before := p.logLik(phi, make([]float64, l.size))
	share := func() float64 {
		paired, alone := p.station(s, into(make([]float64, l.size)))
		return paired + alone
	}
	shareBefore := share()
	phi[l.own(s)] += 0.1
	phi[l.own(s)+1] += 0.2
	after := whole.logLik(phi, make([]float64, l.size))

	// The other pairs are taken away, so the update cannot lean on them.
	for i := range p.terms {
		if !slices.Contains(l.pairsOf[s], i) {
			p.terms[i], p.geometry.Numbers[i] = nil, math.NaN()
		}
	}
	if copy(p.phi, phi); !p.refresh(s) {
		t.Fatal("the station left the domain")
	}
	for _, i := range l.pairsOf[s] {
		if !reflect.DeepEqual(p.terms[i], whole.terms[i]) {
			t.Errorf("pair %d differs from that of a whole evaluation", i)
		}
	}
	if got := share() - shareBefore; !(math.Abs(got-(after-before)) < 1e-8) {
		t.Errorf("the station's terms changed by %g, and the likelihood by %g", got, after-before)
	}
}
