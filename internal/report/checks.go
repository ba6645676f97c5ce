package report

import (
	"fmt"
	"slices"
	"strconv"

	"spate/internal/analysis"
	"spate/internal/phrase"
)

// The files of the checks that are not named for a check.
const (
	stationQQName    = "check-margins-stations"
	heldOutGroupName = "check-held-out-group"
	heldOutMapName   = "check-held-out-map"

	stationChecksFile = "station-checks.csv"
	heldOutFile       = "held-out.csv"
)

// checkFigure is one of the figures of a check.
type checkFigure struct {
	check, name string
	build       func(r *analysis.Result, station int) Figure
}

func ownFigure(check string, build func(*analysis.Result) Figure) checkFigure {
	return checkFigure{check, check, func(r *analysis.Result, _ int) Figure { return build(r) }}
}

func (f checkFigure) named(name string) checkFigure {
	f.name = name
	return f
}

var checkFigures = []checkFigure{
	ownFigure(analysis.CheckStations, missedMaps),
	ownFigure(analysis.CheckMargins, pooledQQFigure),
	{analysis.CheckMargins, stationQQName, stationQQFigure},
	ownFigure(analysis.CheckPairs, pairsCheckFigure),
	ownFigure(analysis.CheckTriplets, tripletsCheckFigure),
	ownFigure(analysis.CheckGroups, groupsFigure),
	ownFigure(analysis.CheckHeldOut, heldOutFigure),
	ownFigure(analysis.CheckHeldOut, heldOutGroupFigure).named(heldOutGroupName),
	ownFigure(analysis.CheckHeldOut, heldOutMap).named(heldOutMapName),
	ownFigure(analysis.CheckFit, recordQQFigure),
	ownFigure(analysis.CheckSpread, spreadFigure),
	ownFigure(analysis.CheckChains, tracesFigure),
	ownFigure(analysis.CheckESS, weightsFigure),
	ownFigure(analysis.CheckTolerance, toleranceFigure),
	ownFigure(analysis.CheckCoverage, ranksFigure),
	ownFigure(analysis.CheckSummaries, summariesFigure),
	ownFigure(analysis.CheckPriors, priorsFigure),
}

// CheckFigures lists the figures of one of a run's checks. The first has the check's name.
func CheckFigures(r *analysis.Result, v View, c analysis.Check) []Figure {
	_, station := v.resolve(r)
	var figures []Figure
	for _, entry := range checkFigures {
		if entry.check != c.Name {
			continue
		}
		f := entry.build(r, station)
		f.Name, f.Section = entry.name, Checks
		// A downloaded figure travels without its page.
		if f.sheet.Warning = caution(r); c.Failed {
			f.sheet.Warning = "This check failed. Read its verdict before relying on this run."
		}
		figures = append(figures, f)
	}
	return figures
}

// OfSampler reports whether a check is about the sampler's work, and not about the model's fit.
func OfSampler(c analysis.Check) bool {
	return slices.Contains([]string{analysis.CheckChains, analysis.CheckESS, analysis.CheckTolerance, analysis.CheckCoverage, analysis.CheckSummaries, analysis.CheckPriors}, c.Name)
}

// CheckTally says in a sentence or two how many checks passed.
func CheckTally(r *analysis.Result) string {
	all, passed := len(r.Checks.List), 0
	for _, c := range r.Checks.List {
		if !c.Failed {
			passed++
		}
	}
	tally := fmt.Sprintf("%d of %s passed.", passed, phrase.Count(all, "check"))
	switch {
	case all == 0:
		return "This run was not checked."
	case r.Spec.Checks == analysis.NoChecks:
		return "Most checks were turned off for this run. " + tally
	}
	return tally
}

// CheckTables lists the tables of a run's checks.
func CheckTables(r *analysis.Result) []Export {
	tables := []Export{table("checks.csv", "The verdict of each check", []string{"check", "failed", "verdict"}, func(add func(...string)) {
		for _, c := range r.Checks.List {
			add(c.Name, strconv.FormatBool(c.Failed), c.Verdict)
		}
	})}
	if len(r.Checks.Stations) > 0 {
		tables = append(tables, table(stationChecksFile, "How far the fit is from each station", []string{"station", "shift", "spread", "missed"}, func(add func(...string)) {
			for s, c := range r.Checks.Stations {
				add(stationCell(r.Data, s), cell(c.Shift), cell(c.Spread), strconv.FormatBool(c.Missed))
			}
		}))
	}
	if r.Chains != nil {
		tables = append(tables, chainsTable(r.Chains))
	}
	if h := r.Checks.HeldOut; h != nil {
		header := []string{"station", "rank", "value", "q2.5", "q50", "q97.5", "missed"}
		tables = append(tables, table(heldOutFile, "Held-out stations beside their predictions", header, func(add func(...string)) {
			for s, e := range h.Stations {
				for k, v := range e.Observed {
					add(stationCell(h.Data, s), strconv.Itoa(k+1), cell(v), cell(e.Lower[k]), cell(e.Median[k]), cell(e.Upper[k]), strconv.FormatBool(h.Missed[s]))
				}
			}
		}))
	}
	return tables
}
