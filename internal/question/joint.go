package question

import (
	"context"
	"fmt"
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

var joint = Question{
	Name: "joint", Title: "How likely are many places at once?",
	Help: "The chance that at least one, some or all of the chosen stations pass their thresholds in the same year.",
	Fields: []Field{
		{Name: "stations", Label: "Stations", Kind: Stations, Help: "By default those that have thresholds, or else all."},
		{Name: "period", Label: "Return period", Kind: Number, Default: "100", Help: "In years. Each station’s threshold is its own level of this period, unless it is given one."},
		{Name: "at-least", Label: "At least this many", Kind: Number, Help: "A count of stations to put into words. The table has every count."},
		{Name: "given", Label: "Given an exceedance at", Kind: Station, Help: "Adds each station’s chance in a year in which this one passes its threshold. By default the first."},
		{Name: "thresholds", Label: "Thresholds", Kind: Lines, Advanced: true, Help: "A station and a value on each line, such as 7,85.5. The station is then among those chosen."},
		trendYearField, effortField,
	},
	Available: needsNetwork,
	Ask:       askJoint,
}

// jointThresholds returns the stations, their thresholds, and the place among them of the one that is given.
func jointThresholds(r *result.Result, in Input) (stations []int, thresholds []hazard.Threshold, given int, err error) {
	if stations, err = chosenStations(r.Data, in); err != nil {
		return nil, nil, 0, err
	}
	period, err := numberWithin("period", in.Get("period"), 1.01, 1e6)
	if err != nil {
		return nil, nil, 0, err
	}
	include := func(field, id string) (int, error) {
		s, err := knownStation(r.Data, field, id)
		if err == nil && !slices.Contains(stations, s) {
			stations = append(stations, s)
		}
		return s, err
	}
	values := map[int]float64{}
	for line := range strings.Lines(in.Get("thresholds")) {
		if line = strings.TrimSpace(line); line == "" {
			continue
		}
		cut := strings.LastIndexAny(line, ",;=\t ")
		if cut < 0 {
			return nil, nil, 0, fault.Inputf("thresholds", "thresholds: %q needs a station and a value, such as %s,85.5.", line, r.Data.Stations[0].ID)
		}
		s, err := include("thresholds", strings.TrimRight(line[:cut], ",;=\t "))
		if err != nil {
			return nil, nil, 0, err
		}
		if _, twice := values[s]; twice {
			return nil, nil, 0, fault.Inputf("thresholds", "thresholds: station %s has two. Keep one.", r.Data.Stations[s].ID)
		}
		if values[s], err = numberWithin("thresholds", line[cut+1:], -1e15, 1e15); err != nil {
			return nil, nil, 0, err
		}
	}
	if stations == nil {
		stations = everyStation(r.Data)
	}
	if id := in.Get("given"); id != "" {
		s, err := include("given", id)
		if err != nil {
			return nil, nil, 0, err
		}
		given = slices.Index(stations, s)
	}
	for _, s := range stations {
		if value, ok := values[s]; ok {
			thresholds = append(thresholds, hazard.Threshold{Value: value})
		} else {
			thresholds = append(thresholds, hazard.Threshold{Period: period})
		}
	}
	return stations, thresholds, given, nil
}

func askJoint(ctx context.Context, r *result.Result, in Input, progress func(float64)) (*Answer, error) {
	s := newSimulation(r, in, progress)
	stations, thresholds, given, err := jointThresholds(r, in)
	if err != nil {
		return nil, err
	}
	n := len(stations)
	counts := []int{1, n}
	if k := s.whole("at-least", 1, n, 0); k > 0 {
		counts = []int{k, 1, n}
	}
	if s.err != nil {
		return nil, s.err
	}
	places, err := hazard.StationPlaces(r, stations, s.Year)
	if err != nil {
		return nil, err
	}
	j, err := hazard.JointChances(ctx, r, s.Simulation, places, thresholds)
	if err != nil {
		return nil, err
	}
	byValue := slices.ContainsFunc(thresholds, func(t hazard.Threshold) bool { return t.Period == 0 })
	level := phrase.Exact(thresholds[0].Period) + "-year level"
	if byValue {
		level = "threshold"
		s.warnAtSite(r, n)
	}
	for i, k := range counts {
		if !slices.Contains(counts[:i], k) {
			s.sayf("%s", jointWords(j, k, fmt.Sprintf("the %s is %s", level, plots.TailOf(r.Data).Passed), s.when))
		}
	}
	if n > 1 {
		s.sayf("“The same year” need not be the same storm: annual extremes do not say whether two stations had theirs on one day. The chance of one event that reaches them all can only be smaller.")
		s.answer.Figures = []artifact.Figure{answer.JointFigure(r, j, s.when)}
	}
	if !byValue {
		s.sayf("Each station’s level is taken as known, so the intervals show only the uncertainty of the dependence. For a structure built to a fixed value, give that as its threshold.")
	}
	if j.Draws > 0 {
		s.sayf("These chances rest on %d years, simulated with the rare storms favoured, under each of %d draws of the parameters.", j.Years, j.Draws)
	} else {
		s.sayf("These chances are in closed form, with no simulation.")
	}
	if slices.ContainsFunc(j.Alone, func(e hazard.Estimate) bool { return e.Lower == 0 }) {
		s.warnf("Some draws of the parameters put a threshold beyond the limit of its station’s distribution, and so give a chance of 0. A record tells little about that limit: do not read it as impossible.")
	}
	chances, possible := hazard.Given(r, places, thresholds, given)
	if !possible || n == 1 {
		chances = nil
	}
	if !possible && n > 1 {
		s.warnf("There are no chances given an exceedance at station %s, since some draws make that impossible. Give it a less extreme threshold.", r.Data.Stations[stations[given]].ID)
	}
	s.answer.Tables = []artifact.Table{jointTable(j), jointStations(r, stations, places, thresholds, j, given, chances)}
	return s.answer, nil
}

func jointWords(j *hazard.Joint, k int, event, when string) string {
	n, where := len(j.Independent), ""
	switch {
	case n == 1:
		return fmt.Sprintf("The yearly chance%s that %s at this station is %s.", when, event, estimateWords(j.Alone[0]))
	case k == 2 && n == 2:
		where = "both stations in the same year"
	case k == n:
		where = fmt.Sprintf("all %d stations in the same year", n)
	case k == 1:
		where = fmt.Sprintf("one or more of the %d stations", n)
	default:
		where = fmt.Sprintf("%d or more of the %d stations in the same year", k, n)
	}
	text := fmt.Sprintf("The yearly chance%s that %s at %s is ", when, event, where)
	if resolved := len(j.AtLeast); k > resolved {
		text += fmt.Sprintf("too small for this simulation to resolve. It is below %s, the upper end for %d or more; more effort may resolve it.", phrase.Number(j.AtLeast[resolved-1].Upper), resolved)
	} else if e := j.AtLeast[k-1]; e.Median > 1e-9 && e.Median < 0.5 {
		text += fmt.Sprintf("%s, or about 1 year in %s.", estimateWords(e), phrase.Number(rounded(1/e.Median, 2)))
	} else {
		text += estimateWords(e) + "."
	}
	return text + fmt.Sprintf(" Independent stations would give %s.", independentCells(j, k)[1].Shown)
}

// independentCells does not let a product that is too small for the computer pass as 0.
func independentCells(j *hazard.Joint, k int) []artifact.Cell {
	cells, possible := estimateCells(j.Independent[k-1])[:3], 0
	for _, e := range j.Alone {
		if e.Median > 0 {
			possible++
		}
	}
	if j.Independent[k-1].Median < 1e-300 && possible >= k {
		return slices.Repeat([]artifact.Cell{{Shown: "below 1e−300", Numeric: true}}, 3)
	}
	return cells
}

func jointTable(j *hazard.Joint) artifact.Table {
	t := artifact.Table{
		Name: "joint-chances", Title: "The yearly chance of at least so many stations", Caption: estimateCaption,
		Columns: slices.Concat([]artifact.Column{{Name: "at_least", Label: "At least"}}, estimateColumns("", "Chance"), []artifact.Column{{Name: "unresolved_below"}}, medianColumns("independent_", "If independent")[:3]),
	}
	for k := range j.Independent {
		var cells []artifact.Cell
		if k < len(j.AtLeast) {
			cells = append(estimateCells(j.AtLeast[k]), artifact.Cell{})
		} else {
			bound := artifact.NumberCell(j.AtLeast[len(j.AtLeast)-1].Upper)
			cells = []artifact.Cell{{}, {Shown: "below " + bound.Shown, Numeric: true}, {}, {}, bound}
		}
		t.Rows = append(t.Rows, slices.Concat([]artifact.Cell{artifact.ExactCell(float64(k + 1))}, cells, independentCells(j, k+1)))
	}
	return t
}

func jointStations(r *result.Result, stations []int, p hazard.Places, thresholds []hazard.Threshold, j *hazard.Joint, given int, chances []hazard.Estimate) artifact.Table {
	t := artifact.Table{
		Name: "joint-stations", Title: "Each station", Caption: "A threshold that is a return level is shown at its median.",
		Columns: slices.Concat([]artifact.Column{{Name: "station", Label: "Station"}, {Name: "period"}, {Name: "threshold", Label: plots.WithUnit("Threshold", r.Data)}}, estimateColumns("", "Chance in any year")[:3]),
	}
	id := r.Data.Stations[stations[given]].ID
	if chances != nil {
		t.Title += ", in any year and given an exceedance at " + id
		t.Caption += " Under independence the two chances would be equal. Both are in closed form."
		t.Columns = slices.Concat(t.Columns, []artifact.Column{{Name: "given"}}, estimateColumns("given_", "Chance given "+id)[:3])
	}
	for i, s := range stations {
		row := []artifact.Cell{artifact.TextCell(r.Data.Stations[s].ID), {}, artifact.ExactCell(thresholds[i].Value)}
		if period := thresholds[i].Period; period > 0 {
			row[1], row[2] = artifact.ExactCell(period), artifact.NumberCell(p.Margins[i].Summary(result.Quantity{Kind: result.Level, Period: period}).Median)
		}
		row = append(row, estimateCells(j.Alone[i])[:3]...)
		if chances != nil {
			row = slices.Concat(row, []artifact.Cell{artifact.TextCell(id)}, estimateCells(chances[i])[:3])
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}
