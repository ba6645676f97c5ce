package regional

import (
	"math"

	"github.com/paulmach/orb"

	"spate/internal/extremes/gev"
)

// Posterior is a finished fit, as equally weighted draws. Its methods are safe for concurrent use.
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type Posterior struct {
	// Logarithmic is true for a positive quantity, whose index is a log mean: see [Summaries].
	Logarithmic bool
	Minima      bool
	// ReferenceYear is the mean year of the values. With a trend, all summaries refer to it.
	ReferenceYear float64
	// Seed decides the random numbers of predictions.
	Seed uint64
	// Points are the stations' places, and MedianDistance that between two that differ.
	Points         []orb.Point
	MedianDistance float64

	// Parameters are in the order of the function [Parameters].
	Parameters []Parameter
	// Fields has the draws of each summary.
	Fields [3]Field
	// Records and LeaveOneOut have an entry for each station.
	Records     []Record
	LeaveOneOut []Prediction
}

// Parameter is one named parameter. A slope is per unit of the raw term.
type Parameter struct {
	// Meaning is a phrase for a reader who does not know the name.
	Name, Meaning string
	// Summary is [Index], [LCV] or [LSkewness].
	Summary int
	// Positive is true for a sill, range or nugget.
	Positive bool
	// Fixed is true where the user fixed it, and for the slope of a constant term, which is zero.
	Fixed bool
	// Prior is the prior in words, and PriorDensities its density at the ascending PriorValues.
	// A fixed parameter has none. An intercept's default prior holds at the terms' means, and has no curve
	// if there are terms.
	Prior                       string
	PriorValues, PriorDensities []float64
	// Draws holds the [Chains] end to end.
	Draws []float64
	// RHat and ESS are as in chain.Diagnostics, and zero for a fixed parameter.
	RHat, ESS float64
}

// Field is the draws of one summary. Its slices are indexed by draw, and then by term or station.
type Field struct {
	// Terms names the surface's terms. TermMeans and TermSDs describe their values at the stations.
	Terms              []string
	TermMeans, TermSDs []float64
	// The surface is Intercept + Σ Slopes·term + Trend·(year − ReferenceYear).
	Intercept []float64
	Slopes    [][]float64
	Trend     []float64

	Sill, Range, Nugget []float64
	// Process is the spatial process at each station.
	Process [][]float32
	// A station's true value is Centre + Anomalies, in the reference year.
	Centre    float64
	Anomalies [][]float32
	// Deviates are standard normal, and shared by all ungauged points.
	Deviates []float64
}

// Record is what one station's own values say.
type Record struct {
	// Years counts the values.
	Years int
	// Summaries are the sample's, after any trend is taken out. StdErrs are their standard errors and
	// Biases their expected errors, both at the smoothed values. All are NaN for a summary that the
	// record cannot give.
	Summaries, StdErrs, Biases Summaries
}

// Prediction is what the other stations say about one station. The sills, ranges, nuggets, trends and
// the sizes of the errors are those of the whole network's fit.
type Prediction struct {
	// Truth is about the station's true summaries, as at an ungauged site.
	Truth Normal
	// Record is about its [Record.Summaries]. It adds their bias and sampling error, less what the
	// neighbours reveal of the storms in the same years. It is NaN where they are.
	Record Normal
}

// Normal is a normal distribution of [Summaries].
type Normal struct {
	Mean       Summaries
	Covariance [3][3]float64
}

// Departure is what the process and a site's own effect add to each summary's surface.
type Departure [3]float64

// Draws returns the number of draws.
func (p *Posterior) Draws() int { return len(p.Fields[Index].Intercept) }

// GEV returns the distribution with these summaries, in the orientation of maxima: for minima, that
// of the negated values. Its shape is bent smoothly to stay from −0.97 to 0.69. Positive minima may have
// a lower one, as their distribution is made to end at or above zero.
func (p *Posterior) GEV(s Summaries) gev.Dist {
	return link{logarithmic: p.Logarithmic, minima: p.Minima}.dist(s)
}

// StationSummaries returns one draw of a station's true summaries in a year.
func (p *Posterior) StationSummaries(station, draw int, year float64) Summaries {
	var s Summaries
	for k := range s {
		f := &p.Fields[k]
		s[k] = f.Centre + float64(f.Anomalies[draw][station]) + f.Trend[draw]*(year-p.ReferenceYear)
	}
	return s
}

// Station returns one draw of a station's [Posterior.GEV] in a year.
func (p *Posterior) Station(station, draw int, year float64) gev.Dist {
	return p.GEV(p.StationSummaries(station, draw, year))
}

// SiteSummaries returns one draw of the true summaries in a year at an ungauged site, given its raw
// terms in the order of [Field.Terms] and that draw's departure. A term that is NaN is drawn from the
// normal distribution of the stations' values.
func (p *Posterior) SiteSummaries(draw int, terms [3][]float64, departure Departure, year float64) Summaries {
	var s Summaries
	for k := range s {
		f := &p.Fields[k]
		s[k] = f.Intercept[draw] + f.Trend[draw]*(year-p.ReferenceYear) + departure[k]
		for j, slope := range f.Slopes[draw] {
			x := terms[k][j]
			if math.IsNaN(x) {
				x = f.TermMeans[j] + f.TermSDs[j]*newRand(p.Seed, termStream, j*p.Draws()+draw).NormFloat64()
			}
			s[k] += slope * x
		}
	}
	return s
}

// Dist returns the [Posterior.GEV] of [Posterior.SiteSummaries].
func (p *Posterior) Dist(draw int, terms [3][]float64, departure Departure, year float64) gev.Dist {
	return p.GEV(p.SiteSummaries(draw, terms, departure, year))
}

// Residuals returns how many predictive standard deviations each of a station's own summaries lies
// from what the other stations predict, or NaN where the record gives none.
func (p *Posterior) Residuals(station int) Summaries {
	predicted := p.LeaveOneOut[station].Record
	residuals := p.Records[station].Summaries
	for k := range residuals {
		residuals[k] = (residuals[k] - predicted.Mean[k]) / math.Sqrt(predicted.Covariance[k][k])
	}
	return residuals
}
