package server

import (
	"context"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/a-h/templ"

	"spate/internal/analysis"
	"spate/internal/phrase"
	"spate/internal/report"
	"spate/internal/store"
	"spate/web/templates"
)

var errOneStation = refusal{http.StatusNotFound, "One station", "This run has one station. Maps and dependence need a network of two or more."}

// frequencyName names a new run on one station.
func frequencyName(spec analysis.Spec) string {
	name := "Frequency analysis"
	if strings.Contains(spec.Loc+spec.Scale+spec.Shape, "year") {
		name += " · trend"
	}
	if spec.ExcludeYears != "" {
		name += " · without " + spec.ExcludeYears
	}
	return cleanName(name)
}

func frequencySettings(spec analysis.Spec) []templates.Fact {
	return []templates.Fact{{Label: "Method", Value: report.ExactLabel}, {Label: "Seed", Value: strconv.FormatUint(spec.Seed, 10)}}
}

// askedFacts lists the main choices of a run that has no result yet.
func (s *server) askedFacts(ctx context.Context, run store.Run, spec analysis.Spec) ([]templates.Fact, error) {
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
		lone = analysis.OneStation(o.Data, spec)
	}
	if lone {
		return frequencySettings(spec), nil
	}
	return settings(spec), nil
}

// frequencyTab is the summary of one station.
func frequencyTab(s shown) templ.Component {
	r := s.result
	parameters := parameterTable(r, s.at)
	parameters.Help = "The exact posterior of each parameter, with the maximum likelihood estimate beside it."
	estimate := &parameters.Columns[len(parameters.Columns)-2]
	if *estimate = "Maximum likelihood"; !r.Frequency.Regular {
		parameters.Help, *estimate = "The exact posterior of each parameter. The likelihood has no regular maximum, so the estimate beside it is steadied by the priors.", "Most probable value"
	}
	return templates.SummaryTab(templates.Summary{
		Words:  report.Words(r),
		Checks: templates.Link{Text: report.CheckTally(r), Href: s.at.page(checksPath)},
		Map:    s.figures(report.Stations)[0],
		Levels: []templates.Table{stationLevels(s)},
		Facts: append(frequencySettings(r.Spec),
			templates.Fact{Label: "Years", Value: phrase.Integer(len(r.Data.Years))}, templates.Fact{Label: "Effective sample size", Value: phrase.Integer(int(r.ESS))}),
		Parameters: parameters,
		Notes:      r.Data.Notes,
	})
}

// levelsTab lays the methods side by side.
func levelsTab(s shown) templ.Component {
	methods := shownTable(report.MethodsShown(s.result, s.view.Period), s.at)
	// A column of notes would not fit on a phone.
	methods.Columns = methods.Columns[:3]
	for i, row := range methods.Rows {
		methods.Rows[i].Cells, methods.Rows[i].Help = row.Cells[:2], row.Cells[2]
	}
	return templates.GalleryTab(templates.Gallery{
		Lead:       "Design levels " + report.UnitPhrase(s.result.Data) + ", from the exact posterior and from the methods that check it.",
		Figures:    slices.Concat(s.figures(report.Methods), s.figures(report.Stations)),
		Tables:     []templates.Table{methods, stationLevels(s)},
		AsksPeriod: true,
	}, s.picker)
}
