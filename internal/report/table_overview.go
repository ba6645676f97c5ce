package report

import (
	"math"
	"slices"
	"strings"

	"spate/internal/analysis/overview"
	"spate/internal/report/artifact"
	"spate/internal/seq"
)

var siteFitLabels = []string{"Location", "Scale", "Shape", "100-year level"}

// siteFitValues returns the numbers that siteFitLabels names, all NaN where there is no fit.
func siteFitValues(fit overview.SiteFit) []float64 {
	if !fit.OK {
		return []float64{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	}
	return []float64{fit.Loc, fit.Scale, fit.Shape, fit.Level100}
}

func pairsTable(o *overview.Overview) artifact.Export {
	return artifact.CSV("pair-coefficients.csv", listedPairsTitle(o.Data), pairHeader(), func(add func(...string)) {
		for _, p := range o.Pairs {
			add(pairRow(o.Data, p)...)
		}
	})
}

// SiteFits is at-site-fits.csv.
func SiteFits(o *overview.Overview) artifact.Table {
	t := artifact.Table{
		Name: "at-site-fits", Title: "Each station on its own",
		Caption: "A GEV distribution fitted to each record alone. These estimates are noisy, the shape above all; a run pools the stations to steady them.",
		Columns: []artifact.Column{{Name: "station", Label: "Station"}, {Name: "years", Label: "Years"}},
	}
	for k, name := range []string{"loc", "scale", "shape", "level100"} {
		t.Columns = append(t.Columns, artifact.Column{Name: name, Label: siteFitLabels[k]})
	}
	t.Columns = append(t.Columns, artifact.Column{Name: "note"})
	if len(o.Fits) == 1 {
		t.Title = "The station’s GEV fit"
		t.Caption = "By maximum likelihood. One record says little about the shape, and so about rare levels."
	}
	if o.Data.Minima {
		t.Caption += " The 100-year level is the value that a year’s minimum falls below with a chance of 1 in 100."
	}
	for s, fit := range o.Fits {
		name := artifact.StationCell(o.Data.Stations[s])
		if !fit.OK {
			name.Help = strings.TrimSpace(name.Help + " (no fit: " + fit.Reason + ")")
		}
		t.Rows = append(t.Rows, slices.Concat([]artifact.Cell{name, artifact.ExactCell(float64(fit.Years))}, seq.Map(siteFitValues(fit), artifact.NumberCell), []artifact.Cell{artifact.TextCell(fit.Reason)}))
	}
	return t
}
