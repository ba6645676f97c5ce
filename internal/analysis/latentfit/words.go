package latentfit

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/surfacefit"
	"spate/internal/phrase"
	"spate/internal/seq"
)

func (m latentReader) Describe() result.Description {
	return result.Description{
		Summary:       "In the response surfaces, the " + surfacefit.TermWords(m.Result.Spec),
		Findings:      []string{latentWords(m.Result)},
		Statements:    latentStatements(m.Result, result.Statement{Equations: m.Equations()}),
		ParameterNote: "The coefficients give the response surfaces, from which the latent fields let each place stray. The file station-gev.csv has each station’s own parameters.",
	}
}

// gevWords are those of the GEV's parameters, by kind.
var gevWords = [3]string{"location", "scale", "shape"}

// latentWords says how far, and over what distance, places stray from the response surfaces.
func latentWords(r *result.Result) string {
	var sizes []string
	for _, f := range r.Latent.Fields {
		variances := slices.Clone(f.Sill)
		for i, c := range f.Coupling {
			variances[i] += c * c * r.Latent.Fields[result.Location].Sill[i]
		}
		sd := math.Sqrt(seq.Median(variances))
		size := phrase.Number(sd)
		switch {
		case f.Kind == result.Scale, f.Kind == result.Location && r.Spec.LocLink == "log":
			size = phrase.Percent(math.Expm1(sd))
		case f.Kind == result.Location:
			size = strings.TrimSpace(size + " " + r.Data.Unit)
		}
		sizes = append(sizes, "the "+gevWords[f.Kind]+" by "+size)
	}
	return fmt.Sprintf("Latent fields let each place stray from those surfaces, typically %s. The location’s field has a range of %s %s: "+
		"places much closer than that stray together, and a gauge says little of a place three ranges away, so intervals widen away from the gauges.",
		phrase.List(sizes), phrase.Number(seq.Median(r.Latent.Fields[result.Location].Range)), r.Data.DistanceName())
}

// latentStatements adds the fields to the equations of the surfaces, and sets out their law.
func latentStatements(r *result.Result, surfaces result.Statement) []result.Statement {
	surfaces.Words = "The three parameters are response surfaces, whose coefficients are in the table of parameters, and each S is a latent field that lets a place stray from its surface."
	law := result.Statement{Words: "Each S is a Gaussian process with mean 0, independent of the others. The sill is its variance, and its correlation between places h apart (in " + r.Data.DistanceName() +
		") falls to 37% at the range and 5% at three times that. Away from the gauges, each draw’s fields are drawn given its values at the stations."}
	for _, f := range r.Latent.Fields {
		field, name := "S"+surfacefit.GevSymbols[f.Kind], spec.SurfaceNames[f.Kind]
		if surfaces.Equations[f.Kind] += " + " + field + "(x)"; f.Kind == result.Scale {
			surfaces.Equations[f.Kind] += " + scale.coupling × S" + surfacefit.GevSymbols[result.Location] + "(x)"
		}
		law.Equations = append(law.Equations, fmt.Sprintf("Cov[%s(x), %[1]s(x + h)] = %s.sill × exp(−‖h‖/%[2]s.range)", field, name))
	}
	return []result.Statement{surfaces, law}
}
