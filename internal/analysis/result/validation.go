package result

import (
	"math"

	"spate/internal/extremes/indexflood"
)

// CrossValidation lays each station's own record beside what the other stations predict for it.
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type CrossValidation struct {
	// Period is the return period of each Level, in years.
	Period float64
	// Stations has an entry for each of the run's.
	Stations []Predicted
}

// Predicted is one station of a [CrossValidation], on the user's scale.
type Predicted struct {
	// Mean is that of the annual extremes, and Level is by the GEV with the record's L-moments.
	Mean, Level Comparison
	// Outlier is true where the record lies further from its prediction than chance allows, among so many stations.
	Outlier bool
}

// Comparison is a number from a station's own record, and what the other stations say of it. All is
// NaN where the record is too short to give the number.
type Comparison struct {
	Own float64
	// Ungauged is the interval for the true value, as it would be had the station no record.
	Ungauged Interval
	// Record is the interval for Own. It adds the error of so short a record to Ungauged.
	Record Interval
}

// Known reports whether the record gives the number.
func (c Comparison) Known() bool { return !math.IsNaN(c.Own) }

// Covered reports whether the record's own number lies in its interval.
func (c Comparison) Covered() bool { return c.Record.Lower <= c.Own && c.Own <= c.Record.Upper }

// IndexFlood is the regional frequency analysis of Hosking and Wallis, with a site for each of the run's stations.
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type IndexFlood struct {
	Analysis indexflood.Analysis
	// SharedZ is the GEV's measure Z, judged against networks that share their storms as the run's
	// dependence has them. Hosking and Wallis take the sites to be independent.
	SharedZ float64
}

// maxSharedZ is the size that SharedZ passes in one sound network of two hundred.
const maxSharedZ = 2.81

// RejectsGEV reports whether the records' L-kurtosis is beyond what the GEV gives, shared storms allowed for.
func (f *IndexFlood) RejectsGEV() bool { return math.Abs(f.SharedZ) > maxSharedZ }
