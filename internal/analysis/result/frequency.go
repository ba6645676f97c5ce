package result

// Frequency is what the analysis of one station has beside the exact posterior, which is in the [Result] itself.
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type Frequency struct {
	// Fits has every method, the exact posterior first.
	Fits []FrequencyFit
	// CurvePeriods are the return periods of each fit's Curve.
	CurvePeriods []float64
	// Regular is false where the likelihood has no regular maximum. The estimates among
	// [Result.Parameters] are then steadied by the priors.
	Regular bool
	// Influence is nil where the record was not checked, or is too short to lose a year.
	Influence *Influence
}

// FrequencyFit is what one method makes of the record.
type FrequencyFit struct {
	// Name is the method's word in files, and Label its words on a page.
	Name, Label string
	// Note says why there are no Levels, or else what limits them. It may be empty.
	Note string
	// Rough is true where the method is shown for comparison, and is not expected to agree.
	Rough bool
	// Levels has an entry for each of the run's periods. A Median is the estimate, for a method that has no posterior.
	Levels []Interval
	Curve  []float64
	// Parameters has an entry for each of ParameterNames. Those of a GEV are for the year of the levels.
	ParameterNames []string
	Parameters     []Interval
	// Draws holds equally weighted draws of the location, the scale and the shape, for a Bayesian method.
	Draws [3][]float64
	// Simulations is 0 but for ABC, and ESS is 0 but for a Bayesian method.
	Simulations int
	ESS         float64
}

// Influence is the return level with and without the rarest value of the record.
type Influence struct {
	Year          int
	Value, Period float64
	With, Without Interval
}

// The names of the methods of a frequency analysis, besides [spec.ExactPosterior].
const (
	LikelihoodFit    = "maximum-likelihood"
	LMomentsFit      = "l-moments"
	GumbelFit        = "gumbel"
	LogPearsonFit    = "log-pearson-3"
	ABCLikelihoodFit = "abc-maximum-likelihood"
	ABCLMomentsFit   = "abc-l-moments"
	ABCOrderFit      = "abc-order-statistics"
	ABCDataFit       = "abc-data"
)
