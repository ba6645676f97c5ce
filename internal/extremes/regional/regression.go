package regional

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// regression is the sufficient statistics X′X, X′r and r′r of r = Xβ + e, with e standard normal.
type regression struct {
	gram    triangle
	moment  []float64
	squares float64
}

func newRegression(columns [][]float64, response []float64) regression {
	r := regression{gram: newTriangle(len(columns)), moment: make([]float64, len(columns)), squares: floats.Dot(response, response)}
	for i, row := range r.gram {
		r.moment[i] = floats.Dot(columns[i], response)
		for j := range row {
			row[j] = floats.Dot(columns[i], columns[j])
		}
	}
	return r
}

// regressionPosterior is that of β under the prior N(0, S²), for a diagonal S that may hold zeros:
//
//	β = S·L′⁻¹(L⁻¹SX′r + z),  LL′ = I + SX′XS,  z standard normal
type regressionPosterior struct {
	sds, projection []float64
	root            triangle
	// logEvidence is the log density of r with β integrated out, up to a constant.
	logEvidence float64
}

func (r regression) posterior(sds []float64) regressionPosterior {
	p := regressionPosterior{sds: sds, root: r.gram.clone(), projection: make([]float64, len(sds))}
	for i, row := range p.root {
		for j := range row {
			row[j] *= sds[i] * sds[j]
		}
		row[i]++
	}
	if !p.root.factoriseSmall() {
		p.logEvidence = math.Inf(-1)
		return p
	}
	p.root.forward(floats.MulTo(p.projection, sds, r.moment))
	p.logEvidence = (floats.Dot(p.projection, p.projection)-r.squares)/2 - p.root.logDeterminant()
	return p
}

// draw replaces z by β.
func (p regressionPosterior) draw(z []float64) []float64 {
	floats.Add(z, p.projection)
	floats.Mul(p.root.backward(z), p.sds)
	return z
}
