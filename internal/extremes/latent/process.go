package latent

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Prior is that of x.
type Prior struct {
	// LogProb is the log density, up to a constant. It is called from several goroutines at once.
	LogProb func(x []float64) float64
	// Mean and Covariance give a normal approximation, which lets x be integrated out of the other updates.
	// Each of them is corrected by the ratio of the two densities, so it bears only on the speed.
	Mean       []float64
	Covariance *mat.SymDense
	// Start is a point at which the prior is positive.
	Start []float64
}

// hierarchy is all that lies above the likelihood, and that the chains share.
type hierarchy struct {
	*layout
	prior Prior
	fit   *Fit
	// approxRoot is the factor of the prior's Covariance S, and cross is SA′.
	approxRoot square
	cross      [][]float64
	// centre is the approximation's mean of φ, and base its covariance without the processes, ASA′ + V.
	centre []float64
	base   square
	// v and pattern are nil where the likelihood is not adjusted, and vRoot is the square root of v.
	v, pattern square
	vRoot      *mat.SymDense
	// correlations[f][i] is the correlation matrix of field f at its range i, and roots[f][i] its factor.
	correlations, roots [][]square
}

func newHierarchy(m Model, prior Prior, fit *Fit, adjustment *Adjustment) (*hierarchy, error) {
	l := newLayout(m)
	h := &hierarchy{layout: l, prior: prior, fit: fit, centre: l.applyLink(prior.Mean), base: newSquare(l.size)}
	if n := len(prior.Mean); n > 0 {
		if h.approxRoot = squareOf(prior.Covariance); !h.approxRoot.factorise() {
			return nil, ErrSingular
		}
		h.base = squareOf(congruent(l.link.Slice(0, l.size, 0, n), prior.Covariance))
		for i := range n {
			h.cross = append(h.cross, l.applyLink(mat.Row(nil, i, prior.Covariance)))
		}
	}
	if adjustment != nil {
		h.v, h.pattern = adjustment.V, adjustment.Pattern
		h.vRoot = spectral(h.v.symmetric(), positiveRoot)
		for i, row := range h.v {
			floats.Add(h.base[i], row)
		}
	}
	for f, field := range m.Fields {
		if f > 0 && slices.Equal(field.Ranges, m.Fields[f-1].Ranges) {
			h.correlations, h.roots = append(h.correlations, h.correlations[f-1]), append(h.roots, h.roots[f-1])
			continue
		}
		var correlations, roots []square
		for _, reach := range field.Ranges {
			c := newSquare(len(m.Points))
			for s, a := range m.Points {
				for r, b := range m.Points[:s] {
					c[s][r] = math.Exp(-planar.Distance(a, b) / reach)
				}
				c[s][s] = 1 + m.Jitter
			}
			root := newSquare(len(c)).set(c)
			if !root.factorise() {
				return nil, ErrSingular
			}
			correlations, roots = append(correlations, c), append(roots, root)
		}
		h.correlations, h.roots = append(h.correlations, correlations), append(h.roots, roots)
	}
	return h, nil
}

// Process is the sill and the coupling of a field, and the position of its range among [Field.Ranges].
type Process struct {
	Sill     float64
	Range    int
	Coupling float64
}

// loadings returns what the process of field g, at variance 1, adds to each field in that field's unit.
func (h *hierarchy) loadings(processes []Process, g int) []float64 {
	loadings, sd := make([]float64, len(processes)), math.Sqrt(processes[g].Sill)
	for f, p := range processes {
		if f == g {
			loadings[f] = sd / h.Fields[f].Unit
		} else if g == 0 {
			loadings[f] = p.Coupling * sd / h.Fields[f].Unit
		}
	}
	return loadings
}

// addProcesses adds the covariance of w to the lower triangle of a.
func (h *hierarchy) addProcesses(a square, processes []Process) square {
	for g, p := range processes {
		loadings := h.loadings(processes, g)
		for f, first := range loadings {
			for other, second := range loadings {
				if first*second == 0 {
					continue
				}
				for s, correlations := range h.correlations[g][p.Range] {
					row, within := a[h.own(s)+f], correlations[:s+1]
					if other > f {
						within = within[:s]
					}
					for r, c := range within {
						row[h.own(r)+other] += first * second * c
					}
				}
			}
		}
	}
	return a
}

// logRatio returns the log of the prior of x over its approximation.
func (h *hierarchy) logRatio(x []float64) float64 {
	z := h.approxRoot.forward(minus(x, h.prior.Mean))
	return h.prior.LogProb(x) + floats.Dot(z, z)/2
}

// law is the normal law of φ, and of x given φ, under the approximation and given the sills and ranges.
type law struct {
	*hierarchy
	processes []Process
	// root is the factor of the covariance of φ.
	root square
	// Given φ, x has the mean Mean + gain·(φ − centre), and the covariance conditionalRoot².
	gain            [][]float64
	conditionalRoot *mat.SymDense
}

// set reports whether there is a law at the given processes.
func (l *law) set(processes []Process) bool {
	l.processes = processes
	return l.addProcesses(l.root.set(l.base), processes).factorise()
}

// condition works out gain and conditionalRoot.
func (l *law) condition() {
	n := len(l.cross)
	if n == 0 {
		return
	}
	covariance := mat.NewSymDense(n, nil)
	l.gain = make([][]float64, n)
	for i, cross := range l.cross {
		l.gain[i] = l.root.forward(slices.Clone(cross))
		for j := range i + 1 {
			covariance.SetSym(j, i, l.prior.Covariance.At(j, i)-floats.Dot(l.gain[i], l.gain[j]))
		}
	}
	for _, row := range l.gain {
		l.root.backward(row)
	}
	l.conditionalRoot = spectral(covariance, positiveRoot)
}

// x returns the x that lies noise standard deviations from its mean given phi.
func (l *law) x(phi, noise []float64) []float64 {
	x, away := slices.Clone(l.prior.Mean), minus(phi, l.centre)
	for i, gain := range l.gain {
		x[i] += floats.Dot(gain, away)
		for j, z := range noise {
			x[i] += l.conditionalRoot.At(i, j) * z
		}
	}
	return x
}

// logProb returns the log density of phi, the ranges, the couplings and the logarithms of the sills.
func (l *law) logProb(phi []float64) float64 {
	z := l.root.forward(minus(phi, l.centre))
	sum := -floats.Dot(z, z)/2 - l.root.logRoot()
	for f, p := range l.processes {
		field := l.Fields[f]
		sum += math.Log(field.Chances[p.Range])
		if field.LogPrior != nil {
			sum += field.LogPrior(p.Sill) + math.Log(p.Sill)
		}
		if field.LogCoupling != nil {
			sum += field.LogCoupling(p.Coupling)
		}
	}
	return sum
}

// drawFields draws w, by field and station, given all else. It overwrites scratch.
func (l *law) drawFields(rng *rand.Rand, phi, x []float64, scratch square) ([][]float64, error) {
	rest, w := minus(phi, l.applyLink(x)), make([]float64, l.size)
	if l.v != nil {
		// A draw from the prior is corrected by kriging what it and a draw of e leave of w + e.
		for g, p := range l.processes {
			z, loadings := normals(rng, len(l.Values)), l.loadings(l.processes, g)
			for s, row := range l.roots[g][p.Range] {
				floats.AddScaled(w[l.own(s):l.own(s+1)], floats.Dot(row[:s+1], z[:s+1]), loadings)
			}
		}
		e := times(l.vRoot, normals(rng, l.size))
		l.addProcesses(scratch.set(l.v), l.processes)
		for i := range l.shared {
			scratch[i][i] += 1e-10 // V may be singular, and no process covers these.
		}
		if !scratch.factorise() {
			return nil, ErrSingular
		}
		weights := scratch.solve(minus(minus(rest, w), e))
		for i, row := range l.v {
			e[i] += floats.Dot(row, weights)
		}
		floats.Sub(rest, e)
		for i, row := range l.pattern {
			rest[i] -= floats.Dot(row, e)
		}
	}
	fields := make([][]float64, len(l.Fields))
	for f, field := range l.Fields {
		fields[f] = make([]float64, len(l.Values))
		for s := range fields[f] {
			fields[f][s] = field.Unit * rest[l.own(s)+f]
		}
	}
	return fields, nil
}
