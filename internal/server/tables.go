package server

import (
	"slices"
	"strconv"
	"strings"
	"time"

	"spate/internal/analysis"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report"
	"spate/web/templates"
)

func numbers(values ...float64) []string {
	cells := make([]string, len(values))
	for i, x := range values {
		cells[i] = phrase.Number(x)
	}
	return cells
}

// withInterval returns the cells for a median and its 95% interval.
func withInterval(s analysis.Summary) []string {
	return []string{phrase.Number(s.Median), phrase.Number(s.Lower) + "\u00a0to " + phrase.Number(s.Upper)}
}

func stationRow(s dataset.Station, cells ...string) templates.Row {
	row := templates.Row{Label: s.ID, Cells: cells}
	if s.Name != s.ID {
		row.Help = s.Name
	}
	return row
}

// settings lists the main choices of a spec.
func settings(spec analysis.Spec) []templates.Fact {
	var facts []templates.Fact
	values := spec.Values()
	for _, name := range []string{"dependence", "margins", "method", "seed"} {
		field := analysis.FieldNamed(name)
		fact := templates.Fact{Label: field.Label, Value: field.LabelOf(values.Get(name))}
		if name == "method" {
			fact.Value = spec.MethodName()
		}
		facts = append(facts, fact)
	}
	if len(spec.Extend) > 0 {
		var counts []string
		for _, n := range spec.Extend {
			counts = append(counts, phrase.Integer(n))
		}
		facts = append(facts, templates.Fact{Label: analysis.FieldNamed("extend").Label, Value: strings.Join(counts, " + ")})
	}
	return facts
}

func runFacts(r *analysis.Result) []templates.Fact {
	facts := settings(r.Spec)
	add := func(label, value string) { facts = append(facts, templates.Fact{Label: label, Value: value}) }
	if r.Simulations > 0 || r.Chains != nil {
		add("Effective sample size", phrase.Integer(int(r.ESS)))
	}
	if r.Chains != nil {
		rHat, _ := r.Chains.Worst()
		add("Highest R-hat", strconv.FormatFloat(rHat, 'f', 3, 64))
	}
	if r.Simulations > 0 {
		add("Simulations", phrase.Integer(r.Simulations))
		add("Time simulating", templates.Duration(time.Duration(r.SimulationSeconds*float64(time.Second))))
	}
	if r.HasPairwiseFit() {
		add("CLIC", phrase.Number(r.CLIC))
	}
	return facts
}

func parameterTable(r *analysis.Result, at place) templates.Table {
	t := templates.Table{
		Title:   "Parameters",
		Help:    "The posterior of each parameter. Beside it is the quick pairwise likelihood estimate, as a cross-check: it should usually lie within the interval.",
		Columns: []string{"Parameter", "Median", "95% interval", "Mean", "SD", "Pairwise estimate", "Its standard error"},
		File:    at.file("summary.csv"),
	}
	if r.Spec.Method == analysis.ABCRobust {
		t.Help = "The posterior of each parameter. The pairwise likelihood estimate beside it leaves out only the wildest readings, so other doubtful ones may take it outside the interval."
	}
	if r.Latent != nil {
		t.Help, t.Columns = "The posterior of each parameter. The coefficients give the response surfaces, from which the latent fields let each place stray. The file station-gev.csv has each station’s own parameters.", t.Columns[:5]
	}
	pairwise := r.Spec.Method == analysis.Pairwise
	if pairwise {
		t.Help = "The maximum pairwise likelihood estimates. Their standard errors allow for the dependence between stations."
		t.Columns = []string{"Parameter", "Estimate", "95% interval", "Standard error"}
	}
	for _, p := range r.Parameters {
		row := templates.Row{Label: p.Name, Help: p.Meaning, Cells: withInterval(p.Posterior)}
		switch {
		case p.Fixed:
			row.Cells, row.Note = numbers(p.Estimate), "Fixed at this value"
		case pairwise:
			row.Cells = append(row.Cells, phrase.Number(p.StdErr))
		case r.Latent != nil:
			row.Cells = append(row.Cells, numbers(p.Posterior.Mean, p.Posterior.SD)...)
		default:
			row.Cells = append(row.Cells, numbers(p.Posterior.Mean, p.Posterior.SD, p.Estimate, p.StdErr)...)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// candidateTable has no rows unless there was a choice of models.
func candidateTable(r *analysis.Result, at place) templates.Table {
	if len(r.Candidates) < 2 {
		return templates.Table{}
	}
	t := templates.Table{
		Title:   "Models tried",
		Help:    "CLIC weighs a model’s fit against its complexity, and the lowest wins. The best of these can still fit badly: see Dependence.",
		Columns: []string{"Model", "CLIC", "Above the best", "Pairwise log-likelihood"},
		File:    at.file("run.json"),
	}
	if r.Latent != nil {
		t.Help += " They were tried with each station at its own margins, before the latent fields were fitted."
	}
	for _, c := range r.Candidates {
		t.Rows = append(t.Rows, templates.Row{
			Label: labelOf("dependence", c.Dependence),
			Cells: numbers(c.CLIC, c.CLIC-r.Candidates[0].CLIC, c.PairwiseLogLik),
		})
	}
	return t
}

// levelTable starts a table of return levels.
func levelTable(s shown, title, help, key string) templates.Table {
	if s.result.HasTrend() {
		title += " in " + strconv.Itoa(s.result.Spec.Year)
	}
	return templates.Table{Title: title, Help: help, Columns: []string{key, "Level", "95% interval"}, File: s.at.page("/" + levelsName)}
}

func (s shown) level(station int, period float64) []string {
	return withInterval(s.result.AtStation(station, analysis.Quantity{Kind: analysis.Level, Period: period}))
}

func stationLevels(s shown) templates.Table {
	stations := s.result.Data.Stations
	i := slices.IndexFunc(stations, func(station dataset.Station) bool { return station.ID == s.view.Station })
	t := levelTable(s, "Levels at "+templates.StationLabel(stations[i]), "The T-year level has a chance of 1 in T of being "+report.SenseOf(s.result.Data).Passed+" in any one year.", "Return period")
	for _, period := range withPeriod(s.result, s.view.Period) {
		t.Rows = append(t.Rows, templates.Row{Label: phrase.Exact(period) + " years", Cells: s.level(i, period)})
	}
	return t
}

func networkLevels(s shown) templates.Table {
	t := levelTable(s, "The "+phrase.Exact(s.view.Period)+"-year level at every station",
		"Where a record goes well beyond its level, look at that station’s curve: the model may miss it. The download has the levels for all the run’s return periods.", "Station")
	sense := report.SenseOf(s.result.Data)
	t.Columns = append(t.Columns, "Record’s "+sense.Most, "Years")
	for i, station := range s.result.Data.Stations {
		_, record := s.result.Data.Record(i)
		cells := append(s.level(i, s.view.Period), phrase.Number(sense.Rarest(record)), strconv.Itoa(len(record)))
		t.Rows = append(t.Rows, stationRow(station, cells...))
	}
	return t
}

// withPeriod returns, in order, the run's return periods and the one that the reader chose.
func withPeriod(r *analysis.Result, period float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(append([]float64{period}, r.Spec.Periods...))))
}
