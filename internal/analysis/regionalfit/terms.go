package regionalfit

import (
	"cmp"
	"math"
	"slices"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/extremes/regional"
	"spate/internal/extremes/surface"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// usable reports whether a station column can be a term by default: it varies, at least half of the
// stations have it, and its name is neither a parameter's nor that of an identifier or a date.
func usable(c dataset.Covariate) bool {
	known := dataset.WithoutGaps(c.Values)
	return len(known) >= max(2, (len(c.Values)+1)/2) && slices.Min(known) < slices.Max(known) && !terms.IsBookkeeping(c.Name) &&
		!slices.Contains([]string{"intercept", "sill", "range", "nugget"}, c.Name)
}

// inLogs reports whether a column enters as its logarithm. A drainage area does, even if a few are
// given as 0 or as a code for a gap. A height never does, as an ungauged place may lie below the sea.
func inLogs(c dataset.Covariate) bool {
	if terms.IsCatchmentSize(c.Name) {
		positive := slices.DeleteFunc(dataset.WithoutGaps(c.Values), func(x float64) bool { return x <= 0 })
		return 4*len(positive) >= 3*len(dataset.WithoutGaps(c.Values))
	}
	return !terms.IsHeight(c.Name) && regional.BetterInLogs(c.Values)
}

// defaultTerms is [spec.MarginInfo.DefaultTerms]. The fields "loc", "scale" and "shape" stand for the index, the L-CV and the L-skewness.
func defaultTerms(d *dataset.Dataset, field string) []string {
	var columns []string
	for _, c := range d.Covariates {
		if usable(c) && inLogs(c) {
			columns = append(columns, "log("+c.Name+")")
		} else if usable(c) {
			columns = append(columns, c.Name)
		}
	}
	coordinates := terms.DefaultTerms(d, spec.MarginInfo{}, "loc")
	return regional.DefaultTerms(coordinates, columns)[slices.Index(spec.SurfaceNames[:], field)]
}

func noteUnusedColumns(p *plan.Plan) {
	var names []string
	for _, c := range cmp.Or(p.Whole, p.Data).Covariates {
		if !usable(c) {
			names = append(names, c.Name)
		}
	}
	if names != nil {
		p.Notef("The regional margins do not use the station table's %s. By default a column must vary, be known at half of the stations or more, not be an identifier or a date, and not be named intercept, sill, range or nugget.", phrase.AllOf("column", names))
	}
}

func isTrend(t surface.Term) bool { return t.String() == surface.Year }

// spatial returns a formula without its intercept and its trend.
func spatial(f surface.Formula) surface.Formula {
	return slices.DeleteFunc(slices.Clone(f[1:]), func(t surface.Term) bool { return surface.Formula{t}.ByYear() })
}

// checkTrends refuses any term in the year but a straight line in the index or the spread.
func checkTrends(formulas [3]surface.Formula) error {
	for k, f := range formulas {
		field := spec.SurfaceNames[k]
		for _, t := range f {
			if (surface.Formula{t}).ByYear() && (!isTrend(t) || k == regional.LSkewness) {
				return fault.Inputf(field, "%s: regional margins take the year only as a straight line, in the location or the scale. Leave the term %s out, or choose response surfaces.", field, t)
			}
		}
	}
	return nil
}

// networkOf returns the plan's data, with the terms of its formulas. A term that has no value at a station is NaN there.
func networkOf(p *plan.Plan) regional.Network {
	d := p.Data
	network := regional.Network{
		Values: d.Values, Minima: d.Minima, MayBeNegative: d.Minima && isTemperature(cmp.Or(p.Spec.Unit, d.Unit)), Years: d.Years, Points: d.Points(),
		IndexTrend: p.Formulas[regional.Index].ByYear(), SpreadTrend: p.Formulas[regional.LCV].ByYear(),
	}
	columns := terms.VariablesOf(d)
	for k, f := range p.Formulas {
		for _, t := range spatial(f) {
			values := seq.Map(seq.Indices(len(d.Stations)), func(s int) float64 {
				x := columns.Row(surface.Formula{t}, s, 0)[0]
				if math.IsInf(x, 0) {
					return math.NaN()
				}
				return x
			})
			network.Terms[k] = append(network.Terms[k], regional.Term{Name: t.String(), Values: values})
		}
	}
	return network
}

func noteUnknownTerms(p *plan.Plan, network regional.Network) {
	noted := map[string]bool{}
	for _, term := range slices.Concat(network.Terms[:]...) {
		lacking := slices.DeleteFunc(seq.Indices(len(term.Values)), func(s int) bool { return !math.IsNaN(term.Values[s]) })
		if len(lacking) > 0 && !noted[term.Name] {
			noted[term.Name] = true
			p.Notef("The term %s has no value at %s. It is taken there to be unknown, within the spread of the other stations' values, so the levels rest more on the record itself.", term.Name, phrase.SomeOf("station", p.Data.IDs(lacking)))
		}
	}
}
