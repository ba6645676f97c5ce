package report

import (
	"slices"

	"spate/internal/analysis/result"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// The labels of the columns of [Parameters] that a page or the report leaves out.
const (
	meanLabel, sdLabel = "Mean", "SD"
	stdErrLabel        = "Its standard error"
	// PriorLabel heads a column that is too wide for a page.
	PriorLabel = "Prior"
)

// summaryCells returns those of the columns that [SummaryHeader] names.
func summaryCells(s result.Summary) []artifact.Cell {
	return seq.Map([]float64{s.Mean, s.SD, s.Lower, s.Median, s.Upper}, artifact.NumberCell)
}

// Parameters is summary.csv.
func Parameters(r *result.Result) artifact.Table {
	traits := r.Traits()
	t := artifact.Table{Name: "summary", Title: "Parameters", Caption: parametersCaption(r)}
	t.Columns = append([]artifact.Column{{Name: "parameter", Label: "Parameter"}}, artifact.Named(SummaryHeader()...)...)
	t.Columns = append(t.Columns, artifact.Labelled("Median", "95% interval", meanLabel, sdLabel, estimateLabel(r), stdErrLabel, PriorLabel)...)
	for _, p := range r.Parameters {
		s, blank := p.Posterior, artifact.Cell{Numeric: true}
		shown := []artifact.Cell{artifact.NumberCell(s.Median), artifact.IntervalCell(s.Lower, s.Upper), artifact.NumberCell(s.Mean), artifact.NumberCell(s.SD), artifact.NumberCell(p.Estimate), artifact.NumberCell(p.StdErr)}
		if p.Fixed {
			s = result.Summary{Mean: p.Estimate, Lower: p.Estimate, Median: p.Estimate, Upper: p.Estimate}
			shown = []artifact.Cell{artifact.NumberCell(p.Estimate), {Shown: "Fixed at this value", Numeric: true}, blank, blank, blank, blank}
		}
		name := artifact.TextCell(p.Name)
		name.Shown, name.Help = plots.ParameterLabel(r, p.Name), p.Meaning
		t.Rows = append(t.Rows, slices.Concat([]artifact.Cell{name}, summaryCells(s), shown, []artifact.Cell{artifact.TextCell(p.Prior)}))
	}
	var relabel map[string]string
	switch {
	case traits.PointEstimate:
		relabel = map[string]string{"Median": "Estimate", meanLabel: "", sdLabel: "", estimateLabel(r): "", stdErrLabel: "Standard error", PriorLabel: ""}
	case !traits.Estimates:
		relabel = map[string]string{estimateLabel(r): "", stdErrLabel: ""}
	}
	for j, c := range t.Columns {
		if label, ok := relabel[c.Label]; ok {
			t.Columns[j].Label = label
		}
	}
	return t
}

// BriefParameters is [Parameters] with the columns that fit across the report.
func BriefParameters(r *result.Result) artifact.Table {
	t := Parameters(r)
	if r.Traits().PointEstimate {
		return t.Shown()
	}
	return t.Shown(meanLabel, sdLabel, estimateLabel(r), stdErrLabel)
}

func parametersCaption(r *result.Result) string {
	switch traits := r.Traits(); {
	case !traits.Network && r.Frequency.Regular:
		return "The exact posterior of each parameter, with the maximum likelihood estimate beside it."
	case !traits.Network:
		return "The exact posterior of each parameter. The likelihood has no regular maximum, so the estimate beside it is steadied by the priors."
	case traits.PointEstimate:
		return "The maximum pairwise likelihood estimates. Their standard errors allow for the dependence between stations."
	case !traits.Estimates:
		return "The posterior of each parameter. " + r.MarginModel().Describe().ParameterNote
	case r.Spec.MethodInfo().Discounts:
		return "The posterior of each parameter. The pairwise likelihood estimate beside it leaves out only the wildest readings, so other doubtful ones may take it outside the interval."
	}
	return "The posterior of each parameter. Beside it is the quick pairwise likelihood estimate, as a cross-check: it should usually lie within the interval."
}

// Candidates has no rows unless there was a choice of models. Its numbers are in run.json.
func Candidates(r *result.Result) artifact.Table {
	if len(r.Candidates) < 2 {
		return artifact.Table{}
	}
	t := artifact.Table{
		Title:   "Models tried",
		Caption: "CLIC weighs a model’s fit against its complexity, and the lowest wins. The best of these can still fit badly: see Dependence.",
		Columns: artifact.Labelled("Model", "CLIC", "Above the best", "Pairwise log-likelihood"),
	}
	if !r.Traits().PairwiseFit {
		t.Caption += " They were tried with each station at its own margins, before the " + r.Spec.MarginInfo().Noun + " were fitted."
	}
	for _, c := range r.Candidates {
		t.Rows = append(t.Rows, []artifact.Cell{artifact.TextCell(plots.ModelName(c.Dependence)), artifact.NumberCell(c.CLIC), artifact.NumberCell(c.CLIC - r.Candidates[0].CLIC), artifact.NumberCell(c.PairwiseLogLik)})
	}
	return t
}
