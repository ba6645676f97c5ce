package question

import (
	"fmt"
	"math"
	"slices"

	"spate/internal/analysis/hazard"
	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
)

var effortField = Field{Name: "effort", Label: "Effort", Kind: Number, Default: "1", Advanced: true,
	Help: "From 1 to 50: multiplies the simulations, and the time. More resolves rarer events."}

func needsNetwork(r *result.Result) string {
	if !r.Traits().Network {
		return "This run has one station, so it says nothing of other places or of how they go together."
	}
	return ""
}

// curvePeriods adds to some periods those that make a smooth curve.
func curvePeriods(periods []float64) []float64 {
	all := slices.Concat(periods, []float64{1.5, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 200})
	for t := 500.0; t < slices.Max(periods); t *= 2 {
		all = append(all, t)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// headline returns the period that the words speak of.
func headline(periods []float64) float64 {
	if slices.Contains(periods, 100) {
		return 100
	}
	return slices.Max(periods)
}

// simulation is what every simulated answer starts from.
type simulation struct {
	hazard.Simulation
	// entryReader has the first error among the fields, which must be checked before any work.
	*entryReader
	// when names the year under a trend, as " in 2030".
	when string
	// answer has the warnings on the year.
	answer *Answer
}

func newSimulation(r *result.Result, in Input, progress func(float64)) simulation {
	e := &entryReader{Input: in}
	s := simulation{entryReader: e, Simulation: hazard.Simulation{Year: e.year(r), Effort: e.whole("effort", 1, 50, 1), Progress: progress}}
	s.answer = &Answer{Warnings: e.trendWarnings(r, s.Year, s.Year)}
	if r.HasTrend() {
		s.when = fmt.Sprintf(" in %d", s.Year)
	}
	if r.Spec.Independent() {
		s.warnf("This run takes places to be independent, so the answer leaves out that one storm can reach several. It is for comparison only.")
	}
	return s
}

func (s simulation) warnf(format string, args ...any) {
	s.answer.Warnings = append(s.answer.Warnings, fmt.Sprintf(format, args...))
}

func (s simulation) sayf(format string, args ...any) {
	s.answer.Words = append(s.answer.Words, fmt.Sprintf(format, args...))
}

// warnAtSite qualifies an answer that adds up several stations' own fits.
func (s simulation) warnAtSite(r *result.Result, stations int) {
	if !r.Traits().BetweenGauges && stations > 1 {
		s.warnf("Each station’s GEV was fitted alone, so their errors are taken as unrelated. Neighbours saw the same storms, so the intervals may be too narrow. Response surfaces allow for that.")
	}
}

func everyStation(d *dataset.Dataset) []int {
	stations := make([]int, len(d.Stations))
	for s := range stations {
		stations[s] = s
	}
	return stations
}

// estimateColumns heads the cells of [estimateCells].
func estimateColumns(prefix, label string) []artifact.Column {
	return []artifact.Column{{Name: prefix + "q2.5", Label: "2.5%"}, {Name: prefix + "q50", Label: label}, {Name: prefix + "q97.5", Label: "97.5%"}, {Name: prefix + "mc_error", Label: "MC error"}}
}

// medianColumns is [estimateColumns] of which a page shows only the median.
func medianColumns(prefix, label string) []artifact.Column {
	columns := estimateColumns(prefix, label)
	columns[0].Label, columns[2].Label, columns[3].Label = "", "", ""
	return columns
}

func estimateCells(e hazard.Estimate) []artifact.Cell {
	cells := []artifact.Cell{amountCell(e.Lower), amountCell(e.Median), amountCell(e.Upper), amountCell(e.Error)}
	if e.Error == 0 {
		cells[3].Shown = "–"
	}
	return cells
}

func amountCell(x float64) artifact.Cell {
	if math.IsInf(x, 1) {
		return artifact.Cell{Shown: "infinite", Written: "Inf", Numeric: true}
	}
	return artifact.NumberCell(x)
}

// rounded keeps so many significant digits of a large number, of which [phrase.Number] would write them all.
func rounded(x float64, digits int) float64 {
	if math.Abs(x) < 1000 || math.IsInf(x, 0) {
		return x
	}
	unit := math.Pow10(int(math.Log10(math.Abs(x))) + 1 - digits)
	return math.Round(x/unit) * unit
}

// estimateWords gives a median with its interval and any Monte Carlo error.
func estimateWords(e hazard.Estimate) string {
	shown := func(x float64) string { return amountCell(rounded(x, 4)).Shown }
	text := fmt.Sprintf("%s (95%% interval %s to %s", shown(e.Median), shown(e.Lower), shown(e.Upper))
	if e.Error > 0 {
		text += "; Monte Carlo error " + phrase.Number(rounded(e.Error, 3))
	}
	return text + ")"
}

const estimateCaption = "Medians with their 95% intervals over the parameters’ uncertainty. MC error is the Monte Carlo standard error of the median."

var trendYearField = Field{Name: "year", Label: "Year", Kind: Number, Help: "Under a trend, the year that the answer refers to. By default the run’s own."}
