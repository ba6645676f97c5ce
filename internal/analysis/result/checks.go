package result

import "spate/internal/dataset"

// The names of the checks, which are also the stems of their figures' files.
const (
	CheckStations     = "check-stations"
	CheckMargins      = "check-margins"
	CheckPairs        = "check-pairs"
	CheckTriplets     = "check-triplets"
	CheckGroups       = "check-groups"
	CheckHeldOut      = "check-held-out"
	CheckLeaveOneOut  = "check-leave-one-out"
	CheckMarginChains = "check-margin-chains"
	CheckSpread       = "check-spread"
	CheckChains       = "check-chains"
	CheckESS          = "check-sample-size"
	CheckTolerance    = "check-tolerance"
	CheckCoverage     = "check-coverage"
	CheckSummaries    = "check-summaries"
	CheckPriors       = "check-priors"
)

// Checks holds the verdicts on a fit, and the evidence for each. A check that does not apply to a
// run is not in the List, and its evidence is empty. For minima, the evidence on the Gumbel scale
// is that of their negatives.
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type Checks struct {
	List []Check
	// VerdictWarnings counts the leading Result.Warnings that only repeat [Result.Condemned], for files that have no heading.
	VerdictWarnings int

	// Stations has an entry for each station, saying how far the surfaces are from its record.
	Stations []StationCheck
	// Margins holds quantiles of all values on the standard Gumbel scale; X is the Gumbel quantile.
	Margins Envelope
	// Pairs and Triplets hold mean extremal coefficients in bins; X is the mean distance between the stations.
	Pairs, Triplets Envelope
	// Groups holds the sorted yearly maxima over groups of stations, from ranks on the Gumbel scale.
	Groups  []Group
	HeldOut *HeldOut
	// Spread has an entry for each free parameter.
	Spread []SpreadCheck

	// Halved has an entry for each of Result.Parameters that the sampler drew, which come first: its interval at half the tolerance.
	Halved []Interval
	// Ranks and Summaries are in the sampler's coordinates, each named for the parameter that it is nearest to.
	Ranks     []RankCheck
	Summaries []SummaryCheck
	// Priors has an entry for each free parameter whose prior could matter.
	Priors []PriorCheck
}

// Check is the verdict of one check.
type Check struct {
	Name, Title string
	// Verdict is one sentence. That of a failed check is followed by a Remedy, and both are among the warnings.
	Verdict, Remedy string
	Failed          bool
}

// Envelope lays statistics of the data beside those of data simulated from the fit.
type Envelope struct {
	X, Observed []float64
	// Lower and Upper hold 95% of the simulations at each X.
	Lower, Median, Upper []float64
	// P is the share of simulations that stray as far from the rest, at any X, as the data do.
	P float64
}

// StationCheck says how a station's record differs from what the surfaces give it, in standard
// deviations of the same in simulated data.
type StationCheck struct {
	// Shift is positive where the values are higher than the surfaces say, on the user's scale,
	// and Spread where they vary more.
	Shift, Spread float64
	Missed        bool
}

// Group is some stations and the envelope of their sorted yearly maximum. Its X is the median.
type Group struct {
	Name     string
	Stations []int
	Envelope Envelope
}

// HeldOut lays stations that took no part in the fit beside its predictions, on the user's scale.
type HeldOut struct {
	Data *dataset.Dataset
	// Stations has the envelope of each one's sorted values, and Group that of the yearly extreme
	// over them all. X is the median.
	Stations []Envelope
	Missed   []bool
	Group    Envelope
	// CRPS and GroupCRPS are mean continuous ranked probability scores, in the unit of the data.
	// LogScore is minus the mean log predictive density of a value. For all three, lower is better.
	CRPS, GroupCRPS, LogScore float64
}

// SpreadCheck compares the data's own variability from year to year with the model's.
type SpreadCheck struct {
	Parameter string
	// Scores is the standard deviation of the data's yearly scores over that of the model's.
	Scores float64
	// Width is the width of the sandwich interval over that of the posterior, or for a method that
	// simulates nothing over the width that the model implies.
	Width  float64
	Failed bool
}

// RankCheck holds the ranks, from 0 to 1, of true values in their posteriors. They should be uniform.
type RankCheck struct {
	Parameter string
	Ranks     []float64
	Failed    bool
}

// SummaryCheck places the kept simulations' values of one summary, less the data's value, in
// standard deviations of the summary.
type SummaryCheck struct {
	Parameter string
	Min, Max  float64
	Middle    Interval
	Failed    bool
}

// PriorCheck says how much a posterior owes to its prior.
type PriorCheck struct {
	Parameter string
	// Shares holds the posterior's weight in each twentieth of the prior, which is 0.05 throughout
	// where the data have taught nothing.
	Shares           []float64
	Repeats, Presses bool
}

// The names of the checks that only one station has.
const (
	CheckRecord    = "check-record"
	CheckReach     = "check-reach"
	CheckFit       = "check-fit"
	CheckInfluence = "check-influence"
	CheckMethods   = "check-methods"
)
