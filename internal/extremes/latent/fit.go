package latent

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/newton"
)

// Fit is the peak of the likelihood when every station has parameters of its own.
type Fit struct {
	// Phi starts with the coordinates of the dependence.
	Phi []float64
	// H is the curvature there, in full and by rows.
	H         [][]float64
	Converged bool
}

// penalties returns the precisions of the weak penalty that keeps the peak finite where a record is
// short or a likelihood is flat.
func (l *layout) penalties() []float64 {
	precisions := slices.Repeat([]float64{0.1}, l.size)
	for s := range l.Values {
		for f, field := range l.Fields {
			precisions[l.own(s)+f] = [3]float64{0.01, 0.1, 10}[field.Surface]
		}
	}
	return precisions
}

// FitMargins returns the peak for values taken as independent, climbing from the surfaces' coefficients.
// The peak has no coordinates for the dependence.
func (m Model) FitMargins(ctx context.Context, coefficients []float64) (*Fit, error) {
	l := m.independent()
	return l.maximise(ctx, l.applyLink(coefficients))
}

func (m Model) independent() *layout {
	m.Storms, m.Dependence, m.Pairs = nil, 0, nil
	return newLayout(m)
}

// Predictors returns the linear predictors at the peak that [Model.FitMargins] found, for each row of each design.
func (m Model) Predictors(margins *Fit) (predictors [3][]float64) {
	l := m.independent()
	for k, d := range m.Margins.Designs {
		each := len(d.Rows) / len(m.Values)
		for row := range d.Rows {
			predictors[k] = append(predictors[k], l.predictor(margins.Phi, k, row/each, row%each))
		}
	}
	return predictors
}

// Fit returns the peak of the pairwise likelihood, climbing from some dependence and what [Model.FitMargins] found.
func (m Model) Fit(ctx context.Context, dependence []float64, margins *Fit) (*Fit, error) {
	return newLayout(m).maximise(ctx, slices.Concat(dependence, margins.Phi))
}

func (l *layout) maximise(ctx context.Context, start []float64) (*Fit, error) {
	p := l.newPoint()
	penalties := l.penalties()
	objective := func(phi, grad []float64) (float64, error) {
		value := p.logLik(phi, grad)
		for i, precision := range penalties {
			away := phi[i] - start[i]
			value -= precision * away * away / 2
			grad[i] -= precision * away
		}
		return value, ctx.Err()
	}
	// Scoring comes near the peak for one value of the likelihood a step, where Newton's method takes one for each coordinate.
	phi, grad := start, make([]float64, l.size)
	value, err := objective(phi, grad)
	if err == nil && math.IsInf(value, -1) {
		return nil, ErrStart
	}
	for step, gain := 0, 1.0; step < 200 && gain > 1e-6 && err == nil; step++ {
		h := diagonal(penalties)
		if p.addInformation(h, 1); !h.factorise() {
			break
		}
		direction := h.solve(grad)
		gain = 0
		for length := 1.0; length > 1e-6 && gain == 0 && err == nil; length /= 2 {
			next, reached := floats.AddScaledTo(make([]float64, l.size), phi, length, direction), 0.0
			if reached, err = objective(next, grad); reached > value {
				phi, value, gain = next, reached, reached-value
			}
		}
	}
	best, err := newton.Maximise(objective, phi)
	if err != nil {
		return nil, err
	}
	return &Fit{Phi: best.X, H: squareOf(best.NegHessian), Converged: best.Converged}, nil
}

func diagonal(values []float64) square {
	a := newSquare(len(values))
	for i, v := range values {
		a[i][i] = v
	}
	return a
}
