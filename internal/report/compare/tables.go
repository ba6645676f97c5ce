package compare

import (
	"math"
	"slices"
	"strings"

	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// methodParts returns the summary, sampler, adjustment and kernel, each empty where the method has no such choice.
func methodParts(s spec.Spec) []string {
	parts := seq.Map([]string{s.Summary, s.Sampler, s.Adjust, s.Kernel}, func(part string) string { return strings.TrimPrefix(part, spec.Auto) })
	if parts[2] == "" {
		parts[3] = ""
	}
	return parts
}

// Tables lists the comparison's CSV files. Its return levels are for the period given.
func (c Comparison) Tables(period float64) []artifact.Export {
	return []artifact.Export{c.runs().Export(),
		artifact.LazyTable(comparedLevelsName, "Return levels", func() artifact.Table { return c.levels(period) }),
		artifact.CSV("compare-parameters.csv", "Parameters", report.SummaryHeader("run", "parameter"), func(add func(...string)) {
			for i, run := range c {
				for _, p := range run.Parameters {
					if !p.Fixed {
						add(report.SummaryRow(p.Posterior, Letter(i), dataset.SafeCell(p.Name))...)
					}
				}
			}
		}),
	}
}

// The columns of the two tables of scores, each after one that names the run and says whom it is comparable with.
var (
	clicLabels    = []string{"Run, by CLIC", "CLIC", "Above the best"}
	heldOutLabels = []string{"Run, by prediction", "CRPS", "Group CRPS", "Log score"}
)

// runs is compare-runs.csv.
func (c Comparison) runs() artifact.Table {
	t := artifact.Table{Name: "compare-runs", Title: "Runs and their scores", Columns: slices.Concat(
		artifact.Named("run", "id", "name", "dependence", "method"),
		[]artifact.Column{{Label: clicLabels[0]}, {Name: "clic", Label: clicLabels[1]}, {Name: "delta_clic", Label: clicLabels[2]}, {Name: "clic_group"}},
		[]artifact.Column{{Label: heldOutLabels[0]}, {Name: "crps", Label: heldOutLabels[1]}, {Name: "group_crps", Label: heldOutLabels[2]}, {Name: "log_score", Label: heldOutLabels[3]}, {Name: "held_out_group"}},
		artifact.Named("warnings", "summary", "sampler", "adjust", "kernel"))}
	for i, run := range c {
		t.Rows = append(t.Rows, slices.Concat(
			seq.Map([]string{Letter(i), run.ID, run.Name, run.Spec.Dependence, run.Spec.Method}, artifact.TextCell),
			c.clicCells(i), c.heldOutCells(i),
			seq.Map(append([]string{strings.Join(run.Warnings, " ")}, methodParts(run.Spec)...), artifact.TextCell)))
	}
	return t
}

func (c Comparison) clicCells(i int) []artifact.Cell {
	run, none := c[i], artifact.NumberCell(math.NaN())
	if !run.Traits().PairwiseFit {
		return []artifact.Cell{{Shown: c.Label(i), Help: phrase.Capital(run.Spec.MarginInfo().Noun) + " have no CLIC. Compare by held-out stations."}, none, none, {}}
	}
	delta, standing := c.CLIC(i)
	clic, above := artifact.NumberCell(run.CLIC), artifact.NumberCell(delta)
	clic.Written = artifact.FormatDigits(run.CLIC, 12)
	if len(standing.Peers) == 1 {
		above.Shown = none.Shown
	}
	return []artifact.Cell{{Shown: c.Label(i), Help: standing.Note}, clic, above, artifact.TextCell(Letter(standing.Peers[0]))}
}

func (c Comparison) heldOutCells(i int) []artifact.Cell {
	h, none := c[i].Checks.HeldOut, artifact.NumberCell(math.NaN())
	if h == nil {
		return []artifact.Cell{{Shown: c.Label(i), Help: "None held out. The model form can hold some out."}, none, none, none, {}}
	}
	standing := c.HeldOut(i)
	return []artifact.Cell{{Shown: c.Label(i), Help: standing.Note}, artifact.NumberCell(h.CRPS), artifact.NumberCell(h.GroupCRPS), artifact.NumberCell(h.LogScore), artifact.TextCell(Letter(standing.Peers[0]))}
}

// Scores shows compare-runs.csv as a table of CLICs and one of held-out scores, for the runs on a network.
func (c Comparison) Scores() []artifact.Table {
	all := c.runs()
	all.Rows = seq.Pick(all.Rows, slices.DeleteFunc(seq.Indices(len(c)), func(i int) bool { return !c[i].Traits().Network }))
	if len(all.Rows) == 0 {
		return nil
	}
	clic, heldOut := all.Shown(heldOutLabels...), all.Shown(clicLabels...)
	clic.Title, clic.Columns[0].Label = "CLIC", "Run"
	clic.Caption = "Lower is better, among runs whose likelihoods hold the same values and the same pairs of stations, with the same kind of margins. It judges the model, not the method."
	heldOut.Title, heldOut.Columns[0].Label = "Held-out stations", "Run"
	heldOut.Caption = "How well a run predicts stations that it did not see: each one’s values, and their yearly extreme as a group. Lower is better, among runs that hold out the same stations."
	return []artifact.Table{clic, heldOut}
}

const comparedLevelsName = "compare-levels"

// levels is compare-levels.csv: each run's table of levels at its stations, after its letter.
func (c Comparison) levels(period float64) (t artifact.Table) {
	for i, run := range c {
		own := report.GaugeLevels(run.Result, period)
		t.Columns = append(artifact.Named("run"), own.Columns...)
		for _, row := range own.Rows {
			t.Rows = append(t.Rows, append([]artifact.Cell{artifact.TextCell(Letter(i))}, row...))
		}
	}
	return t
}

// Levels shows compare-levels.csv with a column for each run, at the stations that they all fitted.
func (c Comparison) Levels(period float64) artifact.Table {
	t := artifact.Table{
		Name: comparedLevelsName, Title: "The " + plots.LevelName(period), Columns: artifact.Labelled("Station"),
		Caption: "Each run’s level with its 95% interval, at the stations that they all fitted.",
	}
	stations := c.Stations()
	t.Rows = seq.Map(stations, func(s dataset.Station) []artifact.Cell { return []artifact.Cell{artifact.StationCell(s)} })
	for i, run := range c {
		label := c.Label(i)
		if run.HasTrend() {
			label += "," + plots.InRunYear(run.Result)
		}
		t.Columns = append(t.Columns, artifact.Column{Label: label})
		own := report.GaugeLevels(run.Result, period).Shown("Station", "Return period")
		for k, station := range stations {
			cells := own.Rows[run.station(station.ID)]
			t.Rows[k] = append(t.Rows[k], artifact.Cell{Shown: cells[0].Shown + " (" + cells[1].Shown + ")", Help: cells[0].Help, Numeric: true})
		}
	}
	return t
}
