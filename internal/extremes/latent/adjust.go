package latent

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Adjustment widens the pairwise likelihood to the sandwich.
type Adjustment struct {
	// V is the covariance of e, in full and by rows.
	V [][]float64
	// Pattern·e, by rows, is a further error, which the processes' priors are not to judge.
	Pattern [][]float64
}

// simulatedPerCoordinate is how many years are simulated for each coordinate of φ, to learn H and J.
const simulatedPerCoordinate = 60

// Adjust returns the curvature adjustment at a fit. A record has too few years to fill J, so H and J
// are the model's own, from data sets on the Gumbel scale that simulate draws at the fit's dependence.
// The sandwich is then widened wherever the record's own yearly scores vary more.
func (m Model) Adjust(ctx context.Context, fit *Fit, simulate func(i int) ([][]float64, error)) (*Adjustment, error) {
	l := newLayout(m)
	p, phi := l.newPoint(), l.withMeanShape(fit.Phi)
	h, j := diagonal(l.penalties()), newSquare(l.size)
	sets := max(32, simulatedPerCoordinate*l.size/len(m.Values[0]))
	for i := range sets {
		values, err := simulate(i)
		if err != nil {
			return nil, err
		}
		for s, series := range values {
			for t, u := range series {
				d, _ := l.dist(phi, s, t)
				series[t] = d.FromGumbel(u)
			}
		}
		p.values = values
		if !p.move(phi) {
			return nil, ErrSingular
		}
		p.addInformation(h, 1/float64(sets))
		p.addVariability(j, 1/float64(sets))
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	sandwich, own := sandwichOf(h, j), newSquare(l.size)
	p.values = m.Values
	p.move(fit.Phi)
	p.addVariability(own, 1)
	widths := l.inflation(sandwichOf(fit.H, own), sandwich)
	sandwich = congruent(mat.NewDiagDense(l.size, widths), sandwich)

	// Where the likelihood alone is the wider, as it may be for a parameter that the data say little about, it stays so.
	curvature := square(fit.H).symmetric()
	v := spectral(congruent(spectral(curvature, positiveRoot), sandwich), func(ratio float64) float64 { return max(ratio-1, 0) })
	v = congruent(spectral(curvature, func(c float64) float64 { return 1 / math.Sqrt(c) }), v)
	if math.IsNaN(0 * mat.Sum(v)) {
		return nil, ErrSingular
	}
	return l.splitCommonErrors(v), nil
}

// withMeanShape returns phi with every station at the mean shape, since a station's own is too noisy to weigh it by.
func (l *layout) withMeanShape(phi []float64) []float64 {
	phi = slices.Clone(phi)
	if f := l.field[2]; f >= 0 {
		var mean float64
		for s := range l.Values {
			mean += phi[l.own(s)+f] / float64(len(l.Values))
		}
		for s := range l.Values {
			phi[l.own(s)+f] = mean
		}
	}
	return phi
}

func sandwichOf(h, j square) *mat.SymDense {
	return congruent(spectral(h.symmetric(), func(c float64) float64 { return 1 / c }), j.symmetric())
}

// inflation returns the factors, of at least 1, by which the record's own standard errors exceed the
// model's. The stations share one for each field, from the median of their ratios.
func (l *layout) inflation(own, model *mat.SymDense) []float64 {
	factors := make([]float64, l.size)
	for i := range factors {
		factors[i] = math.Sqrt(max(1, own.At(i, i)/model.At(i, i)))
	}
	for f := range l.Fields {
		var all []float64
		for s := range l.Values {
			all = append(all, factors[l.own(s)+f])
		}
		slices.Sort(all)
		for s := range l.Values {
			factors[l.own(s)+f] = all[len(all)/2]
		}
	}
	return factors
}

// splitCommonErrors splits from an error e of covariance v the pattern that the network's common errors leave
// across the stations, and returns the law of the rest.
//
// A run of wet years raises every location in proportion to its station's scale. Locations and scales
// are alike in pattern, so a prior that likes a smooth location could have one by supposing that the
// years were wet, which would lower every level: by a sixth on the Swiss rainfall. The processes
// therefore see each common error as one shift of all stations, which the intercepts absorb, and its
// pattern is put back into each draw afterwards.
func (l *layout) splitCommonErrors(v *mat.SymDense) *Adjustment {
	// The common errors are Fe: those of the shared coordinates, and each field's mean over the stations.
	n := l.shared + len(l.Fields)
	common := mat.NewDense(n, l.size, nil)
	for i := range l.shared {
		common.Set(i, i, 1)
	}
	for f := range l.Fields {
		weights := common.RawRowView(l.shared + f)
		for s := range l.Values {
			i := l.own(s) + f
			weights[i] = 1 / math.Sqrt(v.At(i, i)+1e-12)
		}
		floats.Scale(1/floats.Sum(weights), weights)
	}
	// The regression of e on Fe, less its own mean over the stations.
	var slopes, pattern, rest mat.Dense
	variance := congruent(common, v)
	negligible := 1e-12 * mat.Trace(variance)
	slopes.Product(v, common.T(), spectral(variance, func(c float64) float64 {
		if c <= negligible {
			return 0
		}
		return 1 / c
	}))
	var means mat.Dense
	means.Mul(common, &slopes)
	for i := range l.size {
		mean := i
		if i >= l.shared {
			mean = l.shared + (i-l.shared)%len(l.Fields)
		}
		floats.Sub(slopes.RawRowView(i), means.RawRowView(mean))
	}
	pattern.Mul(&slopes, common)
	rest.Sub(mat.NewDiagDense(l.size, slices.Repeat([]float64{1}, l.size)), &pattern)
	return &Adjustment{V: squareOf(congruent(&rest, v)), Pattern: slices.Collect(slices.Chunk(pattern.RawMatrix().Data, l.size))}
}
