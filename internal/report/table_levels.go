package report

import (
	"fmt"
	"math"
	"slices"

	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

const levelsName = "return-levels"

// levelPlace is a station or an ungauged point in a table of levels.
type levelPlace struct {
	name artifact.Cell
	// level is nil at a point that has no distribution, of which the run's warnings tell.
	level func(result.Quantity) result.Summary
	// doubt is shown under each level.
	doubt string
}

// MissedMark returns the words that mark a level at station s, where the checks found the margins to be off there, or else "".
func MissedMark(r *result.Result, s int) string {
	if r.Missed(s) {
		return "missed by the fit"
	}
	return ""
}

func stationPlace(r *result.Result, s int) levelPlace {
	return levelPlace{artifact.StationCell(r.Data.Stations[s]), func(q result.Quantity) result.Summary { return r.AtStation(s, q) }, MissedMark(r, s)}
}

func everyStation(r *result.Result) []levelPlace {
	return seq.Map(seq.Indices(len(r.Data.Stations)), func(s int) levelPlace { return stationPlace(r, s) })
}

// everyPlace lists the run's stations, and then its ungauged points.
func everyPlace(r *result.Result) []levelPlace {
	places := everyStation(r)
	for i, p := range r.Spec.Points {
		place := levelPlace{name: artifact.TextCell(p.ID)}
		place.name.Help = "ungauged"
		if margins, err := r.Margins(r.Spec.Points[i:i+1], r.Spec.Year); err == nil {
			place.level = margins[0].Summary
		} else {
			place.doubt = "no distribution"
		}
		places = append(places, place)
	}
	return places
}

// levels is the one table of return levels, with a row for each period of each place. The others are views of it.
func levels(places []levelPlace, periods []float64) artifact.Table {
	t := artifact.Table{Name: levelsName, Columns: slices.Concat(
		[]artifact.Column{{Name: "station", Label: "Station"}, {Name: "period", Label: "Return period"}}, artifact.Named(SummaryHeader()...), artifact.Labelled("Level", "95% interval"))}
	for _, place := range places {
		for _, period := range periods {
			nan := math.NaN()
			s, interval := result.Summary{Mean: nan, SD: nan, Lower: nan, Median: nan, Upper: nan}, artifact.NumberCell(nan)
			if place.level != nil {
				s = place.level(result.Quantity{Kind: result.Level, Period: period})
				interval = artifact.IntervalCell(s.Lower, s.Upper)
			}
			level := artifact.NumberCell(s.Median)
			level.Help = place.doubt
			years := artifact.Cell{Shown: phrase.Exact(period) + " years", Written: phrase.Exact(period)}
			t.Rows = append(t.Rows, slices.Concat([]artifact.Cell{place.name, years}, summaryCells(s), []artifact.Cell{level, interval}))
		}
	}
	return t
}

func levelsExport(r *result.Result) artifact.Export {
	return artifact.LazyTable(levelsName, "Return levels at each station", func() artifact.Table { return levels(everyPlace(r), r.Spec.Periods) })
}

// GaugeLevels has a row for each station, at one period.
func GaugeLevels(r *result.Result, period float64) artifact.Table {
	return levels(everyStation(r), []float64{period})
}

// PeriodsWith returns, in order, the run's return periods and one that the reader chose.
func PeriodsWith(r *result.Result, period float64) []float64 {
	return slices.Compact(slices.Sorted(slices.Values(append([]float64{period}, r.Spec.Periods...))))
}

// StationLevels shows every period at the view's station.
func StationLevels(r *result.Result, v View) artifact.Table {
	period, s := v.resolve(r)
	t := levels([]levelPlace{stationPlace(r, s)}, PeriodsWith(r, period)).Shown("Station")
	t.Title = "Levels at " + plots.StationLabel(r.Data.Stations[s]) + plots.InRunYear(r)
	t.Caption = "The T-year level has a chance of 1 in T of being " + plots.TailOf(r.Data).Passed + " in any one year."
	return t
}

// NetworkLevels shows the view's period at every station, beside its record.
func NetworkLevels(r *result.Result, v View) artifact.Table {
	period, _ := v.resolve(r)
	sense := plots.TailOf(r.Data)
	t := GaugeLevels(r, period).Shown("Return period")
	t.Title = "The " + plots.LevelName(period) + " at every station" + plots.InRunYear(r)
	t.Caption = "Where a record goes well beyond its level, look at that station’s curve: the model may miss it. The download has the levels for all the run’s return periods."
	t.Columns = append(t.Columns, artifact.Labelled("Record’s "+sense.Most, "Years")...)
	for s := range t.Rows {
		_, record := r.Data.Record(s)
		t.Rows[s] = append(t.Rows[s], artifact.NumberCell(sense.Rarest(record)), artifact.ExactCell(float64(len(record))))
	}
	return t
}

// WideLevels shows every place, with as many periods to a table as fit across the report.
func WideLevels(r *result.Result) (tables []artifact.Table) {
	places := everyPlace(r)
	for periods := range slices.Chunk(r.Spec.Periods, 3) {
		t := artifact.Table{Columns: artifact.Labelled("Station")}
		t.Title = fmt.Sprintf("Levels%s for return periods of %s years, %s", plots.InRunYear(r), phrase.List(seq.Map(periods, phrase.Exact)), plots.UnitPhrase(r.Data))
		for _, period := range periods {
			t.Columns = append(t.Columns, artifact.Labelled(phrase.Exact(period)+" years", "95% interval")...)
		}
		for long := range slices.Chunk(levels(places, periods).Shown("Return period").Rows, len(periods)) {
			row := []artifact.Cell{long[0][0]}
			for _, cells := range long {
				row = append(row, cells[1:]...)
			}
			t.Rows = append(t.Rows, row)
		}
		tables = append(tables, t)
	}
	return tables
}
