package surfacefit

import (
	"fmt"
	"slices"
	"strings"

	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// TermWords says what each GEV parameter varies with, to follow "the".
func TermWords(spec spec.Spec) string {
	varies := func(formula string) string {
		names := slices.DeleteFunc(seq.Map(strings.Split(formula, "+"), strings.TrimSpace), func(t string) bool { return t == "" || t == "1" })
		if len(names) == 0 {
			return "is the same everywhere"
		}
		return "varies with " + phrase.List(names)
	}
	return fmt.Sprintf("GEV location %s; the scale %s; the shape %s.", varies(spec.Loc), varies(spec.Scale), varies(spec.Shape))
}

// GevSymbols are those of the GEV's parameters, by kind.
var GevSymbols = [3]string{"μ", "σ", "ξ"}

// Equations writes each GEV parameter as the sum of its terms, with each coefficient under its name.
func (m *Reader) Equations() (equations []string) {
	for k, f := range m.formulas {
		sum := []string{terms.CoefficientName(k, f[0])}
		for _, t := range f[1:] {
			sum = append(sum, terms.CoefficientName(k, t)+" × "+t.String())
		}
		symbol := GevSymbols[k]
		if m.logs[k] {
			symbol = "log " + symbol
		}
		equations = append(equations, symbol+" = "+strings.Join(sum, " + "))
	}
	return equations
}
