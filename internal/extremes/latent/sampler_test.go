package latent

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distmv"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/chain"
	"spate/internal/extremes/surface"
)

// tiny is a problem small enough to solve by weighing draws from its prior: three stations of eight
// years, with a process in the location alone. The priors of x are uniform, so far from normal.
type tiny struct {
	network
	lo, hi []float64
	sill   distuv.LogNormal
}

func newTiny(t *testing.T) tiny {
	t.Helper()
	p := tiny{newNetwork(t, 3, 8, 0), []float64{4, 0.2}, []float64{6.5, 2}, distuv.LogNormal{Mu: -2, Sigma: 0.8}}
	for k, v := range trueX[2:] {
		p.Margins.Designs[k+1] = surface.Design{Rows: make([][]float64, 3), Offset: []float64{v, v, v}, Log: k == 0}
	}
	p.Fields = []Field{{Unit: 2, Sill: 0.1, LogPrior: p.sill.LogProb, Ranges: []float64{2, 4, 8, 16, 32, 64}, Chances: []float64{0.1, 0.1, 0.2, 0.3, 0.2, 0.1}}}
	return p
}

func (p tiny) prior() Prior {
	return Prior{Mean: []float64{5, 1}, Start: []float64{5, 1}, Covariance: mat.NewSymDense(2, []float64{0.6, 0, 0, 0.4}), LogProb: func(x []float64) float64 {
		for i := range x {
			if x[i] < p.lo[i] || x[i] > p.hi[i] {
				return math.Inf(-1)
			}
		}
		return 0
	}}
}

var tinyNames = []string{"storms", "intercept", "log sill", "range", "first location", "its square", "contrast", "its square"}

func tinyQuantities(d Draw) []float64 {
	first, contrast := d.X[1]+d.Fields[0][0], d.Fields[0][1]-d.Fields[0][2]
	return []float64{d.X[0], d.X[1], math.Log(d.Processes[0].Sill), float64(d.Processes[0].Range), first, first * first, contrast, contrast * contrast}
}

// weighed returns the posterior means of the quantities and their standard errors, by importance sampling.
func (p tiny) weighed(v *mat.SymDense) (means, errs []float64) {
	const n = 100_000
	rng, l, field := rand.New(rand.NewPCG(2, 2)), newLayout(p.Model), p.Fields[0]
	var processes []*distmv.Normal
	for _, reach := range field.Ranges {
		c := mat.NewSymDense(3, nil)
		for a := range 3 {
			for b := range a + 1 {
				c.SetSym(a, b, math.Exp(-planar.Distance(p.Points[a], p.Points[b])/reach))
			}
		}
		process, _ := distmv.NewNormal(make([]float64, 3), c, rng)
		processes = append(processes, process)
	}
	var noise *distmv.Normal
	if v != nil {
		noise, _ = distmv.NewNormal(make([]float64, l.size), v, rng)
	}
	ranges, at := distuv.NewCategorical(field.Chances, rng), l.newPoint()
	columns, weights := make([][]float64, len(tinyNames)), make([]float64, n)
	for i := range weights {
		process := Process{Sill: p.sill.Quantile(rng.Float64()), Range: int(ranges.Rand())}
		x := []float64{p.lo[0] + rng.Float64()*(p.hi[0]-p.lo[0]), p.lo[1] + rng.Float64()*(p.hi[1]-p.lo[1])}
		w := processes[process.Range].Rand(nil)
		floats.Scale(math.Sqrt(process.Sill), w)
		phi := []float64{x[0], (x[1] + w[0]) / field.Unit, (x[1] + w[1]) / field.Unit, (x[1] + w[2]) / field.Unit}
		if noise != nil {
			floats.Add(phi, noise.Rand(nil))
		}
		weights[i] = math.Exp(at.logLik(phi, make([]float64, l.size)))
		for k, q := range tinyQuantities(Draw{X: x, Processes: []Process{process}, Fields: [][]float64{w}}) {
			columns[k] = append(columns[k], q)
		}
	}
	floats.Scale(1/floats.Sum(weights), weights)
	for _, column := range columns {
		mean := floats.Dot(column, weights)
		floats.AddConst(-mean, column)
		floats.Mul(column, weights)
		means, errs = append(means, mean), append(errs, floats.Norm(column, 2))
	}
	return means, errs
}

func TestChainsAgreeWithImportanceSampling(t *testing.T) {
	sampler := Sampler{
		Quantities: tinyQuantities, Targets: slices.Repeat([]float64{3000}, len(tinyNames)), MaxSweeps: 200_000,
		Stream: func(c, i int) *rand.Rand { return rand.New(rand.NewPCG(uint64(c), uint64(i))) },
	}
	for name, v := range map[string]*mat.SymDense{
		"unadjusted":  nil,
		"independent": nil,
		"adjusted":    mat.NewSymDense(4, []float64{0.2, 0.02, 0.02, 0.02, 0.02, 0.03, 0.02, 0.01, 0.02, 0.02, 0.03, 0.01, 0.02, 0.01, 0.01, 0.02}),
	} {
		t.Run(name, func(t *testing.T) {
			p := newTiny(t)
			if name == "independent" {
				p.Storms, p.Pairs = nil, nil
			}
			var adjustment *Adjustment
			if v != nil {
				adjustment = &Adjustment{V: squareOf(v)}
			}
			posterior, err := sampler.Run(t.Context(), p.Model, p.prior(), p.peak(), adjustment)
			if err != nil {
				t.Fatal(err)
			}
			means, errs := p.weighed(v)
			for k, want := range means {
				chains := chain.Column(posterior.Quantities, k)
				got, sd := stat.MeanStdDev(slices.Concat(chains...), nil)
				ess := chain.Diagnose(chains).ESS
				if tolerance := 4 * math.Hypot(sd/math.Sqrt(ess), errs[k]); ess < 3000 || !(math.Abs(got-want) < tolerance) {
					t.Errorf("%s: the mean is %.4f at an effective size of %.0f, want %.4f ± %.4f", tinyNames[k], got, ess, want, tolerance)
				}
			}
		})
	}
}
