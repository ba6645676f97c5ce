package newton

import (
	"errors"
	"math"
	"testing"
)

func TestRosenbrock(t *testing.T) {
	m, err := Maximise(func(x, g []float64) (float64, error) {
		a, b := 1-x[0], x[1]-x[0]*x[0]
		g[0], g[1] = 2*a+400*b*x[0], -200*b
		return -a*a - 100*b*b, nil
	}, []float64{-1.2, 1})
	if err != nil || !m.Converged || m.Value < -1e-6 {
		t.Fatalf("%+v, %v", m, err)
	}
	if got := m.NegHessian.At(0, 1); math.Abs(got+400) > 1 {
		t.Errorf("curvature %v, want -400", got)
	}
}

// wall is log x − 50x, which has its maximum at 0.02, just inside its domain.
func wall(x, g []float64) (float64, error) {
	if x[0] <= 0 {
		return math.Inf(-1), nil
	}
	g[0] = 1/x[0] - 50
	return math.Log(x[0]) - 50*x[0], nil
}

func TestStepsStayInTheDomain(t *testing.T) {
	if m, err := Maximise(wall, []float64{1}); err != nil || !m.Converged || math.Abs(m.X[0]-0.02) > 1e-4 {
		t.Errorf("%+v, %v", m, err)
	}
	if _, err := Maximise(wall, []float64{-1}); !errors.Is(err, ErrStart) {
		t.Errorf("from outside the domain: %v", err)
	}
}

func TestNoMaximumIsNotConvergence(t *testing.T) {
	m, err := Maximise(func(x, g []float64) (float64, error) { g[0] = 1; return x[0], nil }, []float64{0})
	if err != nil || m.Converged {
		t.Errorf("%+v, %v", m, err)
	}
}
