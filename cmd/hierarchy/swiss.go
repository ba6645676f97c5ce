package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"spate/internal/analysis/hazard"
	"spate/internal/report/chart"
	"spate/internal/study"
)

// The seed alone chooses the stations that are held out, so all the models share them.
const swissSettings = "hold-out-random=16&seed=1&unit=mm&distance-unit=km"

func (o *options) swiss(ctx context.Context, stdout, progress io.Writer) error {
	d, err := study.ReadNetwork(o.data, "swiss-rain")
	if err != nil {
		return err
	}
	if o.out != "" {
		if err := os.MkdirAll(o.out, 0o750); err != nil {
			return err
		}
	}
	var fits []fit
	for _, m := range o.models {
		f, err := o.fit(ctx, m, d, swissSettings)
		if err != nil {
			return err
		}
		if f.Checks.HeldOut == nil {
			return fmt.Errorf("%s predicted no held-out station: leave checks and hold-out-random out of --settings", m.name)
		}
		fmt.Fprintf(progress, "%s: %s; %s\n", m.name, f.chains(), seconds(f.cpu))
		fits = append(fits, f)
	}
	writeScores(stdout, fits)
	areas, err := areasOf(ctx, fits)
	if err != nil {
		return err
	}
	areas.write(stdout)
	if o.out == "" {
		return nil
	}
	fields, err := fieldsSheet(ctx, fits, d)
	if err != nil {
		return err
	}
	return errors.Join(study.SaveFigure(o.out, "latent-group-maximum", groupSheet(fits)), study.SaveFigure(o.out, "latent-fields", fields), study.SaveFigure(o.out, "latent-areas", areas.sheet()))
}

func writeScores(w io.Writer, fits []fit) {
	t := study.Table{{"Model", "CRPS (mm)", "Log score", "Group CRPS (mm)", "Group maxima in the band", "Stations missed", "Chains", "CPU time"}}
	for _, f := range fits {
		h := f.Checks.HeldOut
		var inside, missed int
		for k, v := range h.Group.Observed {
			if h.Group.Lower[k] <= v && v <= h.Group.Upper[k] {
				inside++
			}
		}
		for _, m := range h.Missed {
			if m {
				missed++
			}
		}
		t = append(t, []string{
			f.String(), fmt.Sprintf("%.3f", h.CRPS), fmt.Sprintf("%.3f", h.LogScore), fmt.Sprintf("%.2f", h.GroupCRPS),
			outOf(inside, len(h.Group.Observed)), outOf(missed, len(h.Missed)), f.chains(), seconds(f.cpu),
		})
	}
	fmt.Fprintln(w, t)
}

const panelHeight = 250

// sideBySide returns a sheet with a panel for each fit, which warns of those that did not converge.
func sideBySide(title string, fits []fit, panel func(i int) chart.Panel) chart.Sheet {
	sheet := chart.Sheet{Title: title, Columns: min(2, len(fits))}
	for i, f := range fits {
		sheet.Panels = append(sheet.Panels, panel(i))
		if f.Chains != nil && !f.converged() {
			sheet.Warning += "The chains of " + f.name + " have not converged. "
		}
	}
	return sheet
}

func bandOf(style chart.Style) chart.Style { return chart.Style{Fill: chart.Tint(style.Stroke, 0.18)} }

func groupSheet(fits []fit) chart.Sheet {
	var all []float64
	for _, f := range fits {
		all = slices.Concat(all, f.Checks.HeldOut.Group.Observed, f.Checks.HeldOut.Group.Median)
	}
	lo, hi := 0.9*slices.Min(all), 1.1*slices.Max(all)
	line, dot := chart.Curve(chart.Blue), chart.Dot(chart.Ink, 2.4)
	title := fmt.Sprintf("The yearly maximum over %d held-out stations", len(fits[0].Checks.HeldOut.Stations))
	sheet := sideBySide(title, fits, func(i int) chart.Panel {
		return chart.NewPlot(panelHeight, func(p *chart.Plot) {
			e := fits[i].Checks.HeldOut.Group
			p.Title = fits[i].String()
			p.X, p.Y = chart.Axis{Label: "Predicted (mm)", Log: true}, chart.Axis{Label: "Observed (mm)", Log: true}
			p.X.Fix(lo, hi)
			p.Y.Fix(lo, hi)
			p.Band(e.X, e.Lower, e.Upper, bandOf(line))
			p.Line(e.X, e.Median, line)
			p.Points(e.X, e.Observed, dot)
		})
	})
	sheet.Key = []chart.Entry{{Label: "Years, sorted", Style: dot}, {Label: "Prediction, with 95% of simulations", Style: line}}
	return sheet
}

// simulationFor returns the least effort, in the run's own year.
func simulationFor(f fit) hazard.Simulation {
	return hazard.Simulation{Year: f.Spec.Year, Effort: 1, Progress: func(float64) {}}
}
