// Package sitefit holds the at-site margins, under which each station has a GEV of its own.
package sitefit

import (
	"context"
	"slices"
	"time"

	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/surfacefit"
	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/fault"
	"spate/internal/phrase"
)

// Margins is the at-site margins.
type Margins struct{}

// Info implements [plan.MarginKind].
func (Margins) Info() spec.MarginInfo {
	return spec.MarginInfo{
		Choice: spec.Choice{Value: spec.AtSiteMargins, Label: "At-site", Help: "Each station has its own GEV. Intervals are wider, and there are no answers between stations."},
		Noun:   "at-site margins", Ranked: true, PairwiseFit: true,
	}
}

// Select leaves out the stations whose records cannot be fitted alone.
func (Margins) Select(p *plan.Plan) error {
	var kept []int
	var short []string
	for s, station := range p.Data.Stations {
		_, values := p.Data.Record(s)
		slices.Sort(values)
		if len(values) >= dataset.MinYears && len(slices.Compact(values)) >= 3 {
			kept = append(kept, s)
		} else {
			short = append(short, station.ID)
		}
	}
	if len(short) > 0 {
		p.Data = p.Data.OfStations(kept)
		p.Warnf("At-site margins need five years and three different values at a station, so %s had to be left out. Response surfaces can use short records.", phrase.SomeOf("station", short))
	}
	return nil
}

// Parameters implements [plan.MarginKind].
func (Margins) Parameters(p *plan.Plan) []string { return p.CoefficientNames() }

// Prepare implements [plan.MarginKind].
func (Margins) Prepare(p *plan.Plan, set spec.Priors) (plan.MarginFitter, error) {
	f := &siteFitter{plan: p}
	for s, station := range p.Data.Stations {
		site, err := p.BuildMargins(p.Data.OfStations([]int{s}), set, 0)
		if input, ok := fault.AsInput(err); ok {
			return nil, fault.Inputf(input.Field, "Station %s: %s", station.ID, input.Message)
		} else if err != nil {
			return nil, err
		}
		f.sites = append(f.sites, site)
	}
	return f, nil
}

// Open implements [plan.MarginKind].
func (Margins) Open(r *result.Result) result.MarginModel { return siteModel{surfacefit.NewReader(r)} }

// siteFitter is a [plan.RankFitter].
type siteFitter struct {
	plan *plan.Plan
	// sites has the margins of each station alone.
	sites []*model.Margins
}

func (f *siteFitter) Fit(ctx context.Context, r *result.Result) (*plan.Fitted, error) {
	f.plan.Progress.Begin("Fitting each station", 0)
	sites, held, err := f.fitSites(ctx)
	if err != nil {
		return nil, err
	}
	r.Sites = sites
	return f.plan.FitModel(ctx, held, r)
}

func (f *siteFitter) Hold(ctx context.Context) (*model.Margins, error) {
	_, held, err := f.fitSites(ctx)
	return held, err
}

func (f *siteFitter) Restore(heldAt [][]float64) *model.Margins {
	return fixedMargins(f.plan.Data.Maxima(), f.sites, heldAt)
}

func (f *siteFitter) Pilot() (m model.Model, seconds float64, err error) {
	fits := make([][]float64, len(f.sites))
	for s, site := range f.sites {
		start := time.Now()
		mode, err := site.Mode()
		if err != nil {
			return m, 0, err
		}
		fits[s] = mode.X
		seconds += 2 * time.Since(start).Seconds()
		if s == len(f.sites)/2 {
			start = time.Now()
			if _, err := f.drawSite(s, mode, mode); err != nil {
				return m, 0, err
			}
			seconds += float64(len(f.sites)) * time.Since(start).Seconds()
		}
	}
	return model.Model{Margins: f.Restore(fits)}, seconds, nil
}

type siteModel struct{ *surfacefit.Reader }

// coefficients returns those of station s. The run of a single station has them among its parameters.
func (m siteModel) coefficients(s int) surfacefit.CoefficientDraws {
	if len(m.Result.Sites) == 0 {
		return m.Shared
	}
	site := m.Result.Sites[s]
	return surfacefit.CoefficientDraws{Estimate: site.Estimate, Draws: site.Draws}
}

func (m siteModel) AtStation(s, year int) result.GEVDraws {
	c := m.coefficients(s)
	return m.Draws(m.Station(s, year), c, c.Estimate)
}

func (m siteModel) Typical(s int) func(int) gev.Dist {
	return m.TypicalOf(s, m.coefficients(s), surfacefit.Shift{})
}

func (m siteModel) Describe() result.Description {
	return result.Description{
		Summary:    "Each station has its own GEV distribution.",
		Statements: []result.Statement{{Words: "Each station has its own coefficients. The file station-gev.csv has the parameters that they give.", Equations: m.Equations()}},
	}
}
