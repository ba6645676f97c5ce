package server

import (
	"context"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/phrase"
	"spate/internal/report"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
	"spate/internal/store"
	"spate/web/templates"
)

var errOneStation = refusal{http.StatusNotFound, "One station", "This run has one station. Maps and dependence need a network of two or more."}

// frequencyName names a new run on one station.
func frequencyName(spec spec.Spec) string {
	name := "Frequency analysis"
	if strings.Contains(spec.Loc+spec.Scale+spec.Shape, "year") {
		name += " · trend"
	}
	if spec.ExcludeYears != "" {
		name += " · without " + spec.ExcludeYears
	}
	return cleanName(name)
}

func frequencySettings(spec spec.Spec) []templates.Fact {
	return []templates.Fact{{Label: "Method", Value: report.ExactLabel}, {Label: "Seed", Value: strconv.FormatUint(spec.Seed, 10)}}
}

// askedFacts lists the main choices of a run that has no result yet.
func (s *server) askedFacts(ctx context.Context, run store.Run, spec spec.Spec) ([]templates.Fact, error) {
	d, err := s.store.Dataset(ctx, run.DatasetID)
	if err != nil {
		return nil, err
	}
	lone := d.Stations == 1
	if !lone && len(spec.ExcludeStations) > 0 {
		o, err := s.overview(ctx, d)
		if err != nil {
			return nil, err
		}
		lone = plan.OneStation(o.Data, spec)
	}
	if lone {
		return frequencySettings(spec), nil
	}
	return settings(spec), nil
}

// frequencyTab is the summary of one station.
func frequencyTab(s resultView) templ.Component {
	r := s.result
	return templates.SummaryTab(templates.Summary{
		Words:  report.Words(r),
		Checks: templates.Link{Text: report.CheckTally(r), Href: s.at.page(checksPath)},
		Map:    s.figures(artifact.Stations)[0],
		Levels: []templates.Table{s.at.table(report.StationLevels(s.result, s.view))},
		Facts: append(frequencySettings(r.Spec),
			templates.Fact{Label: "Years", Value: phrase.Integer(len(r.Data.Years))}, templates.Fact{Label: "Effective sample size", Value: phrase.Integer(int(r.ESS))}),
		Parameters: s.parameters(),
		Notes:      r.Data.Notes,
	})
}

// levelsTab lays the methods side by side.
func levelsTab(s resultView) templ.Component {
	return templates.GalleryTab(templates.Gallery{
		Lead:       "Design levels " + plots.UnitPhrase(s.result.Data) + ", from the exact posterior and from the methods that check it.",
		Figures:    slices.Concat(s.figures(artifact.Methods), s.figures(artifact.Stations)),
		Tables:     []templates.Table{s.at.table(report.MethodsShown(s.result, s.view.Period)), s.at.table(report.StationLevels(s.result, s.view))},
		AsksPeriod: true,
	}, s.picker)
}
