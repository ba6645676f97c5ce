package server

import (
	"net/http"
	"slices"
	"strconv"

	"github.com/a-h/templ"

	"spate/internal/analysis/result"
	"spate/internal/report"
	"spate/internal/report/artifact"
	"spate/internal/report/bundle"
	"spate/internal/report/plots"
	"spate/internal/seq"
	"spate/web/templates"
)

// tab is one page of a run's results.
type tab struct {
	// path follows that of the run.
	path, label string
	// content is the page of a network, and station that of one station. Either is nil where there is none.
	content, station func(resultView) templ.Component
	// has reports whether a network's result has the tab. If it is nil, all do.
	has func(*result.Result) bool
}

var errNoSuchTab = refusal{http.StatusNotFound, "Not in this run", "This run has no such page. Run the recommended analysis on its data to get one."}

// of returns the tab's page for a result, or nil if it has none.
func (t tab) of(r *result.Result) func(resultView) templ.Component {
	if !r.Traits().Network {
		return t.station
	}
	if t.has != nil && !t.has(r) {
		return nil
	}
	return t.content
}

// tabs lists the pages of results in order. The first is at the run's own address.
var tabs = []tab{
	{"", "Summary", summaryTab, frequencyTab, nil},
	{checksPath, "Checks", checksTab, checksTab, nil},
	{"/maps", "Maps", mapsTab, nil, nil},
	{"/dependence", "Dependence", dependenceTab, nil, nil},
	{"/posteriors", "Posteriors", posteriorsTab, posteriorsTab, nil},
	{"/stations", "Stations", stationsTab, levelsTab, nil},
	{"/l-moments", "L-moments", lMomentsTab, nil, func(r *result.Result) bool { return r.IndexFlood != nil }},
	{questionsPath, "Questions", questionsTab, questionsTab, nil},
	{"/downloads", "Downloads", downloadsTab, downloadsTab, nil},
}

// sharedTabs are those that a run's link opens. Questions start work, so they are for its owner.
var sharedTabs = slices.DeleteFunc(slices.Clone(tabs), func(t tab) bool { return t.path == questionsPath })

func (t tab) link(at place) templates.Link {
	return templates.Link{Text: t.label, Href: at.page(t.path)}
}

// resultView is a result as the reader has chosen to see it.
type resultView struct {
	result *result.Result
	view   report.View
	at     place
	picker templates.Picker
	// limits states those of the account on runs, if there is one.
	limits string
}

func (s resultView) figures(section artifact.Section) []templates.Figure {
	return s.at.figures(slices.DeleteFunc(report.RunFigures(s.result, s.view), func(f artifact.Figure) bool { return f.Section != section }))
}

func (s resultView) parameters() templates.Table {
	return s.at.table(report.Parameters(s.result).Shown(report.PriorLabel))
}

// gallery fills g with the figures of a section.
func (s resultView) gallery(section artifact.Section, g templates.Gallery) templ.Component {
	g.Figures = s.figures(section)
	return templates.GalleryTab(g, s.picker)
}

func summaryTab(s resultView) templ.Component {
	var extension templates.Extension
	if !s.at.shared && s.result.Spec.Simulates() {
		// As many again is the least that makes a difference one can see.
		again := min(max(s.result.Simulations/1000, 1), 20_000) * 1000
		extension = templates.Extension{Path: s.at.path, Entry: strconv.Itoa(again), Limits: s.limits}
	}
	return templates.SummaryTab(templates.Summary{
		Extension:  extension,
		Words:      report.Words(s.result),
		Checks:     templates.Link{Text: report.CheckTally(s.result), Href: s.at.page(checksPath)},
		Map:        s.figures(artifact.Maps)[0],
		Facts:      runFacts(s.result),
		Parameters: s.parameters(),
		Candidates: templates.Table{Table: report.Candidates(s.result), File: s.at.file("run.json")},
		Notes:      s.result.Data.Notes,
	})
}

func mapsTab(s resultView) templ.Component {
	return s.gallery(artifact.Maps, templates.Gallery{
		Lead:       "The return level over the region, and the three GEV parameters from which it follows.",
		CSV:        templates.Link{Text: "Download the parameters at each station as CSV", Href: s.at.file("station-gev.csv")},
		AsksPeriod: true,
	})
}

func dependenceTab(s resultView) templ.Component {
	return s.gallery(artifact.Dependence, templates.Gallery{
		Lead: "How far extremes reach: whether a bad year at one station tends to be a bad year at another.",
		CSV:  templates.Link{Text: "Download the pairs’ coefficients as CSV", Href: s.at.file("extremal-coefficients.csv")},
	})
}

func posteriorsTab(s resultView) templ.Component {
	return s.gallery(artifact.Posteriors, templates.Gallery{
		Lead: "Which values of the parameters the data allow. The narrower a curve, the better that parameter is known.",
		CSV:  templates.Link{Text: "Download the draws as CSV", Href: s.at.file("draws.csv")},
	})
}

func stationsTab(s resultView) templ.Component {
	return s.gallery(artifact.Stations, templates.Gallery{
		Lead:       "Design levels at the gauges, " + plots.UnitPhrase(s.result.Data) + ".",
		Tables:     []templates.Table{s.at.table(report.StationLevels(s.result, s.view)), s.at.table(report.NetworkLevels(s.result, s.view))},
		AsksPeriod: true, AsksStation: true,
	})
}

func lMomentsTab(s resultView) templ.Component {
	figures := s.figures(artifact.LMoments)
	if s.result.CrossValidation != nil {
		figures = slices.Concat(s.at.figures(report.CheckFigures(s.result, s.view, result.Check{Name: result.CheckLeaveOneOut})), figures)
	}
	return templates.GalleryTab(templates.Gallery{
		Figures:    figures,
		Lead:       "For a reviewer: the run beside each station’s own L-moments, and beside the index-flood method.",
		Words:      report.IndexFloodWords(s.result),
		Tables:     seq.Map(report.IndexFloodTables(s.result, s.view), s.at.table),
		AsksPeriod: true,
	}, s.picker)
}

func downloadsTab(s resultView) templ.Component {
	tables, images := s.at.downloads(report.RunExports(s.result, s.view))
	reports := []templates.Download{s.at.download(bundle.DocumentName, "The report, to read and print")}
	if !s.at.shared {
		reports = append(reports, s.at.download(archiveName, "The report with its inputs, tables and figures"))
	}
	return templates.DownloadsTab(reports, tables, images)
}
