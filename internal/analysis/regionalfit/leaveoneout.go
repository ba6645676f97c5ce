package regionalfit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"spate/internal/abc"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/stream"
	"spate/internal/dataset"
	"spate/internal/extremes/regional"
	"spate/internal/phrase"
	"spate/internal/seq"
)

const (
	// validatedPeriod is as rare a level as one record can vouch for.
	validatedPeriod = 10
	// predictionDraws stand for each prediction.
	predictionDraws = 1000
	// alpha is the chance with which the check fails on a network that the model suits.
	alpha = 0.005
	// rarest is the share of sound stations that are called outliers, less the allowance for their number.
	rarest = 0.01
)

// checkLeaveOneOut predicts each station from the others, and judges whether the intervals hold the records as often as they claim.
func checkLeaveOneOut(_ context.Context, c *plan.Fitted) error {
	r, p := c.Result, c.Result.Regional
	v := &result.CrossValidation{Period: validatedPeriod}
	outliers := outliersAmong(seq.Map(seq.Indices(len(p.Records)), func(s int) float64 { return p.Residuals(s)[regional.Index] }))
	rng := abc.Stream(r.Spec.Seed, stream.RegionalFit, 0)
	deviates := seq.Map(seq.Indices(predictionDraws), func(int) [3]float64 { return [3]float64{rng.NormFloat64(), rng.NormFloat64(), rng.NormFloat64()} })
	mean := func(s regional.Summaries) float64 {
		if p.Logarithmic {
			return math.Exp(s[regional.Index])
		}
		return s[regional.Index]
	}
	level := func(s regional.Summaries) float64 {
		if floats.HasNaN(s[:]) {
			return math.NaN()
		}
		return max(r.Floor(), r.Sign()*p.GEV(s).ReturnLevel(validatedPeriod))
	}
	for s, record := range p.Records {
		truths, records := drawsOf(p.LeaveOneOut[s].Truth, deviates), drawsOf(p.LeaveOneOut[s].Record, deviates)
		compare := func(of func(regional.Summaries) float64) result.Comparison {
			return comparisonOf(of(record.Summaries), seq.Map(truths, of), seq.Map(records, of))
		}
		v.Stations = append(v.Stations, result.Predicted{Mean: compare(mean), Level: compare(level), Outlier: outliers[s]})
	}
	r.CrossValidation = v
	judgePredictions(c)
	return nil
}

func comparisonOf(own float64, truths, records []float64) result.Comparison {
	if math.IsNaN(own) {
		unknown := result.Interval{Lower: own, Median: own, Upper: own}
		return result.Comparison{Own: own, Ungauged: unknown, Record: unknown}
	}
	return result.Comparison{Own: own, Ungauged: result.IntervalOf(equallyWeighted(truths)), Record: result.IntervalOf(equallyWeighted(records))}
}

// drawsOf returns the summaries at some standard normal deviates, by a Cholesky factor that allows for a singular covariance.
// A summary that is NaN leaves those before it as they are.
func drawsOf(law regional.Normal, deviates [][3]float64) []regional.Summaries {
	var root [3][3]float64
	for i := range root {
		for j := range i + 1 {
			rest := law.Covariance[i][j] - floats.Dot(root[i][:j], root[j][:j])
			if i == j {
				root[i][j] = math.Sqrt(max(rest, 0))
			} else if root[j][j] > 0 {
				root[i][j] = rest / root[j][j]
			}
		}
	}
	return seq.Map(deviates, func(z [3]float64) regional.Summaries {
		s := law.Mean
		for i := range s {
			s[i] += floats.Dot(root[i][:i+1], z[:i+1])
		}
		return s
	})
}

// outliersAmong marks the standardised residuals that are beyond chance. A few wild stations widen every
// prediction and so hide each other, but they still stand out from the median size of the residuals.
func outliersAmong(residuals []float64) []bool {
	const wild, fewest = 6, 8
	limit := distuv.UnitNormal.Quantile(1 - rarest/2/float64(len(residuals)))
	if sizes := seq.Map(dataset.WithoutGaps(residuals), math.Abs); len(sizes) >= fewest {
		limit = min(limit, max(2, wild*seq.Median(sizes)/distuv.UnitNormal.Quantile(0.75)))
	}
	return seq.Map(residuals, func(z float64) bool { return math.Abs(z) > limit })
}

// judgePredictions fails where too many records lie outside their 95% intervals, or one lies so far out that it
// may be a mistake. It warns of a station that is merely unlike its neighbours.
func judgePredictions(c *plan.Fitted) {
	const title = "Each station predicted from the others"
	r := c.Result
	var outliers []int
	var known, covered [2]float64
	for s, station := range r.CrossValidation.Stations {
		if station.Outlier {
			outliers = append(outliers, s)
		}
		for k, comparison := range []result.Comparison{station.Mean, station.Level} {
			if comparison.Known() {
				known[k]++
			}
			if comparison.Covered() {
				covered[k]++
			}
		}
	}
	verdict := fmt.Sprintf("Predicted from the other stations alone, the 95%% interval holds a record's own mean at %.0f of %.0f stations, and its own %d-year level at %.0f of %.0f.", covered[0], known[0], validatedPeriod, covered[1], known[1])
	if outliers != nil {
		far := fmt.Sprintf("The record of %s lies far from what the other stations predict, and sways the levels at ungauged places near it.", phrase.SomeOf("station", r.Data.IDs(outliers)))
		const remedy = "Check its unit and its row of the station table. If it is another kind of site, such as a regulated river, leave it out and run again."
		if slices.ContainsFunc(outliers, func(s int) bool { return grosslyOff(r, s) }) {
			c.Fail(result.CheckLeaveOneOut, title, remedy, "%s", far)
			return
		}
		c.Plan.Warnf("%s %s", far, remedy)
	}
	// The intervals are normal approximations, and to hold nine in ten does no harm.
	const tolerable = 0.9
	tooFew := func(k int) bool {
		return known[k] > 0 && distuv.Binomial{N: known[k], P: tolerable}.CDF(covered[k]) < alpha
	}
	if tooFew(0) || tooFew(1) {
		c.Fail(result.CheckLeaveOneOut, title, "That is too few, so intervals at ungauged places are too narrow. Add a column that sets the stations apart, or fit each kind of station on its own.", "%s", verdict)
		return
	}
	c.Pass(result.CheckLeaveOneOut, title, "%s", verdict)
}

// grosslyOff reports whether a station's mean is off by as much as a wrong unit would put it.
func grosslyOff(r *result.Result, s int) bool {
	const factor = 2
	mean := r.CrossValidation.Stations[s].Mean
	return r.Regional.Logarithmic && math.Abs(math.Log(mean.Own/mean.Record.Median)) > math.Log(factor)
}
