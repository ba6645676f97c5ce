package report

import (
	"fmt"
	"math"

	"spate/internal/analysis"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report/chart"
)

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

func levelName(period float64) string { return phrase.Exact(period) + "-year level" }

// inYear is [InYear] for the run's own year.
func inYear(r *analysis.Result) string { return InYear(r, r.Spec.Year) }

// stationName returns the ID, with the name where there is one.
func stationName(s dataset.Station) string {
	if s.Name == "" || s.Name == s.ID {
		return s.ID
	}
	return s.ID + " (" + s.Name + ")"
}

// drawnID returns the ID of station s for a figure: its number in the list, if the font lacks a letter.
func drawnID(d *dataset.Dataset, s int) string {
	if id := d.Stations[s].ID; chart.CanDraw(id) {
		return id
	}
	return fmt.Sprintf("no. %d", s+1)
}

// drawnIDs returns every [drawnID], and a footnote if any needs explaining.
func drawnIDs(d *dataset.Dataset) (ids, notes []string) {
	for s, station := range d.Stations {
		ids = append(ids, drawnID(d, s))
		if ids[s] != station.ID {
			notes = []string{numberedNote}
		}
	}
	return ids, notes
}

const numberedNote = "A station whose ID has letters that this font lacks goes by its number in the list of stations."

// compass names the line that lies at an angle, in radians anticlockwise from east.
func compass(angle float64) string {
	names := []string{"east–west", "ENE–WSW", "NE–SW", "NNE–SSW", "north–south", "NNW–SSE", "NW–SE", "WNW–ESE"}
	return names[(int(math.Round(angle/(math.Pi/8)))%8+8)%8]
}

// vocabulary holds the words that differ between a Bayesian fit and a likelihood fit.
type vocabulary struct {
	estimate, interval, distribution string
}

func vocabularyOf(r *analysis.Result) vocabulary {
	if r.Spec.Method == analysis.Pairwise {
		return vocabulary{"estimate", "95% confidence", "approximate sampling distribution"}
	}
	return vocabulary{"posterior median", "95% credible", "posterior"}
}
