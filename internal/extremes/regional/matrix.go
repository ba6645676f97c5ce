package regional

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/kernel"
)

var errIndefinite = errors.New("regional: a covariance matrix is not positive definite")

// triangle is the lower triangle of a symmetric matrix, or else its Cholesky factor L, by rows.
// The sampler factorises thousands, several times faster with [kernel.Eliminate] than with gonum.
type triangle [][]float64

func newTriangle(n int) triangle {
	cells := make([]float64, n*(n+1)/2)
	a := make(triangle, n)
	for i := range a {
		a[i], cells = cells[:i+1:i+1], cells[i+1:]
	}
	return a
}

func (a triangle) clone() triangle {
	b := newTriangle(len(a))
	for i := range a {
		copy(b[i], a[i])
	}
	return b
}

// at returns an entry of a symmetric matrix.
func (a triangle) at(i, j int) float64 { return a[max(i, j)][min(i, j)] }

// factoriseSmall replaces a by its factor a row at a time, and reports whether it was positive definite.
func (a triangle) factoriseSmall() bool {
	for i, row := range a {
		pivot := row[i]
		for j, earlier := range a[:i] {
			x := row[j]
			for k, y := range earlier[:j] {
				x -= y * row[k]
			}
			row[j] = x / earlier[j]
			pivot -= row[j] * row[j]
		}
		if !(pivot > 0) {
			return false
		}
		row[i] = math.Sqrt(pivot)
	}
	return true
}

// factorise replaces a by its factor, a panel of rows at a time. Scratch has a panel for each row,
// or is nil. The error is errIndefinite or that of ctx.
func (a triangle) factorise(ctx context.Context, scratch []kernel.Panel) error {
	if scratch == nil {
		scratch = make([]kernel.Panel, len(a))
	}
	for from := 0; from < len(a); from += kernel.PanelRows {
		if err := ctx.Err(); err != nil {
			return err
		}
		rows := a[from:min(from+kernel.PanelRows, len(a))]
		columns := scratch[:from+len(rows)]
		clear(columns)
		for r, row := range rows {
			for j, x := range row {
				columns[j][r] = x
			}
		}
		a[:from].forwardPanels(columns)
		for r, row := range rows {
			i := from + r
			for j := range i {
				row[j] = columns[j][r]
			}
			kernel.Eliminate(&columns[i], columns[:i], row)
			if !(columns[i][r] > 0) {
				return errIndefinite
			}
			row[i] = math.Sqrt(columns[i][r])
			floats.Scale(1/row[i], columns[i][:])
		}
	}
	return nil
}

// forward replaces v by L⁻¹v.
func (a triangle) forward(v []float64) []float64 {
	for i, row := range a {
		v[i] = (v[i] - floats.Dot(row[:i], v[:i])) / row[i]
	}
	return v
}

// forwardPanels is [triangle.forward] for each of the vectors that stand side by side in v.
func (a triangle) forwardPanels(v []kernel.Panel) {
	for i, row := range a {
		kernel.Eliminate(&v[i], v[:i], row)
		floats.Scale(1/row[i], v[i][:])
	}
}

// backward replaces v by L′⁻¹v.
func (a triangle) backward(v []float64) []float64 {
	for i, row := range slices.Backward(a) {
		v[i] /= row[i]
		floats.AddScaled(v[:i], -v[i], row[:i])
	}
	return v
}

// times returns Lv.
func (a triangle) times(v []float64) []float64 {
	product := make([]float64, len(a))
	for i, row := range a {
		product[i] = floats.Dot(row, v[:i+1])
	}
	return product
}

// transposedTimes returns L′v.
func (a triangle) transposedTimes(v []float64) []float64 {
	product := make([]float64, len(a))
	for i, row := range a {
		floats.AddScaled(product[:i+1], v[i], row)
	}
	return product
}

// logDeterminant returns log |L|.
func (a triangle) logDeterminant() float64 {
	var sum float64
	for i, row := range a {
		sum += math.Log(row[i])
	}
	return sum
}

// inverse returns both triangles of the inverse of a symmetric matrix, which it overwrites.
func (a triangle) inverse(ctx context.Context) ([][]float64, error) {
	n := len(a)
	panels := make([]kernel.Panel, n)
	if err := a.factorise(ctx, panels); err != nil {
		return nil, err
	}
	// Until its turn comes, row i of the result holds column i of L beyond the diagonal.
	inverse := slices.Collect(slices.Chunk(make([]float64, n*n), n))
	for i, row := range a {
		for j, x := range row {
			inverse[j][i] = x
		}
	}
	for from := 0; from < n; from += kernel.PanelRows {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		width := min(kernel.PanelRows, n-from)
		clear(panels)
		for r := range width {
			panels[from+r][r] = 1
		}
		for i := from; i < n; i++ {
			kernel.Eliminate(&panels[i], panels[from:i], a[i][from:])
			floats.Scale(1/a[i][i], panels[i][:])
		}
		for i := n - 1; i >= from; i-- {
			kernel.Eliminate(&panels[i], panels[i+1:], inverse[i][i+1:])
			floats.Scale(1/a[i][i], panels[i][:])
		}
		for i := from; i < n; i++ {
			for r := range min(width, i-from+1) {
				inverse[i][from+r] = panels[i][r]
				inverse[from+r][i] = panels[i][r]
			}
		}
	}
	return inverse, nil
}

func square(x float64) float64 { return x * x }
