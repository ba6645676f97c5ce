package report

import (
	"fmt"

	"spate/internal/analysis/result"
	"spate/internal/extremes/maxstable"
	"spate/internal/report/plots"
)

// ModelStatements sets out the fitted model.
func ModelStatements(r *result.Result) []result.Statement {
	gev := result.Statement{
		Words:     "A year’s maximum Y at a place has the generalised extreme-value (GEV) distribution, with location μ, scale σ and shape ξ. The T-year level z(T) is exceeded with a chance of 1/T in a year.",
		Equations: []string{"Pr(Y ≤ y) = exp{−[1 + ξ(y − μ)/σ]^(−1/ξ)}", "z(T) = μ + (σ/ξ){[−log(1 − 1/T)]^(−ξ) − 1}"},
	}
	if r.Data.Minima {
		gev = result.Statement{
			Words:     "A year’s minimum Y at a place has the reflected generalised extreme-value (GEV) distribution, with location μ, scale σ and shape ξ. It falls below the T-year level z(T) with a chance of 1/T in a year.",
			Equations: []string{"Pr(Y ≥ y) = exp{−[1 + ξ(μ − y)/σ]^(−1/ξ)}", "z(T) = μ − (σ/ξ){[−log(1 − 1/T)]^(−ξ) − 1}"},
		}
	}
	all := append([]result.Statement{gev}, r.MarginModel().Describe().Statements...)
	if !r.Traits().Network {
		return all
	}
	family, _ := maxstable.FamilyNamed(r.Spec.Dependence)
	coefficient := []string{"θ(h) = " + family.Equation.Formula}
	if r.Spec.Independent() {
		return append(all, result.Statement{Words: "Years are independent, and so are places, however close: the extremal coefficient θ is 2 at every distance h.", Equations: coefficient})
	}
	all = append(all, result.Statement{
		Words: fmt.Sprintf("Years are independent. Within a year, places depend on each other as in the %s max-stable process. "+
			"For two places h apart (in %s), the chance that neither passes its T-year level is (1 − 1/T)^(θ). The extremal coefficient θ runs from 1, always together, to 2, independent. %s",
			plots.ModelName(r.Spec.Dependence), plots.DistanceUnit(r.Data), family.Equation.Symbols),
		Equations: coefficient,
	})
	if r.HasCorrelation() {
		c := maxstable.CorrelationNamed(r.Spec.Correlation)
		all = append(all, result.Statement{
			Words:     "The correlation is " + c.Label + ", with x = ‖h‖/range and s = smooth. " + c.Equation.Symbols,
			Equations: []string{"ρ(h) = (1 − nugget) · " + c.Equation.Formula},
		})
	}
	return all
}
