package terms

import (
	"math"
	"regexp"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/seq"
)

var (
	// catchmentSize matches the names that agencies and hydrologists give the size of a catchment.
	catchmentSize = regexp.MustCompile(`area|drain|catchment|watershed|km2|mi2|sq_?(km|mi)|^da$|flaeche|superficie|einzugsgebiet`)
	// notSize matches those that speak of a catchment, or of an area, and mean something else.
	notSize = regexp.MustCompile(`frac|perc|pct|share|ratio|density|precip|(^|_)rain|slope`)
	// bookkeeping matches the names of identifiers and dates, and yearly those that only give a rate by the year.
	bookkeeping = regexp.MustCompile(`(^|_)(id|no|nr|num|number|code|huc\d*|zip|fips|wmo|n|years?|yrs?|date|start|begin|end|opened|closed)(_|$)`)
	yearly      = regexp.MustCompile(`(per|mm|in|cm|days)_(year|yr)`)
	// height matches the names of a height above the sea.
	height = regexp.MustCompile(`elev|^alt|height|hoehe|^z$|^dem$`)
)

// IsCatchmentSize reports whether a column's name says that it is a drainage area.
func IsCatchmentSize(name string) bool {
	return catchmentSize.MatchString(name) && !notSize.MatchString(name) && !height.MatchString(name)
}

// IsBookkeeping reports whether a column's name says that it describes the record and not the place.
func IsBookkeeping(name string) bool {
	return bookkeeping.MatchString(yearly.ReplaceAllString(name, ""))
}

// IsHeight reports whether a column's name says that it is a height above the sea.
func IsHeight(name string) bool { return height.MatchString(name) }

const (
	// leastSkill is the share of a column's variance that interpolation must explain, for the column to be smooth.
	leastSkill = 0.2
	// telling is the rank correlation with the stations' means beyond which a column decides the size of the extremes.
	telling = 0.5
	// fewestJudged is the number of stations from which either can be judged.
	fewestJudged = 8
)

// SiteSpecific reports whether a column describes a site itself, as a drainage area does, so that
// neighbours say nothing of it. Such a column is never interpolated. It is known by its name or else
// by the data: it is far from smooth in space, yet the size of the extremes follows it.
func SiteSpecific(d *dataset.Dataset, name string) bool {
	if IsCatchmentSize(name) || IsHeight(name) {
		return IsCatchmentSize(name)
	}
	var known []int
	var means []float64
	column := VariablesOf(d)[name]
	for s, series := range d.Values {
		if values := dataset.WithoutGaps(series); !math.IsNaN(column[s]) && len(values) > 0 {
			known = append(known, s)
			means = append(means, stat.Mean(values, nil))
		}
	}
	if len(known) < fewestJudged {
		return false
	}
	// In ranks, no unit and no one station decides.
	ranks := ranksOf(seq.Pick(column, known))
	return newInterpolant(seq.Pick(d.Points(), known), ranks).skill() < leastSkill && math.Abs(stat.Correlation(ranks, ranksOf(means), nil)) > telling
}

// ranksOf returns how many of the values lie below each.
func ranksOf(values []float64) []float64 {
	sorted := slices.Sorted(slices.Values(values))
	return seq.Map(values, func(x float64) float64 {
		below, _ := slices.BinarySearch(sorted, x)
		return float64(below)
	})
}

// SiteSpecificAmong returns those of some variables that are [SiteSpecific].
func SiteSpecificAmong(d *dataset.Dataset, variables []string) []string {
	return slices.DeleteFunc(CovariatesAmong(d, variables), func(name string) bool { return !SiteSpecific(d, name) })
}

// CheckOwnValues refuses, as a [fault.Input] about field, points that lack one of some site-specific columns,
// or whose drainage area cannot be right.
func CheckOwnValues(d *dataset.Dataset, field string, points []spec.Point, needed []string) error {
	// A catchment this many times the largest gauged one is another kind of river, or in another unit.
	const absurd = 50
	for _, name := range needed {
		largest := slices.Max(dataset.WithoutGaps(VariablesOf(d)[name]))
		var lacking []spec.Point
		for _, p := range points {
			value, has := p.Covariates[name]
			if !has {
				lacking = append(lacking, p)
			} else if IsCatchmentSize(name) && largest > 0 && (value <= 0 || value > absurd*largest) {
				return fault.Inputf(field, "The %s of %q is %s, and the largest among the stations is %s. Give a value above 0, in the unit of the station table, for a catchment that the gauges can speak for.", name, p.ID, phrase.Exact(value), phrase.Number(largest))
			}
		}
		if lacking == nil {
			continue
		}
		ids := seq.Map(lacking, func(p spec.Point) string { return strconv.Quote(p.ID) })
		return fault.Inputf(field, "There is no %s for %s. The levels depend on it, and the neighbouring gauges say nothing of it. Give each place its own, in the unit of the station table: after the coordinates, as in %s,%s=…, or in a column of the file of places.",
			name, phrase.SomeOf("place", ids), lacking[0], name)
	}
	return nil
}
