package analysis

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/extremes/gev"
	"spate/internal/extremes/surface"
	"spate/internal/fault"
	"spate/internal/phrase"
)

// Point is a place that need not have a gauge.
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type Point struct {
	ID string `json:"id"`
	// X and Y are in the stations' own coordinates.
	X float64 `json:"x"`
	Y float64 `json:"y"`
	// Covariates holds those that are known here. The others are interpolated between the stations.
	Covariates map[string]float64 `json:"covariates,omitempty"`
}

// Margin is the posterior of the GEV at one place in one year.
type Margin struct {
	// Interpolated lists the covariates whose values here come from the stations.
	Interpolated []string

	result       *Result
	terms        place
	ungauged     bool
	coefficients coefficientDraws
	// fields gives the latent fields here in one draw. It is nil where there are none.
	fields func(draw int) shift
}

// Sign is −1 for minima and otherwise 1. Times a value on the user's scale, it gives a value of
// the distribution that [Margin.Dist] returns, and the other way about.
func (r *Result) Sign() float64 { return r.Data.Sign() }

// StationMargin returns the margin of station s in a year.
func (r *Result) StationMargin(s, year int) Margin {
	m := Margin{result: r, terms: r.margins().station(s, year), coefficients: r.coefficients(s)}
	if r.Latent != nil {
		m.fields = func(draw int) shift { return r.Latent.atStation(s, draw) }
	}
	return m
}

// Margins returns the margin of each point in a year. The error is a [fault.Input]: under at-site
// margins, or where the surfaces give no distribution at a point.
func (r *Result) Margins(points []Point, year int) ([]Margin, error) {
	if len(r.Sites) > 0 {
		return nil, fault.Inputf("", "This run gives each station its own GEV, so it has no values between the gauges. Choose stations, or fit again with %s, which follow the gauges and answer between them, or with response surfaces (--margins surface).", latentOffer)
	}
	marginAt, typical := r.marginFinder(year), r.typicalSurfaces()
	margins := make([]Margin, len(points))
	for i, p := range points {
		margins[i] = marginAt(p)
		if d := margins[i].of(typical); !usable(d) {
			return nil, fault.Inputf("", "The surfaces give no distribution at %s (%s, %s) in %d: the scale is not positive there, or a logarithm has no value. Check the coordinates and covariates, or choose a place nearer the gauges.",
				p.ID, phrase.Exact(p.X), phrase.Exact(p.Y), year)
		}
	}
	return margins, nil
}

func usable(d gev.Dist) bool {
	return d.Scale > 0 && !math.IsNaN(d.Loc+d.Shape) && !math.IsInf(d.Loc+d.Scale, 0)
}

// marginFinder returns the function that gives the margin at a point, under response surfaces.
func (r *Result) marginFinder(year int) func(Point) Margin {
	m, stations, covariates := r.margins(), r.Data.Points(), r.Interpolated()
	projection, longitude := r.Data.Projection(), longitudeOf(r.Data)
	xName, yName := r.Data.Axes()
	values := map[string]float64{surface.Year: float64(year)}
	return func(p Point) Margin {
		margin := Margin{result: r, ungauged: true, coefficients: m.surfaces}
		plane := projection.Forward(orb.Point{p.X, p.Y})
		if r.Latent != nil {
			margin.coefficients.shifts = func() []shift { return m.kriging().at(plane) }
			margin.fields = func(draw int) shift { return m.kriging().at(plane)[draw] }
		}
		values[xName], values[yName] = longitude(p.X), p.Y
		for _, name := range covariates {
			v, known := p.Covariates[name]
			if !known {
				v = inverseDistance(stations, m.variables[name], plane)
				margin.Interpolated = append(margin.Interpolated, name)
			}
			values[name] = v
		}
		for k, f := range m.formulas {
			margin.terms[k] = f.Row(func(name string) float64 { return values[name] })
		}
		return margin
	}
}

func (m *Margin) of(draw gevDraw) gev.Dist {
	return m.result.margins().dist(&m.terms, draw)
}

// Dist returns the distribution of the maxima (see [Result.Sign]) that goes with Result.Draws[i].
// Under at-site margins, the station's own draws are taken in turn. A scale can be 0 far from the data.
// Latent fields are drawn for each ungauged point alone, so two points' draws are not a joint sample.
func (m *Margin) Dist(i int) gev.Dist {
	if m.fields != nil {
		return m.shifted(i, m.fields(i))
	}
	return m.shifted(i, shift{})
}

// shifted is [Margin.Dist] with the latent fields given.
func (m *Margin) shifted(i int, fields shift) gev.Dist {
	return m.of(gevDraw{m.coefficients.draws[i%len(m.coefficients.draws)], fields})
}

// Usable reports whether the estimate gives a distribution, which a trend in the scale can deny.
func (m *Margin) Usable() bool { return usable(m.of(m.coefficients.atEstimate())) }

// Summary describes a quantity.
func (m *Margin) Summary(q Quantity) Summary { return m.Describe(q.reader(m.result.Sign())) }

// Describe describes any function of the distribution of the maxima.
func (m *Margin) Describe(f func(gev.Dist) float64) Summary {
	return m.describe(func(c gevDraw) float64 { return f(m.of(c)) })
}

func (m *Margin) describe(f func(gevDraw) float64) Summary {
	return m.result.summariseAround(m.coefficients.sampleDraws(nil, f), f(m.coefficients.atEstimate()))
}

// Chance describes the chance that a value on the user's scale is passed in at least one of some
// years, which are independent. Each margin is that of one year at the same place.
func Chance(years []Margin, value float64) Summary {
	first := years[0]
	y := first.result.Sign() * value
	return first.describe(func(c gevDraw) float64 {
		var rate float64 // −log of the chance that no year passes it
		for i := range years {
			if d := years[i].of(c); d.Scale > 0 {
				rate += math.Exp(-d.ToGumbel(y))
			} else if d.Loc > y {
				return 1
			}
		}
		return -math.Expm1(-rate)
	})
}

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
