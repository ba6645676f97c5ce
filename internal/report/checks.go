package report

import (
	"fmt"
	"slices"
	"strconv"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
)

// The files of the checks that are not named for a check.
const (
	stationQQName    = "check-margins-stations"
	heldOutGroupName = "check-held-out-group"
	heldOutMapName   = "check-held-out-map"

	stationChecksFile = "station-checks.csv"
	HeldOutFile       = "held-out.csv"
)

// checkFigure is one of the figures of a check.
type checkFigure struct {
	check, name string
	build       func(r *result.Result, station int) artifact.Figure
}

func ownFigure(check string, build func(*result.Result) artifact.Figure) checkFigure {
	return checkFigure{check, check, func(r *result.Result, _ int) artifact.Figure { return build(r) }}
}

func (f checkFigure) named(name string) checkFigure {
	f.name = name
	return f
}

var checkFigures = []checkFigure{
	ownFigure(result.CheckStations, missedMaps),
	ownFigure(result.CheckMargins, pooledQQFigure),
	{result.CheckMargins, stationQQName, stationQQFigure},
	ownFigure(result.CheckPairs, pairsCheckFigure),
	ownFigure(result.CheckTriplets, tripletsCheckFigure),
	ownFigure(result.CheckGroups, groupsFigure),
	ownFigure(result.CheckHeldOut, heldOutFigure),
	ownFigure(result.CheckHeldOut, heldOutGroupFigure).named(heldOutGroupName),
	ownFigure(result.CheckHeldOut, heldOutMap).named(heldOutMapName),
	ownFigure(result.CheckLeaveOneOut, leaveOneOutFigure),
	ownFigure(result.CheckFit, recordQQFigure),
	ownFigure(result.CheckSpread, spreadFigure),
	ownFigure(result.CheckChains, tracesFigure),
	ownFigure(result.CheckESS, weightsFigure),
	ownFigure(result.CheckTolerance, toleranceFigure),
	ownFigure(result.CheckCoverage, ranksFigure),
	ownFigure(result.CheckSummaries, summariesFigure),
	ownFigure(result.CheckPriors, priorsFigure),
}

// CheckFigures lists the figures of one of a run's checks. The first has the check's name.
func CheckFigures(r *result.Result, v View, c result.Check) []artifact.Figure {
	_, station := v.resolve(r)
	var figures []artifact.Figure
	for _, entry := range checkFigures {
		if entry.check != c.Name {
			continue
		}
		f := entry.build(r, station)
		f.Name, f.Section = entry.name, artifact.Checks
		// A downloaded figure travels without its page.
		if f.Sheet.Warning = caution(r); c.Failed {
			f.Sheet.Warning = "This check failed. Read its verdict before relying on this run."
		}
		figures = append(figures, f)
	}
	return figures
}

// OfSampler reports whether a check is about the sampler's work, and not about the model's fit.
func OfSampler(c result.Check) bool {
	return slices.Contains([]string{result.CheckChains, result.CheckMarginChains, result.CheckESS, result.CheckTolerance, result.CheckCoverage, result.CheckSummaries, result.CheckPriors}, c.Name)
}

// CheckTally says in a sentence or two how many checks passed.
func CheckTally(r *result.Result) string {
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
	case r.Spec.Checks == spec.NoChecks:
		return "Most checks were turned off for this run. " + tally
	}
	return tally
}

// CheckTables lists the tables of a run's checks.
func CheckTables(r *result.Result) []artifact.Export {
	tables := []artifact.Export{artifact.CSV("checks.csv", "The verdict of each check", []string{"check", "failed", "verdict"}, func(add func(...string)) {
		for _, c := range r.Checks.List {
			add(c.Name, strconv.FormatBool(c.Failed), c.Verdict)
		}
	})}
	if len(r.Checks.Stations) > 0 {
		tables = append(tables, artifact.CSV(stationChecksFile, "How far the fit is from each station", []string{"station", "shift", "spread", "missed"}, func(add func(...string)) {
			for s, c := range r.Checks.Stations {
				add(stationCell(r.Data, s), artifact.FormatNumber(c.Shift), artifact.FormatNumber(c.Spread), strconv.FormatBool(c.Missed))
			}
		}))
	}
	if r.CrossValidation != nil {
		tables = append(tables, LeaveOneOut(r).Export())
	}
	if r.Chains != nil {
		tables = append(tables, chainsTable(r.Chains))
	}
	if h := r.Checks.HeldOut; h != nil {
		header := []string{"station", "rank", "value", "q2.5", "q50", "q97.5", "missed"}
		tables = append(tables, artifact.CSV(HeldOutFile, "Held-out stations beside their predictions", header, func(add func(...string)) {
			for s, e := range h.Stations {
				for k, v := range e.Observed {
					add(stationCell(h.Data, s), strconv.Itoa(k+1), artifact.FormatNumber(v), artifact.FormatNumber(e.Lower[k]), artifact.FormatNumber(e.Median[k]), artifact.FormatNumber(e.Upper[k]), strconv.FormatBool(h.Missed[s]))
				}
			}
		}))
	}
	return tables
}
