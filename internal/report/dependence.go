package report

import (
	"fmt"

	"spate/internal/analysis/overview"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
)

func pairFigure(o *overview.Overview) artifact.Figure {
	return artifact.Figure{
		Name: "pair-coefficients", Section: artifact.Dependence, Title: "Extremal coefficients against distance",
		Caption: plots.CoefficientMeaning + " Single pairs are noisy, and may stray beyond those limits: follow the means, and see at what distance they level off." + listedPairsNote(o.Data),
		Alt:     fmt.Sprintf("Scatter plot of the extremal coefficients of %s of stations against their distance.", phrase.Count(len(o.Pairs), "pair")),
		Sheet: chart.Sheet{Key: plots.PairKey, Panels: []chart.Panel{chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
			plots.PlotPairs(p, o.Data, o.Pairs, func(float64) {})
			if len(o.Pairs) == 0 {
				p.Message = "No two stations have enough years in common."
			}
		})}},
	}
}

func coefficientFigure(r *result.Result) artifact.Figure {
	f := artifact.Figure{
		Name: "extremal-coefficient", Section: artifact.Dependence, Title: "Extremal coefficient against distance",
		Caption: plots.CoefficientMeaning + " Where the model suits the data, its curve follows the dark dots.",
		Alt:     "The fitted extremal coefficient against distance, with its 95% band, over the estimates from pairs of stations.",
	}
	angles, curves := []float64{0}, []chart.Entry{{Label: plots.BandLabel(r), Style: chart.Curve(chart.Blue)}}
	if r.Directional() {
		major, minor := r.Axes()
		across := chart.Curve(chart.Orange)
		across.Dash = []float64{6, 2.5}
		angles, curves = []float64{major, minor}, []chart.Entry{
			{Label: "Along storms (" + compass(major) + ")", Style: chart.Curve(chart.Blue)},
			{Label: "Across (" + compass(minor) + ")", Style: across},
		}
		f.Caption = plots.CoefficientMeaning + " The model’s storms are ellipses, so it has one curve along them and one across. Where it suits the data, the dark dots lie between the two."
		f.Sheet.Notes = []string{plots.BandLabel(r) + " in each direction."}
	}
	if r.Spec.Independent() {
		f.Caption = plots.CoefficientMeaning + " This model has 2 at every distance. Dark dots below that show the dependence that it leaves out."
		curves[0].Label = "Independence"
	}
	f.Caption += listedPairsNote(r.Data)
	f.Sheet.Key = append(curves, plots.PairKey...)
	f.Sheet.Panels = []chart.Panel{chart.NewPlot(plots.CurveHeight, func(p *chart.Plot) {
		plots.PlotPairs(p, r.Data, r.Pairs(), func(reach float64) {
			for i, angle := range angles {
				plots.PlotCurve(p, plots.CurveDistances(reach), plots.CoefficientAlong(r, angle), curves[i].Style)
			}
		})
	})}
	return f
}

func correlationFigure(r *result.Result) artifact.Figure {
	style := chart.Curve(chart.Blue)
	return artifact.Figure{
		Name: correlationName, Section: artifact.Dependence,
		Title:   spec.FieldNamed("correlation").LabelOf(r.Spec.Correlation) + " correlation function",
		Caption: "How alike one storm is at two places, against their distance. The data often fix this curve better than they fix the range and the smoothness, which can offset each other.",
		Alt:     "The fitted correlation against distance, with its 95% band.",
		Sheet: chart.Sheet{
			Key: []chart.Entry{{Label: plots.BandLabel(r), Style: style}},
			Panels: []chart.Panel{chart.NewPlot(plots.CurveHeight-40, func(p *chart.Plot) {
				reach := plots.NetworkReach(r.Data)
				p.X, p.Y = plots.DistanceAxis(r.Data, reach), chart.Axis{Label: "Correlation"}
				p.Y.Fix(0, 1.02)
				plots.PlotCurve(p, plots.CurveDistances(reach), r.Correlation, style)
			})},
		},
	}
}
