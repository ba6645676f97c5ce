package compare

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/choose"
	"spate/internal/analysis/spec"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// RankingTable is suggestions.csv. Its column "flags" makes "webapp fit" fit that row's model.
func RankingTable(r *choose.Ranking) artifact.Export {
	model := []string{"dependence", "loc", "scale", "shape", "loc-link", "scale-link"}
	header := slices.Concat([]string{"rank"}, model, []string{"parameters", "pairwise_loglik", "clic", "delta_clic", "delta_se", "converged", "note", "flags"})
	for i := range header {
		header[i] = strings.ReplaceAll(header[i], "-", "_")
	}
	return artifact.CSV("suggestions.csv", "Suggested models", header, func(add func(...string)) {
		for i, s := range r.Rows {
			values := s.Spec.Values()
			var flags []string
			for _, name := range slices.Concat(model, choose.SuggestFields) {
				for _, v := range values[name] {
					if name != "threads" && (slices.Contains(model, name) || v != spec.FieldNamed(name).Default) {
						flags = append(flags, "--"+name+" "+phrase.ShellQuote(v))
					}
				}
			}
			add(slices.Concat([]string{strconv.Itoa(i + 1)}, seq.Map(model, values.Get), []string{
				strconv.Itoa(s.Parameters), artifact.FormatDigits(s.PairwiseLogLik, 12), artifact.FormatDigits(s.CLIC, 12), artifact.FormatNumber(s.Delta), artifact.FormatNumber(s.DeltaErr),
				strconv.FormatBool(s.Converged), s.Doubt, strings.Join(flags, " "),
			})...)
		}
	})
}

// Share formats a probability that comes from simulation, and so is never quite 0 or 1.
func Share(p float64) string {
	if p > 0.99 {
		return "over 99%"
	}
	return phrase.Percent(p)
}

// FamilyWarning says that the data are like no simulation, or is empty.
func FamilyWarning(c *choose.FamilyChoice) string {
	if !c.Outside {
		return ""
	}
	return "The data lie outside the simulations from every model, so none may suit them and these probabilities are a guess. Go by each run’s checks instead."
}

// FamilyWords names the likeliest family, and says how often such a verdict is right.
func FamilyWords(c *choose.FamilyChoice) string {
	best, picked := floats.MaxIdx(c.Probabilities), 0
	for _, row := range c.Confusion {
		picked += row[best]
	}
	text := fmt.Sprintf("The %s model is the likeliest, at %s.", plots.ModelName(c.Families[best]), Share(c.Probabilities[best]))
	if c.Probabilities[best] < 0.75 {
		text = fmt.Sprintf("The data do not settle which model made them: %s leads, at only %s.", plots.ModelName(c.Families[best]), Share(c.Probabilities[best]))
	}
	if picked > 0 {
		text += fmt.Sprintf(" On simulated data like these, that verdict was right %s times in %s.", phrase.Integer(c.Confusion[best][best]), phrase.Integer(picked))
	}
	return text
}

// FamilyFigure draws the probabilities.
func FamilyFigure(c *choose.FamilyChoice) artifact.Figure {
	return artifact.Figure{
		Name: "families", Section: artifact.Dependence, Title: "Probability of each dependence model",
		Caption: "The models start equally likely, and only the ranks of the data are used, so the order can differ from that by CLIC. The likeliest of these can still fit badly.",
		Alt:     "Bars of the models’ probabilities. " + FamilyWords(c),
		Sheet: chart.Sheet{Warning: FamilyWarning(c), Panels: []chart.Panel{chart.NewPlot(60+40*float64(len(c.Families)), func(p *chart.Plot) {
			p.X, p.Y = chart.Axis{Label: "Probability"}, chart.Axis{Rows: true}
			p.X.Fix(0, 1)
			p.Y.Fix(0.4-float64(len(c.Families)), 0.6)
			for i, name := range c.Families {
				y := -float64(i)
				p.Y.Ticks = append(p.Y.Ticks, chart.Tick{Value: y, Label: plots.ModelName(name)})
				p.Bar(0, c.Probabilities[i], y-0.3, y+0.3, chart.Style{Fill: chart.Blue})
			}
		})}},
	}
}

// FamilyTable is families.csv: each family's probability, and its row of the confusion matrix as counts.
func FamilyTable(c *choose.FamilyChoice) artifact.Table {
	t := artifact.Table{
		Name: "families", Title: "How far they can be told apart",
		Caption: "Of " + phrase.Integer(c.Simulations) + " data sets simulated at these stations, with these gaps, those nearest to yours were judged in the same way. Each row counts what one model’s data were taken for. Small counts mean that it seldom makes data like yours.",
		Columns: append([]artifact.Column{{Name: "dependence", Label: "Made by"}}, artifact.Named("probability", "outside")...),
	}
	for i, name := range c.Families {
		t.Columns = append(t.Columns, artifact.Column{Name: "taken_for_" + name, Label: plots.ModelName(name)})
		row := []artifact.Cell{
			{Shown: plots.ModelName(name), Written: name, Help: "Probability " + Share(c.Probabilities[i])},
			{Written: artifact.FormatDigits(c.Probabilities[i], 3)}, {Written: strconv.FormatBool(c.Outside)},
		}
		for _, n := range c.Confusion[i] {
			row = append(row, artifact.Cell{Shown: phrase.Integer(n), Written: strconv.Itoa(n), Numeric: true})
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
