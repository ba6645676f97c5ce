package question

import (
	"context"
	"slices"
	"strings"

	"spate/internal/analysis/hazard"
	"spate/internal/analysis/result"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/report/answer"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
)

var losses = Question{
	Name: "losses", Title: "What could a year cost?",
	Help: "The mean, value at risk and expected shortfall of the year’s total payment over several stations.",
	Fields: []Field{
		{Name: "table", Label: "Loss table", Kind: File, Help: "Columns station, threshold, payment and cap. Each line pays so much for each unit beyond the threshold, up to the cap. An empty cap is none."},
		{Name: "periods", Label: "Return periods", Help: "In years, separated by commas: 100 gives the value at risk at 99%. By default the run’s."},
		trendYearField, effortField,
	},
	Available: needsNetwork,
	Ask:       askLosses,
}

func askLosses(ctx context.Context, r *result.Result, in Input, progress func(float64)) (*Answer, error) {
	s := newSimulation(r, in, progress)
	periods := s.periods(r, 1e6, 30)
	if s.err != nil {
		return nil, s.err
	}
	file, ok := in.Files["table"]
	if !ok {
		return nil, fault.Inputf("table", "table: give a file with the columns station, threshold, payment and cap, and lines such as %s,60,1000,50000.", r.Data.Stations[0].ID)
	}
	stations, policy, err := readCovers(r.Data, file)
	if err != nil {
		return nil, err
	}
	places, err := hazard.StationPlaces(r, stations, s.Year)
	if err != nil {
		return nil, err
	}
	l, err := hazard.TotalLosses(ctx, r, s.Simulation, places, policy, curvePeriods(periods))
	if err != nil {
		return nil, err
	}
	period := headline(periods)
	t := slices.Index(l.Periods, period)
	s.sayf("The mean of the year’s total%s is %s. In 1 year in %s the total passes %s: that is the value at risk. In those years it averages %s: the expected shortfall.",
		s.when, estimateWords(l.Mean), phrase.Exact(period), estimateWords(l.Dependent.AtRisk[t]), estimateWords(l.Dependent.Shortfall[t]))
	s.sayf("Independent stations would give the same mean, a value at risk of %s and an expected shortfall of %s.", estimateWords(l.Independent.AtRisk[t]), estimateWords(l.Independent.Shortfall[t]))
	s.sayf("Each line of the table pays once a year, for each unit by which the threshold is %s by the annual %s. The total is the year’s, and need not come from one storm. The mean is an integral; the rest comes from %d years, simulated with the severe ones favoured, under each of %d draws of the parameters.",
		plots.TailOf(r.Data).Passed, plots.TailOf(r.Data).Extreme, l.Years, l.Draws)
	if l.Infinite > 0 {
		var ids []string
		for _, i := range l.Unbounded[:min(8, len(l.Unbounded))] {
			ids = append(ids, r.Data.Stations[stations[i]].ID)
		}
		if len(ids) < len(l.Unbounded) {
			ids = append(ids, "others")
		}
		s.warnf("The mean and the expected shortfall are infinite with a probability of %s%%: that much of the weight is on a shape of 1 or more where there is no cap (stations: %s). Averaged over the parameters, both are then infinite. Give those lines a cap, or rely on the value at risk.",
			phrase.Number(100*l.Infinite), strings.Join(ids, ", "))
	}
	s.warnAtSite(r, len(stations))
	tail := func(name, title string, dependent, independent []hazard.Estimate) artifact.Table {
		table := artifact.Table{Name: name, Title: title, Caption: estimateCaption,
			Columns: slices.Concat([]artifact.Column{{Name: "period", Label: "Return period"}}, estimateColumns("", "Fitted model"), estimateColumns("independent_", "If independent"))}
		for _, period := range periods {
			t := slices.Index(l.Periods, period)
			table.Rows = append(table.Rows, slices.Concat([]artifact.Cell{artifact.ExactCell(period)}, estimateCells(dependent[t]), estimateCells(independent[t])))
		}
		return table
	}
	means := artifact.Table{Name: "mean-losses", Title: "The mean payment in a year", Caption: "The first row is the total. Medians need not add up.",
		Columns: append([]artifact.Column{{Name: "station", Label: "Station"}}, estimateColumns("", "Mean payment")[:3]...),
		Rows:    [][]artifact.Cell{append([]artifact.Cell{{Shown: "All"}}, estimateCells(l.Mean)[:3]...)}}
	for i, station := range stations {
		means.Rows = append(means.Rows, append([]artifact.Cell{artifact.TextCell(r.Data.Stations[station].ID)}, estimateCells(l.Means[i])[:3]...))
	}
	s.answer.Figures = []artifact.Figure{answer.LossFigure(r, l, s.when)}
	s.answer.Tables = []artifact.Table{
		tail("value-at-risk", "Value at risk", l.Dependent.AtRisk, l.Independent.AtRisk),
		tail("expected-shortfall", "Expected shortfall", l.Dependent.Shortfall, l.Independent.Shortfall), means,
	}
	return s.answer, nil
}
