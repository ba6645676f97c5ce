package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"spate/internal/analysis"
	"spate/internal/phrase"
)

// The stems of the GEV parameters' names, their words and their symbols, by kind.
var (
	gevNames   = [3]string{"loc", "scale", "shape"}
	gevWords   = [3]string{"location", "scale", "shape"}
	gevSymbols = [3]string{"μ", "σ", "ξ"}
)

// latentWords says how far, and over what distance, places stray from the response surfaces.
func latentWords(r *analysis.Result) string {
	if r.Latent == nil {
		return ""
	}
	var sizes []string
	for _, f := range r.Latent.Fields {
		variances := slices.Clone(f.Sill)
		for i, c := range f.Coupling {
			variances[i] += c * c * r.Latent.Fields[analysis.Location].Sill[i]
		}
		sd := math.Sqrt(median(variances))
		size := phrase.Number(sd)
		switch {
		case f.Kind == analysis.Scale, f.Kind == analysis.Location && r.Spec.LocLink == "log":
			size = phrase.Percent(math.Expm1(sd))
		case f.Kind == analysis.Location:
			size = strings.TrimSpace(size + " " + r.Data.Unit)
		}
		sizes = append(sizes, "the "+gevWords[f.Kind]+" by "+size)
	}
	return fmt.Sprintf("Latent fields let each place stray from those surfaces, typically %s. The location’s field has a range of %s %s: "+
		"places much closer than that stray together, and a gauge says little of a place three ranges away, so intervals widen away from the gauges.",
		phrase.List(sizes), phrase.Number(median(r.Latent.Fields[analysis.Location].Range)), DistanceUnit(r.Data))
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

// latentStatements adds the fields to the equations of the surfaces, and sets out their law.
func latentStatements(r *analysis.Result, surfaces statement) []statement {
	surfaces.Words = "The three parameters are response surfaces, whose coefficients are in the table of parameters, and each S is a latent field that lets a place stray from its surface."
	law := statement{Words: "Each S is a Gaussian process with mean 0, independent of the others. The sill is its variance, and its correlation between places h apart (in " + DistanceUnit(r.Data) +
		") falls to 37% at the range and 5% at three times that. Away from the gauges, each draw’s fields are drawn given its values at the stations."}
	for _, f := range r.Latent.Fields {
		field, name := "S"+gevSymbols[f.Kind], gevNames[f.Kind]
		if surfaces.Equations[f.Kind] += " + " + field + "(x)"; f.Kind == analysis.Scale {
			surfaces.Equations[f.Kind] += " + scale.coupling × S" + gevSymbols[analysis.Location] + "(x)"
		}
		law.Equations = append(law.Equations, fmt.Sprintf("Cov[%s(x), %[1]s(x + h)] = %s.sill × exp(−‖h‖/%[2]s.range)", field, name))
	}
	return []statement{surfaces, law}
}
