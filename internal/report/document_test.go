package report

import (
	"testing"

	"spate/internal/extremes/maxstable"
)

func TestEveryModelHasItsEquations(t *testing.T) {
	for _, f := range maxstable.Offered {
		if f.Equation.Formula == "" {
			t.Errorf("%s has none", f.Name)
		}
	}
	for _, c := range maxstable.Correlations {
		if c.Equation.Formula == "" {
			t.Errorf("%s has none", c.Name)
		}
	}
}
