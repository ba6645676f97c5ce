package regional

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"spate/internal/extremes/gev"
	"spate/internal/parallel"
)

const (
	// fewestSimulations is the least number of networks from which a correlation is estimated.
	fewestSimulations = 30
	// shortestTabulated is the fewest years with which a record helps to tabulate the correlation.
	shortestTabulated = 5
	// heaviestSimulated caps the shape of the simulated networks, so that their moments settle.
	heaviestSimulated = 0.3
	// unshared is the least share of an error's variance that is a station's alone. A dependence
	// model without a nugget would otherwise have neighbours' errors cancel exactly.
	unshared = 0.05
)

// replicate is what is kept of one simulated network.
type replicate struct {
	summaries []Summaries
	trends    [2]float64
	levels    levelErrors
}

// simulate summarises networks that have the observed gaps, no trend and the network's shape.
func (m *model) simulate(ctx context.Context, shape float64) ([]replicate, error) {
	d := gev.Dist{Scale: 1, Shape: min(shape, heaviestSimulated)}
	plain := link{minima: m.link.minima}
	replicates := make([]replicate, m.opts.Simulations)
	err := m.opts.Simulate(ctx, len(replicates), func(i int, z [][]float64) {
		values, gumbel := make([][]float64, len(z)), make([][]float64, len(z))
		for s, record := range m.net.Values {
			values[s] = slices.Clone(record)
			for t, y := range record {
				if !math.IsNaN(y) {
					values[s][t] = plain.sign() * d.FromGumbel(z[s][t])
					gumbel[s] = append(gumbel[s], z[s][t])
				}
			}
			slices.Sort(gumbel[s])
		}
		replicates[i].levels = m.levels.errors(gumbel)
		replicates[i].summaries = plain.summariseAll(values)
		replicates[i].trends = m.trend.leastSquares(values)
		m.progress.add(simulationShare / float64(len(replicates)))
	})
	if err != nil {
		return nil, err
	}
	replicates = slices.DeleteFunc(replicates, func(r replicate) bool { return r.summaries == nil })
	if len(replicates) < fewestSimulations {
		return nil, fmt.Errorf("regional: only %d of %d networks could be simulated", len(replicates), m.opts.Simulations)
	}
	return replicates, nil
}

// independentStorms stands in for a nil [Options.Simulate].
func independentStorms(net Network, opts Options) func(context.Context, int, func(int, [][]float64)) error {
	return func(ctx context.Context, n int, use func(int, [][]float64)) error {
		return parallel.For(ctx, opts.Threads, n, func(_, i int) error {
			rng := newRand(opts.Seed, independentStream, i)
			z := make([][]float64, len(net.Values))
			for s := range z {
				for range net.Years {
					z[s] = append(z[s], -math.Log(rng.ExpFloat64()))
				}
			}
			use(i, z)
			return nil
		})
	}
}

// sharedErrors is the correlation between stations' errors, as a linear model of coregionalisation.
// Station s has the errors root(s)·rotation·w(s), where the three components of w have unit
// variance, are independent of each other, and between stations i and j have the correlation
//
//	ρ(χ)·nᵢⱼ/√(nᵢnⱼ),  χ = 2 − θᵢⱼ
//
// for nᵢⱼ shared years and the extremal coefficient θᵢⱼ. A few hundred simulations fix the three
// curves ρ well, where they would give a covariance of low rank and mostly noise.
type sharedErrors struct {
	rotation     [3][3]float64
	correlations [3]triangle
}

func (m *model) sharedErrors(ctx context.Context, replicates []replicate) (*sharedErrors, error) {
	tail, overlap, err := m.pairs(ctx)
	if err != nil {
		return nil, err
	}
	whitened := make([][3][]float64, len(m.lengths))
	for s, length := range m.lengths {
		if length >= shortestTabulated {
			whitened[s] = whiten(replicates, s)
		}
	}
	shared := &sharedErrors{rotation: canonicalRotation(whitened, len(replicates))}
	for c := range shared.correlations {
		rho := fitCorrelation(shared.component(whitened, c), tail, overlap)
		correlation := newTriangle(len(tail))
		for i, row := range correlation {
			for j := range i {
				row[j] = rho(tail[i][j]) * overlap[i][j]
			}
		}
		shared.correlations[c], err = shrinkToDefinite(ctx, correlation)
		if err != nil {
			return nil, err
		}
	}
	return shared, nil
}

// pairs returns χ and nᵢⱼ/√(nᵢnⱼ) for each pair of stations.
func (m *model) pairs(ctx context.Context) (tail, overlap triangle, err error) {
	n := len(m.lengths)
	present := make([][]float64, n)
	for s, record := range m.net.Values {
		present[s] = make([]float64, len(record))
		for t, y := range record {
			if !math.IsNaN(y) {
				present[s][t] = 1 / math.Sqrt(float64(m.lengths[s]))
			}
		}
	}
	tail, overlap = newTriangle(n), newTriangle(n)
	for i := range n {
		if err := ctx.Err(); err != nil {
			return nil, nil, err
		}
		for j := range i {
			coefficient := m.opts.Coefficient(j, i)
			if math.IsNaN(coefficient) {
				return nil, nil, fmt.Errorf("regional: stations %d and %d have no extremal coefficient", j, i)
			}
			tail[i][j] = max(0, min(1, 2-coefficient))
			overlap[i][j] = floats.Dot(present[i], present[j])
		}
	}
	return tail, overlap, nil
}

// whiten returns a station's simulated summaries as orthonormal vectors over the replicates, by
// Gram and Schmidt's method. They are nil if some replicate gave no summary.
func whiten(replicates []replicate, s int) [3][]float64 {
	var w [3][]float64
	for k := range w {
		for _, r := range replicates {
			w[k] = append(w[k], r.summaries[s][k])
		}
		floats.AddConst(-floats.Sum(w[k])/float64(len(replicates)), w[k])
		for _, earlier := range w[:k] {
			floats.AddScaled(w[k], -floats.Dot(w[k], earlier), earlier)
		}
		norm := floats.Norm(w[k], 2)
		if !(norm > 0) {
			return [3][]float64{}
		}
		floats.Scale(1/norm, w[k])
	}
	return w
}

// canonicalRotation returns, as columns, the directions in which the whitened errors of different
// stations have no cross-correlation on average.
func canonicalRotation(whitened [][3][]float64, replicates int) [3][3]float64 {
	var totals [3][]float64
	for k := range totals {
		totals[k] = make([]float64, replicates)
		for _, w := range whitened {
			if w[k] != nil {
				floats.Add(totals[k], w[k])
			}
		}
	}
	sum := mat.NewSymDense(3, nil)
	for k := range totals {
		for j := range k + 1 {
			sum.SetSym(j, k, floats.Dot(totals[j], totals[k]))
		}
	}
	rotation := [3][3]float64{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}
	var eigen mat.EigenSym
	if eigen.Factorize(sum, true) {
		var vectors mat.Dense
		eigen.VectorsTo(&vectors)
		for k := range rotation {
			mat.Row(rotation[k][:], k, &vectors)
		}
	}
	return rotation
}

// component returns component c of w, by station and replicate.
func (e *sharedErrors) component(whitened [][3][]float64, c int) [][]float64 {
	component := make([][]float64, len(whitened))
	for s, w := range whitened {
		if w[0] == nil {
			continue
		}
		component[s] = make([]float64, len(w[0]))
		for k := range w {
			floats.AddScaled(component[s], e.rotation[k][c], w[k])
		}
	}
	return component
}

// fitCorrelation fits ρ(χ) = χ + χ(1 − χ)(a + bχ) to the simulated correlations by least squares.
// A slight ridge leaves ρ = χ where the pairs say nothing.
func fitCorrelation(component [][]float64, tail, overlap triangle) func(chi float64) float64 {
	const ridge = 1e-3
	normal := triangle{{ridge}, {0, ridge}}
	moment := make([]float64, 2)
	for i, first := range component {
		for j, second := range component[:i] {
			if first == nil || second == nil {
				continue
			}
			chi := tail[i][j]
			x := overlap[i][j] * chi * (1 - chi)
			y := floats.Dot(first, second) - overlap[i][j]*chi
			normal[0][0] += x * x
			normal[1][0] += x * x * chi
			normal[1][1] += x * x * chi * chi
			moment[0] += x * y
			moment[1] += x * chi * y
		}
	}
	normal.factoriseSmall()
	fit := normal.backward(normal.forward(moment))
	return func(chi float64) float64 { return max(0, min(1, chi+chi*(1-chi)*(fit[0]+fit[1]*chi))) }
}

// shrinkToDefinite shrinks correlations, given below the diagonal, until no eigenvalue of their
// matrix is under half of [unshared].
func shrinkToDefinite(ctx context.Context, correlation triangle) (triangle, error) {
	for keep := 1 - unshared; ; keep *= 0.97 {
		shrunk := correlation.clone()
		for i, row := range shrunk {
			floats.Scale(keep, row)
			row[i] = 1
		}
		trial := shrunk.clone()
		for i, row := range trial {
			row[i] -= unshared / 2
		}
		if err := trial.factorise(ctx, nil); !errors.Is(err, errIndefinite) {
			return shrunk, err
		}
	}
}
