package server

import (
	"slices"

	"github.com/a-h/templ"

	"spate/internal/analysis/spec"
	"spate/internal/report"
	"spate/web/templates"
)

const checksPath = "/checks"

func checksTab(s resultView) templ.Component {
	var failed, model, sampler []templates.Check
	// A run lists the model's checks before the sampler's, so the failed ones keep that order too.
	for _, c := range s.result.Checks.List {
		check := templates.Check{Check: c, Figures: s.at.figures(report.CheckFigures(s.result, s.view, c))}
		switch {
		case c.Failed:
			failed = append(failed, check)
		case report.OfSampler(c):
			sampler = append(sampler, check)
		default:
			model = append(model, check)
		}
	}
	groups := []templates.CheckGroup{
		{Title: "Checks that failed", Checks: failed},
		{Title: "Checks of the model that passed", Checks: model},
		{Title: "Checks of the sampler that passed", Checks: sampler},
	}
	tables, _ := s.at.downloads(report.CheckTables(s.result))
	return templates.ChecksTab(templates.Checks{
		Tally: report.CheckTally(s.result), Unchecked: s.result.Spec.Checks == spec.NoChecks, Tables: tables,
		Groups: slices.DeleteFunc(groups, func(g templates.CheckGroup) bool { return len(g.Checks) == 0 }),
	}, s.picker)
}
