package question

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/report"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
)

// entryReader reads fields one by one and remembers the first error.
type entryReader struct {
	Input
	err error
}

// blame keeps an error, as one about a field if the user can mend it.
func (e *entryReader) blame(field string, err error) {
	if problem, ok := fault.AsInput(err); ok {
		err = &fault.Input{Field: field, Message: problem.Message}
	}
	if e.err == nil {
		e.err = err
	}
}

func (e *entryReader) refuse(field, format string, args ...any) {
	e.blame(field, fault.Inputf(field, field+": "+format, args...))
}

// numberWithin reads a number from lo to hi.
func numberWithin(field, text string, lo, hi float64) (float64, error) {
	x, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	switch {
	case err != nil || math.IsNaN(x):
		return math.NaN(), fault.Inputf(field, "%s: %.40q is not a number. Write it like 12.5, without a unit.", field, text)
	case x < lo || x > hi:
		return math.NaN(), fault.Inputf(field, "%s: %.40q is not a number from %s to %s.", field, text, phrase.Exact(lo), phrase.Exact(hi))
	}
	return x, nil
}

// number returns NaN for a blank field.
func (e *entryReader) number(field string) float64 {
	if e.Get(field) == "" {
		return math.NaN()
	}
	x, err := numberWithin(field, e.Get(field), -1e100, 1e100)
	e.blame(field, err)
	return x
}

// whole returns a number from least to most, or blank for a blank field.
func (e *entryReader) whole(field string, least, most, blank int) int {
	x := e.number(field)
	if x >= float64(least) && x <= float64(most) && x == math.Trunc(x) {
		return int(x)
	}
	if !math.IsNaN(x) {
		e.refuse(field, "%g will not do. Give a whole number from %d to %d, or leave it out.", x, least, most)
	}
	return blank
}

// periodsWithin reads the field "periods", ascending, or else gives the run's.
func periodsWithin(r *result.Result, in Input, longest float64, most int) ([]float64, error) {
	var periods []float64
	for _, text := range strings.FieldsFunc(in.Get("periods"), func(c rune) bool { return strings.ContainsRune(",; ", c) }) {
		period, err := numberWithin("periods", text, 1.01, longest)
		if err != nil {
			return nil, err
		}
		periods = append(periods, period)
	}
	if periods == nil {
		periods = slices.DeleteFunc(slices.Clone(r.Spec.Periods), func(t float64) bool { return t > longest })
	}
	slices.Sort(periods)
	if periods = slices.Compact(periods); len(periods) == 0 || len(periods) > most {
		return nil, fault.Inputf("periods", "periods: give from 1 to %d return periods, separated by commas.", most)
	}
	return periods, nil
}

// stationIndex returns −1 for an unknown id. Spreadsheets strip leading zeros, so an id without
// them will do where only one station fits.
func stationIndex(d *dataset.Dataset, id string) int {
	if s := slices.IndexFunc(d.Stations, func(s dataset.Station) bool { return s.ID == id }); s >= 0 || id == "" {
		return s
	}
	stripped := func(s dataset.Station) bool { return strings.TrimLeft(s.ID, "0") == id }
	s := slices.IndexFunc(d.Stations, stripped)
	if slices.ContainsFunc(d.Stations[s+1:], stripped) {
		return -1
	}
	return s
}

func knownStation(d *dataset.Dataset, field, id string) (int, error) {
	s := stationIndex(d, id)
	if s < 0 {
		return 0, fault.Inputf(field, "%s: this run has no station %q. Give an id as in its table of stations, such as %s.", field, id, d.Stations[0].ID)
	}
	return s, nil
}

// chosenStations reads the field "stations", without repeats.
func chosenStations(d *dataset.Dataset, in Input) (stations []int, err error) {
	for _, value := range in.Values["stations"] {
		ids := []string{value}
		if stationIndex(d, value) < 0 {
			ids = strings.FieldsFunc(value, func(c rune) bool { return c == ',' })
		}
		for _, id := range ids {
			s, err := knownStation(d, "stations", strings.TrimSpace(id))
			if err != nil {
				return nil, err
			}
			if !slices.Contains(stations, s) {
				stations = append(stations, s)
			}
		}
	}
	return stations, nil
}

func (e *entryReader) year(r *result.Result) int { return e.whole("year", 1, 99_999, r.Spec.Year) }

// trendWarnings tells what an answer for the years from first to last takes on trust.
func (e *entryReader) trendWarnings(r *result.Result, first, last int) []string {
	from, to := r.Data.Years[0], r.Data.Years[len(r.Data.Years)-1]
	switch {
	case !r.HasTrend() && e.Get("year") != "":
		return []string{"This run has no trend, so the year makes no difference. To allow for change, fit again with the term year."}
	case r.HasTrend() && (first < from || last > to):
		return []string{"The record runs from " + strconv.Itoa(from) + " to " + strconv.Itoa(to) + ". Beyond it the trend is taken to go on unchanged, which the data cannot confirm: compare with a run that has none."}
	}
	return nil
}

// withInterval gives a number and its interval, as in "52.1 (95% credible interval 48.0 to 57.3)".
func withInterval(r *result.Result, v result.Interval, format func(float64) string) string {
	_, interval := plots.IntervalWords(r)
	return format(v.Median) + " (" + interval + " " + format(v.Lower) + " to " + format(v.Upper) + ")"
}

// intervalColumns and intervalCells put an interval at the end of a table.
func intervalColumns(label string, columns ...artifact.Column) []artifact.Column {
	return append(columns, artifact.Column{Name: "q50", Label: label}, artifact.Column{Name: "q2.5", Label: "Lower 95% bound"}, artifact.Column{Name: "q97.5", Label: "Upper 95% bound"})
}

func intervalCells(v result.Interval, cell func(float64) artifact.Cell, cells ...artifact.Cell) []artifact.Cell {
	return append(cells, cell(v.Median), cell(v.Lower), cell(v.Upper))
}

// periods is [periodsWithin], with any error kept.
func (e *entryReader) periods(r *result.Result, longest float64, most int) []float64 {
	periods, err := periodsWithin(r, e.Input, longest, most)
	e.blame("periods", err)
	return periods
}

// markMissed gives a table of levels a last column, which says whether the checks found the margins
// to be off at each row's station. A row of an ungauged place has the station −1.
func markMissed(t *artifact.Table, r *result.Result, stationOf func(row int) int) {
	t.Columns = append(slices.Clip(t.Columns), artifact.Column{Name: "missed"})
	for i, row := range t.Rows {
		var missed artifact.Cell
		if s := stationOf(i); s >= 0 && len(r.Checks.Stations) > 0 {
			missed.Written = strconv.FormatBool(r.Missed(s))
			row[0].Help = report.MissedMark(r, s)
		}
		t.Rows[i] = append(row, missed)
	}
}
