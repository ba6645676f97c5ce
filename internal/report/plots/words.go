package plots

import (
	"fmt"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report/chart"
)

func LevelName(period float64) string { return phrase.Exact(period) + "-year level" }

// InRunYear is [InYear] for the run's own year.
func InRunYear(r *result.Result) string { return InYear(r, r.Spec.Year) }

// InYear qualifies a quantity that changes with time, and is otherwise empty.
func InYear(r *result.Result, year int) string {
	if r.HasTrend() {
		return fmt.Sprintf(" in %d", year)
	}
	return ""
}

// IntervalWords names the middle and the 95% interval of a run's estimates.
func IntervalWords(r *result.Result) (middle, interval string) {
	v := VocabularyOf(r)
	return v.Estimate, v.Interval + " interval"
}

// StationName returns the ID, with the name where there is one.
func StationName(s dataset.Station) string {
	if s.Name == "" || s.Name == s.ID {
		return s.ID
	}
	return s.ID + " (" + s.Name + ")"
}

// StationLabel returns a station's id, followed by its name if it has one.
func StationLabel(s dataset.Station) string {
	if s.Name == "" || s.Name == s.ID {
		return s.ID
	}
	return s.ID + " " + s.Name
}

// DrawnID returns the ID of station s for a figure: its number in the list, if the font lacks a letter.
func DrawnID(d *dataset.Dataset, s int) string {
	if id := d.Stations[s].ID; chart.CanDraw(id) {
		return id
	}
	return fmt.Sprintf("no. %d", s+1)
}

// DrawnIDs returns every [DrawnID], and a footnote if any needs explaining.
func DrawnIDs(d *dataset.Dataset) (ids, notes []string) {
	for s, station := range d.Stations {
		ids = append(ids, DrawnID(d, s))
		if ids[s] != station.ID {
			notes = []string{NumberedNote}
		}
	}
	return ids, notes
}

const NumberedNote = "A station whose ID has letters that this font lacks goes by its number in the list of stations."

// Vocabulary holds the words that differ between a Bayesian fit and a likelihood fit.
type Vocabulary struct {
	Estimate, Interval, Distribution string
}

func VocabularyOf(r *result.Result) Vocabulary {
	if r.Traits().PointEstimate {
		return Vocabulary{"estimate", "95% confidence", "approximate sampling distribution"}
	}
	return Vocabulary{"posterior median", "95% credible", "posterior"}
}

func ModelName(dependence string) string {
	return spec.FieldNamed("dependence").LabelOf(dependence)
}
