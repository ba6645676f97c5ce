package report

import (
	"fmt"
	"image/color"
	"slices"
	"strconv"

	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
)

const chainsFile = "chains.csv"

func traceStyle(chain int) chart.Style {
	colours := []color.NRGBA{chart.Grey, chart.Ink, chart.Orange, chart.Blue}
	return chart.Style{Stroke: chart.Tint(colours[chain%len(colours)], 0.8), Width: 0.7}
}

func tracesFigure(r *result.Result) artifact.Figure {
	c := r.Chains
	traced := slices.DeleteFunc(slices.Clone(c.Quantities), func(q result.ChainQuantity) bool { return q.Traces == nil })
	f := artifact.Figure{
		Title: "The paths of the chains",
		Caption: "Chains that have converged overlap in one level band. One that drifts, sticks or keeps to itself has not. " +
			"R-hat compares them and should be under 1.05; the size is how many independent draws they are worth.",
		Alt:   "Traces of the Markov chains of " + phrase.Count(len(traced), "parameter") + ", after the warm-up.",
		Sheet: chart.Sheet{Columns: min(2, len(traced))},
	}
	shown := len(traced[0].Traces)
	for chain := range shown {
		style := traceStyle(chain)
		style.Width = 2
		f.Sheet.Key = append(f.Sheet.Key, chart.Entry{Label: "Chain " + strconv.Itoa(chain+1), Style: style})
	}
	if shown < c.Count {
		f.Caption += fmt.Sprintf(" Of the %d chains, all of which count in those numbers, the first %d are drawn.", c.Count, shown)
	}
	if len(traced) < len(c.Quantities) {
		f.Caption += fmt.Sprintf(" These are the %d of %s with the highest R-hat; %s has them all.", len(traced), phrase.Integer(len(c.Quantities)), chainsFile)
	}
	for _, q := range traced {
		f.Sheet.Panels = append(f.Sheet.Panels, chart.NewPlot(135, func(p *chart.Plot) {
			if p.Title = plots.ParameterLabel(r, q.Name); q.Disagrees() {
				p.Title += " (not converged)"
			}
			p.Subtitle = fmt.Sprintf("R-hat %.3f, size %s", q.RHat, phrase.Integer(int(q.ESS)))
			p.X.Label, p.Y.Log = "Step", q.Positive
			for chain, trace := range q.Traces {
				steps := make([]float64, len(trace))
				for i := range steps {
					steps[i] = float64(i * c.Stride)
				}
				p.Line(steps, trace, traceStyle(chain))
			}
			p.X.Fix(0, float64(c.Steps))
		}))
	}
	return f
}

func chainsTable(c *result.Chains) artifact.Export {
	return artifact.CSV(chainsFile, "Convergence of the chains", []string{"parameter", "rhat", "ess", "chains", "steps"}, func(add func(...string)) {
		for _, q := range c.Quantities {
			add(dataset.SafeCell(q.Name), artifact.FormatNumber(q.RHat), artifact.FormatNumber(q.ESS), strconv.Itoa(c.Count), strconv.Itoa(c.Steps))
		}
	})
}
