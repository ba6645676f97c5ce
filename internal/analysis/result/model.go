package result

import (
	"context"
	"math"
	"slices"

	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/surface"
)

// MarginReader is a kind of margins, as far as it takes to read its results.
type MarginReader interface {
	Info() spec.MarginInfo
	// Open returns the model of a result's stored fields. It is called once for each result.
	Open(r *Result) MarginModel
}

var marginReaders = map[string]MarginReader{}

// RegisterMargins makes a kind of margins known to results and to settings. It is for start-up only.
func RegisterMargins(kind MarginReader) {
	marginReaders[kind.Info().Value] = kind
	spec.RegisterMargins(kind.Info())
}

// MarginModel reads GEV distributions from a result. They are distributions of maxima: see
// [Result.Sign]. A model is never stored, and must be safe for concurrent use.
type MarginModel interface {
	// AtStation returns the draws of station s's GEV in a year.
	AtStation(s, year int) GEVDraws
	// Typical returns the one distribution, by year, that stands for all the draws at station s.
	Typical(s int) func(year int) gev.Dist
	// Variables lists the station columns, and the year, on which a kind of quantity depends.
	Variables(kind Kind) []string
	Describe() Description
}

// SpatialModel is a [MarginModel] that also answers between the gauges.
type SpatialModel interface {
	MarginModel
	// AtPoints returns the function that gives the draws at any point in a year: all of them, or
	// else those listed, with equal weights. Only a kind of quantity need be right in them.
	AtPoints(year int, draws []int, kind Kind) func(spec.Point) GEVDraws
}

// FieldModel is a [SpatialModel] with random fields. AtPoints draws those for each point alone.
type FieldModel interface {
	SpatialModel
	// HasField reports whether a field bears on a kind of quantity.
	HasField(kind Kind) bool
	// Joint draws the fields at all the points together, under each of some draws.
	Joint(ctx context.Context, points []spec.Point, support Support, draws []int) (JointDists, error)
}

// Support says what some points stand for.
type Support int

const (
	// Sites are places of their own, each of which may have a local effect.
	Sites Support = iota
	// Grid points stand for an area. They leave out local effects, whose greatest would grow without bound with their count.
	Grid
)

// Floored is a [MarginModel] that may know its quantity never to be negative. Levels are then held at 0.
type Floored interface {
	NonNegative() bool
}

// Floor returns the least value that a level can take, on the user's scale.
func (r *Result) Floor() float64 {
	if m, ok := r.MarginModel().(Floored); ok && m.NonNegative() {
		return 0
	}
	return math.Inf(-1)
}

// JointDists gives, for a year, the distributions of some points under a draw.
type JointDists func(year int) func(draw int) []gev.Dist

// GEVDraws is the posterior of the GEV at one place in one year.
type GEVDraws struct {
	// Centre is one distribution from the middle of the posterior. It is the estimate, for a method that gives one.
	Centre gev.Dist
	// Count is the number of draws, and Weights is nil where they are equal.
	Count   int
	Weights []float64
	// Dists does any work that the draws share, and returns the function that gives each.
	Dists func() func(draw int) gev.Dist
	// Linear is true, by [Kind], for a GEV parameter that is linear in the run's own parameters.
	Linear [3]bool
	// Interpolated lists the covariates whose values here come from the stations.
	Interpolated []string
}

// Description is the fitted margins in a reader's words.
type Description struct {
	// Summary is a sentence on what the margins are, and Findings are paragraphs on what they found.
	Summary  string
	Findings []string
	// Statements set out the model for the report.
	Statements []Statement
	// ParameterNote says how to read their rows in the table of parameters. It may be empty.
	ParameterNote string
}

// Statement is a sentence on the model, and the equations that it introduces, with ^(…) for a power.
type Statement struct {
	Words     string
	Equations []string
}

// Traits say what a result can do.
type Traits struct {
	// Network is false for the frequency analysis of one station.
	Network bool
	// BetweenGauges is true where there are answers for places that have no gauge.
	BetweenGauges bool
	// RandomFields is true where intervals allow for how far a place may stray from the response surfaces.
	RandomFields bool
	// FollowsGauges is true where each station's GEV is drawn towards its own record.
	FollowsGauges bool
	// PointEstimate is true where intervals are confidence intervals around an estimate.
	PointEstimate bool
	// Estimates is true where each of Parameters has an estimate and a standard error beside its posterior.
	Estimates bool
	// PairwiseFit is true where the pairwise estimates and the CLIC are those of the run's own model.
	PairwiseFit bool
}

// Traits returns what the result can do.
func (r *Result) Traits() Traits {
	kind, network := r.Spec.MarginInfo(), r.Frequency == nil
	return Traits{
		Network:       network,
		BetweenGauges: kind.BetweenGauges,
		RandomFields:  kind.RandomFields,
		FollowsGauges: kind.RandomFields || !kind.BetweenGauges,
		PointEstimate: r.Spec.MethodInfo().PointEstimate && !kind.RandomFields,
		Estimates:     !kind.RandomFields,
		PairwiseFit:   network && kind.PairwiseFit,
	}
}

// Readable reports whether this release knows the result's kind of margins.
func (r *Result) Readable() bool { return marginReaders[r.Spec.Margins] != nil }

// MarginModel returns the reader of the result's margins.
func (r *Result) MarginModel() MarginModel {
	r.derived.marginsOnce.Do(func() {
		r.derived.margins = marginReaders[r.Spec.Margins].Open(r)
		r.derived.trend = slices.Contains(r.derived.margins.Variables(Level), surface.Year)
		r.derived.siteSpecific = terms.SiteSpecificAmong(r.Data, r.derived.margins.Variables(Level))
	})
	return r.derived.margins
}

// HasTrend reports whether the margins change with the year.
func (r *Result) HasTrend() bool {
	r.MarginModel()
	return r.derived.trend
}

// HasField reports whether a random field bears on a kind of quantity.
func (r *Result) HasField(kind Kind) bool {
	m, ok := r.MarginModel().(FieldModel)
	return ok && m.HasField(kind)
}

// Covariates lists the station columns, other than the coordinates, that the margins depend on.
func (r *Result) Covariates() []string {
	return terms.CovariatesAmong(r.Data, r.MarginModel().Variables(Level))
}

// SiteSpecific lists the covariates that an ungauged place must bring with it, such as its drainage
// area. While there are any, nothing can be mapped between the gauges without a grid of them.
func (r *Result) SiteSpecific() []string {
	r.MarginModel()
	return r.derived.siteSpecific
}

// Interpolated lists the covariates that are interpolated between the stations for a place that lacks them.
func (r *Result) Interpolated() []string {
	return slices.DeleteFunc(r.Covariates(), func(name string) bool { return slices.Contains(r.SiteSpecific(), name) })
}

// SiteModel is a [SpatialModel] under which each site has an effect of its own, so that a gauge's record says
// much of its own site and far less of the next.
type SiteModel interface {
	// Gauge returns a station that is very near a point, or −1, and whether the point is that station's own site.
	Gauge(p spec.Point) (station int, same bool)
}
