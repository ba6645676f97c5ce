package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/report"
)

// printSummary prints what was fitted, the parameter table and the warnings.
func printSummary(w io.Writer, r *result.Result) error {
	var text strings.Builder
	fmt.Fprintf(&text, "Stations: %d. Years: %d.", len(r.Data.Stations), len(r.Data.Years))
	if !r.Traits().Network {
		fmt.Fprintf(&text, " %s.\nEffective sample size %.0f.\n", report.ExactLabel, r.ESS)
	} else {
		fmt.Fprintf(&text, " Dependence: %s. Method: %s.\n", spec.FieldNamed("dependence").LabelOf(r.Spec.Dependence), r.Spec.MethodName())
	}
	if r.Simulations > 0 && r.Traits().Network {
		fmt.Fprintf(&text, "Effective sample size %.0f, from %d simulations.\n", r.ESS, r.Simulations)
	}

	table := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	fmt.Fprintln(table, "\nparameter\t mean\t sd\t q2.5\t q50\t q97.5")
	for _, p := range r.Parameters {
		if s := p.Posterior; p.Fixed {
			fmt.Fprintf(table, "%s\t% .5g\t fixed\t\t\t\n", p.Name, p.Estimate)
		} else {
			fmt.Fprintf(table, "%s\t% .5g\t% .3g\t% .5g\t% .5g\t% .5g\n", p.Name, s.Mean, s.SD, s.Lower, s.Median, s.Upper)
		}
	}
	if !r.Traits().Network {
		methods := report.MethodsShown(r, report.DefaultView(r).Period)
		fmt.Fprintf(table, "\n%s\nmethod\tlevel\t95%% interval\n", methods.Title)
		for _, row := range methods.Rows {
			fmt.Fprintf(table, "%s\t%s\t%s\t%s\n", row[0].Shown, row[1].Shown, strings.ReplaceAll(row[2].Shown, "\u00a0", " "), row[0].Help)
		}
	}
	if err := table.Flush(); err != nil {
		return err
	}
	if r.Traits().Network && r.Spec.MarginInfo().Recommended {
		fmt.Fprintf(&text, "\n%s\n", strings.Join(append(r.MarginModel().Describe().Findings, report.CheckTally(r)), "\n"))
	}
	if reason := r.Condemned(); reason != "" {
		fmt.Fprintf(&text, "\n%s. %s\n", result.DoNotUse, reason)
	}
	for _, warning := range r.Warnings {
		fmt.Fprintf(&text, "\nWarning: %s\n", warning)
	}
	_, err := io.WriteString(w, text.String())
	return err
}
