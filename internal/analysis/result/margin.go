package result

import (
	"context"
	"math"
	"slices"

	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/extremes/gev"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/seq"
	"spate/internal/weighted"
)

// Sign is −1 for minima and otherwise 1. Times a value on the user's scale, it gives a value of
// the distribution that [Margin.Dist] returns, and the other way about.
func (r *Result) Sign() float64 { return r.Data.Sign() }

// Summary describes a quantity.
func (m *Margin) Summary(q Quantity) Summary { return m.Describe(m.result.reader(q)) }

// InterpolatedIn lists the covariates that were interpolated for any of the margins.
func InterpolatedIn(margins []Margin) []string {
	var names []string
	for _, m := range margins {
		for _, name := range m.Interpolated {
			if !slices.Contains(names, name) {
				names = append(names, name)
			}
		}
	}
	return names
}

// Margin is the posterior of the GEV at one place in one year, within its run.
type Margin struct {
	GEVDraws
	result *Result
}

// StationMargin returns the margin of station s in a year.
func (r *Result) StationMargin(s, year int) Margin {
	return Margin{r.MarginModel().AtStation(s, year), r}
}

// MarginFinder returns the function that gives the margin at any point in a year, usable or not.
// The error is a [fault.Input], where the run has no values between the gauges.
func (r *Result) MarginFinder(year int) (func(spec.Point) Margin, error) {
	m, ok := r.MarginModel().(SpatialModel)
	if !ok {
		return nil, fault.Inputf("", "This run gives each station its own GEV, so it has no values between the gauges. Choose stations, or fit again with %s, which follow the gauges and answer between them, or with response surfaces (--margins surface).", spec.RecommendedMargins().Offer())
	}
	drawsAt := m.AtPoints(year, nil, Level)
	return func(p spec.Point) Margin { return Margin{drawsAt(p), r} }, nil
}

// Margins returns the margin of each point in a year. The error is a [fault.Input]: that of
// [Result.MarginFinder], that a point lacks what is [Result.SiteSpecific], or that the surfaces give no distribution at a point.
func (r *Result) Margins(points []spec.Point, year int) ([]Margin, error) {
	marginAt, err := r.MarginFinder(year)
	if err != nil {
		return nil, err
	}
	if err := terms.CheckOwnValues(r.Data, "", points, r.SiteSpecific()); err != nil {
		return nil, err
	}
	margins := seq.Map(points, marginAt)
	for i, p := range points {
		if !margins[i].Usable() {
			return nil, fault.Inputf("", "The surfaces give no distribution at %s (%s, %s) in %d: the scale is not positive there, or a logarithm has no value. Check the coordinates and covariates, or choose a place nearer the gauges.",
				p.ID, phrase.Exact(p.X), phrase.Exact(p.Y), year)
		}
	}
	return margins, nil
}

// JointMargins returns the distributions of some points under each of some draws, with any random fields
// drawn at all the points together.
func (r *Result) JointMargins(ctx context.Context, points []spec.Point, support Support, draws []int) (JointDists, error) {
	if m, ok := r.MarginModel().(FieldModel); ok {
		return m.Joint(ctx, points, support, draws)
	}
	if _, err := r.MarginFinder(r.Spec.Year); err != nil {
		return nil, err
	}
	return func(year int) func(int) []gev.Dist {
		marginAt, _ := r.MarginFinder(year)
		margins := seq.Map(points, marginAt)
		return func(draw int) []gev.Dist { return DistsOf(margins, draw) }
	}, nil
}

// DistsOf returns [Margin.Dist] of each margin.
func DistsOf(margins []Margin, draw int) []gev.Dist {
	dists := make([]gev.Dist, len(margins))
	for i := range dists {
		dists[i] = margins[i].Dist(draw)
	}
	return dists
}

// Usable reports whether there is a distribution, which a scale below 0 or a term without a value denies.
func (g GEVDraws) Usable() bool {
	d := g.Centre
	return d.Scale > 0 && !math.IsNaN(d.Loc+d.Shape) && !math.IsInf(d.Loc+d.Scale, 0)
}

// sample returns f of each draw, in the memory of scratch if it has enough.
func (g GEVDraws) sample(scratch weighted.Sample, f func(gev.Dist) float64) weighted.Sample {
	dist := g.Dists()
	return g.sampleByDraw(scratch, func(draw int) float64 { return f(dist(draw)) })
}

func (g GEVDraws) sampleByDraw(scratch weighted.Sample, f func(draw int) float64) weighted.Sample {
	sample := slices.Grow(scratch[:0], g.Count)[:g.Count]
	for i := range sample {
		sample[i] = weighted.Value{X: f(i), Weight: 1}
		if g.Weights != nil {
			sample[i].Weight = g.Weights[i]
		}
	}
	return sample
}

// Dist returns the distribution of the maxima (see [Result.Sign]) that goes with Result.Draws[i].
// Margins that have draws of their own take them in turn. A scale can be 0 far from the data.
// Two ungauged points' draws need not be a joint sample: for that see [Result.JointMargins].
func (m *Margin) Dist(i int) gev.Dist { return m.Dists()(i % m.Count) }

// Describe describes any function of the distribution of the maxima.
func (m *Margin) Describe(f func(gev.Dist) float64) Summary {
	return m.result.summariseAround(m.sample(nil, f), f(m.Centre))
}

// Chance describes the chance that a value on the user's scale is passed in at least one of some
// years, which are independent. Each margin is that of one year at the same place.
func Chance(years []Margin, value float64) Summary {
	first := years[0]
	y := first.result.Sign() * value
	chance := func(distIn func(year int) gev.Dist) float64 {
		var rate float64 // −log of the chance that no year passes it
		for t := range years {
			if d := distIn(t); d.Scale > 0 {
				rate += math.Exp(-d.ToGumbel(y))
			} else if d.Loc > y {
				return 1
			}
		}
		return -math.Expm1(-rate)
	}
	dists := seq.Map(years, func(m Margin) func(int) gev.Dist { return m.Dists() })
	sample := first.sampleByDraw(nil, func(draw int) float64 { return chance(func(t int) gev.Dist { return dists[t](draw) }) })
	return first.result.summariseAround(sample, chance(func(t int) gev.Dist { return years[t].Centre }))
}
