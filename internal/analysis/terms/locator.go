package terms

import (
	"math"
	"slices"
	"sync"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/extremes/surface"
	"spate/internal/seq"
)

// Variants is how many values stand for the uncertainty of an interpolated covariate. Draws take them in turn.
const Variants = 32

// deviates are the means of as many equally likely slices of the standard normal distribution, scaled to variance 1.
var deviates = func() (z [Variants]float64) {
	density := func(k int) float64 { return distuv.UnitNormal.Prob(distuv.UnitNormal.Quantile(float64(k) / Variants)) }
	for k := range z {
		z[k] = density(k) - density(k+1)
	}
	floats.Scale(math.Sqrt(Variants)/floats.Norm(z[:], 2), z[:])
	return z
}()

// strides give each covariate its own order of the deviates, so that their errors are nearly unrelated.
var strides = [...]int{1, 13, 7, 19, 5, 11, 23, 9}

// Locator gives variables their values at points that need not have a gauge. It is safe for concurrent use.
type Locator struct {
	projection   dataset.Projection
	longitude    func(float64) float64
	xName, yName string
	covariates   []string
	// interpolants has an entry for each covariate, which is nil where it is [SiteSpecific].
	interpolants func() []*interpolant
}

// NewLocator returns the locator of some variables on a network.
func NewLocator(d *dataset.Dataset, names []string) *Locator {
	l := &Locator{projection: d.Projection(), longitude: longitudeOf(d), covariates: CovariatesAmong(d, names)}
	l.xName, l.yName = d.Axes()
	l.interpolants = sync.OnceValue(func() []*interpolant {
		columns := VariablesOf(d)
		return seq.Map(l.covariates, func(name string) *interpolant {
			if SiteSpecific(d, name) {
				return nil
			}
			return newInterpolant(d.Points(), columns[name])
		})
	})
	return l
}

// Located is a point with a value for each variable. A [SiteSpecific] covariate that it did not bring is NaN.
type Located struct {
	// Plane is where it lies in the plane of [dataset.Dataset.Points].
	Plane orb.Point
	// Interpolated lists the covariates whose values come from the stations.
	Interpolated []string

	locator             *Locator
	x, y                float64
	covariates, stdErrs []float64
}

// Locate interpolates the covariates that a point lacks, where that is sound.
func (l *Locator) Locate(p spec.Point) Located {
	at := Located{Plane: l.projection.Forward(orb.Point{p.X, p.Y}), locator: l, x: l.longitude(p.X), y: p.Y}
	for k, name := range l.covariates {
		value, known := p.Covariates[name]
		var stdErr float64
		if !known {
			value = math.NaN()
			if in := l.interpolants()[k]; in != nil {
				value, stdErr = in.at(at.Plane)
				at.Interpolated = append(at.Interpolated, name)
			}
		}
		at.covariates = append(at.covariates, value)
		at.stdErrs = append(at.stdErrs, stdErr)
	}
	return at
}

// Row returns the terms of a formula at the point in a year.
func (at Located) Row(f surface.Formula, year int) []float64 {
	return f.Row(func(name string) float64 {
		switch name {
		case surface.Year:
			return float64(year)
		case at.locator.xName:
			return at.x
		case at.locator.yName:
			return at.y
		}
		return at.Covariate(name)
	})
}

// Covariate returns the value of one of the locator's covariates.
func (at Located) Covariate(name string) float64 {
	return at.covariates[slices.Index(at.locator.covariates, name)]
}

// variant returns the point with the kth of the plausible values of what was interpolated.
func (at Located) variant(k int) Located {
	at.covariates = slices.Clone(at.covariates)
	for j, stdErr := range at.stdErrs {
		if stdErr > 0 {
			z := deviates[(k*strides[j%len(strides)]+j)%Variants]
			at.covariates[j] = at.locator.interpolants()[j].bound(at.covariates[j] + z*stdErr)
		}
	}
	return at
}

// ByDraw returns the function that gives f of a point under each draw of a posterior. Where a covariate
// was interpolated, the draws take its [Variants] in turn, which widens the intervals by its error.
func ByDraw[T any](at Located, f func(Located) T) func(draw int) T {
	if at.Interpolated == nil {
		only := f(at)
		return func(int) T { return only }
	}
	variants := sync.OnceValue(func() []T { return seq.Map(seq.Indices(Variants), func(k int) T { return f(at.variant(k)) }) })
	return func(draw int) T { return variants()[draw%Variants] }
}
