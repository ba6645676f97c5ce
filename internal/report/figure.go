// Package report turns a data set or a finished run into figures, tables, words and an archive.
package report

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"spate/internal/analysis"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report/chart"
)

// Size is a way of laying out a figure.
type Size = chart.Size

const (
	// Print is 300 dpi, with the title drawn in, for download and export.
	Print = chart.Print
	// Wide is for a screen, 640 CSS pixels across.
	Wide = chart.Wide
	// Narrow is for a phone, 360 CSS pixels across, with its panels stacked.
	Narrow = chart.Narrow
)

// Section is the subject of a figure, by which pages group them.
type Section string

// The sections.
const (
	Maps       Section = "maps"
	Dependence Section = "dependence"
	Posteriors Section = "posteriors"
	Stations   Section = "stations"
	Checks     Section = "checks"
)

// Figure is a picture that has yet to be drawn, so listing figures costs little.
type Figure struct {
	// Name is the stem of the figure's file. It does not depend on the [View].
	Name  string
	Title string
	// Caption says how to read the figure, and Alt what it shows to a reader who cannot see it.
	Caption, Alt string
	Section      Section

	sheet chart.Sheet
}

// titled returns the sheet under the figure's title, unless it has one that is safer to draw.
func (f Figure) titled() chart.Sheet {
	f.sheet.Title = cmp.Or(f.sheet.Title, f.Title)
	return f.sheet
}

// PNG draws the figure.
func (f Figure) PNG(size Size) ([]byte, error) {
	var file bytes.Buffer
	err := f.titled().WritePNG(&file, size)
	return file.Bytes(), err
}

// Dimensions returns the width and height in CSS pixels. The PNG has a whole multiple of each.
func (f Figure) Dimensions(size Size) (width, height int) { return f.titled().Dimensions(size) }

// View is the reader's choice among the figures of a run.
type View struct {
	// Period is the return period that is mapped, in years.
	Period float64
	// Station is the ID of the station whose return levels are drawn.
	Station string
}

// DefaultView returns the 100-year level if the run has that period, or else its longest, and the
// station with the longest record.
func DefaultView(r *analysis.Result) View {
	v := View{Period: 100}
	if periods := r.Spec.Periods; len(periods) > 0 && !slices.Contains(periods, v.Period) {
		v.Period = slices.Max(periods)
	}
	lengths := recordLengths(r.Data)
	v.Station = r.Data.Stations[slices.Index(lengths, slices.Max(lengths))].ID
	return v
}

// resolve returns the period and the index of the station. What makes no sense takes its default.
func (v View) resolve(r *analysis.Result) (period float64, station int) {
	find := func(id string) int {
		return slices.IndexFunc(r.Data.Stations, func(s dataset.Station) bool { return s.ID == id })
	}
	period, station = v.Period, find(v.Station)
	if !finite(period) || period <= 1 {
		period = DefaultView(r).Period
	}
	if station < 0 {
		station = find(DefaultView(r).Station)
	}
	return period, station
}

// DataFigures lists the figures of a data set.
func DataFigures(o *analysis.Overview) []Figure {
	if len(o.Data.Stations) == 1 {
		return []Figure{seriesFigure(o.Data), siteCurveFigure(o)}
	}
	return []Figure{stationMap(o.Data), recordChart(o.Data), siteFitMaps(o), pairFigure(o)}
}

// The figures that only some runs have.
const (
	correlationName = "correlation"
	marginalsName   = "posteriors"
	jointName       = "joint-posterior"
)

// RunFigures lists the figures of a run.
func RunFigures(r *analysis.Result, v View) []Figure {
	period, station := v.resolve(r)
	var figures []Figure
	if r.Frequency != nil {
		figures = frequencyFigures(r, period)
	} else {
		figures = networkFigures(r, period, station)
	}
	for i := range figures {
		figures[i].sheet.Warning = caution(r)
	}
	for _, c := range r.Checks.List {
		figures = append(figures, CheckFigures(r, v, c)...)
	}
	return figures
}

func networkFigures(r *analysis.Result, period float64, station int) []Figure {
	figures := append(runMaps(r, period), coefficientFigure(r))
	if r.HasCorrelation() {
		figures = append(figures, correlationFigure(r))
	}
	figures = append(figures, usedPairsFigures(r)...)
	var free, dependence []int
	for j, p := range r.Parameters {
		if !p.Fixed {
			free = append(free, j)
		}
		if !p.Fixed && p.Dependence {
			dependence = append(dependence, j)
		}
	}
	if len(free) > 0 {
		figures = append(figures, marginalsFigure(r, free))
	}
	if len(dependence) > 1 {
		figures = append(figures, jointFigure(r, dependence))
	}
	return append(figures, levelCurveFigure(r, station, period))
}

// Cautioned returns a figure of an answer with a footnote on the run's warnings and the answer's,
// unless it has a warning of its own.
func (f Figure) Cautioned(r *analysis.Result, warnings []string) Figure {
	own := caution(r)
	if len(warnings) > 0 {
		counts := phrase.Count(len(warnings), "warning")
		if own != "" {
			counts += ", and its run has " + phrase.Count(len(r.Warnings), "warning")
		}
		own = fmt.Sprintf("Caution: this answer has %s. Read its text before relying on this figure.", counts)
	}
	f.sheet.Warning = strings.TrimSpace(f.sheet.Warning + " " + own)
	return f
}

// caution returns the footnote of a run that has warnings.
func caution(r *analysis.Result) string {
	if len(r.Warnings) == 0 {
		return ""
	}
	return fmt.Sprintf("Caution: this run has %s. Read the run’s summary before relying on this figure.", phrase.Count(len(r.Warnings), "warning"))
}
