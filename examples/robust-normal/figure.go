package main

import (
	"slices"

	"spate/internal/abc"
	"spate/internal/report/chart"
	"spate/internal/study"
)

var (
	// The styles follow normalRules and equicorrelatedRules, so γ = 1.25 has one style in both.
	normalStyles         = []chart.Style{chart.Curve(chart.Blue), chart.Curve(chart.Orange)}
	equicorrelatedStyles = []chart.Style{chart.Curve(chart.Sky), normalStyles[0], chart.Dashed(chart.Blue), chart.Dashed(chart.Ink)}
	fullStyle            = chart.Curve(chart.Slate)
)

// figure joins the paper's figure 2 to the left half of its figure 1, clean and with one bad value.
func figure(single, many []outcome) chart.Sheet {
	sheet := chart.Sheet{
		Title: "Robust ABC for the normal and equicorrelated normal models", Columns: 2,
		Key:   []chart.Entry{{Label: "Full likelihood", Style: chart.Style{Fill: study.ExactStyle.Fill, Stroke: fullStyle.Stroke, Width: fullStyle.Width}}, study.LineKey(normalRules[1].name, normalStyles[1])},
		Notes: []string{"One simulated data set for each model, with μ = 0, σ = 1 and ρ = 0.5."},
	}
	for i, r := range equicorrelatedRules() {
		sheet.Key = append(sheet.Key, study.LineKey(r.name, equicorrelatedStyles[i]))
	}
	clean := single[slices.IndexFunc(single, func(o outcome) bool { return o.c == 0 })]
	contaminated := many[len(many)-1]
	sheet.Panels = []chart.Panel{
		densities("Normal, clean", "μ", clean, 0, normalStyles), densities("Normal, clean", "σ", clean, 1, normalStyles),
		means("Posterior mean of μ", single, 0), means("Posterior mean of σ", single, 1),
		densities("Equicorrelated, clean", "ρ", many[0], 0, equicorrelatedStyles),
		densities("Equicorrelated, "+contaminated.String(), "ρ", contaminated, 0, equicorrelatedStyles),
	}
	return sheet
}

func densities(title, label string, o outcome, k int, styles []chart.Style) chart.Panel {
	return chart.NewPlot(160, func(p *chart.Plot) {
		p.Title, p.X.Label, p.Y.Bare = title, label, true
		x, y := o.full.Density(k)
		study.Shade(p, x, y)
		p.Line(x, y, fullStyle)
		for i, posterior := range o.robust {
			x, y := study.Density(posterior.Sample, k)
			p.Line(x, y, styles[i])
		}
	})
}

func means(title string, outcomes []outcome, k int) chart.Panel {
	return chart.NewPlot(160, func(p *chart.Plot) {
		p.Title, p.X.Label = title, "Added to one value"
		line := func(sample func(outcome) abc.Sample, style chart.Style) {
			var x, y []float64
			for _, o := range outcomes {
				mean, _ := study.Marginal(sample(o), k).MeanSD()
				x, y = append(x, o.c), append(y, mean)
			}
			p.Line(x, y, style)
		}
		line(func(o outcome) abc.Sample { return o.full.Sample }, fullStyle)
		for i, style := range normalStyles {
			line(func(o outcome) abc.Sample { return o.robust[i].Sample }, style)
		}
	})
}
