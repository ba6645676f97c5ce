// Package stream numbers the rounds of random numbers, so that each use has streams of its own.
//
// A number decides every seeded result that draws on its round. Never change one: give a new use a new number.
package stream

// The rounds of a run on a network.
const (
	Site         = 0
	Normal       = 1
	Pilot        = 2
	Training     = 3
	Check        = 4
	HoldOut      = 5
	HeldOutCheck = 6
	// Round 7 is that of simulate.Fields.
	Refinement  = 8
	Regional    = 9
	RegionalFit = 10
	// Sampler is the first of the sampler's rounds, which count upwards.
	Sampler = 100
	// Rejection lies beyond the rounds of the short run that places its region.
	Rejection = 10_100
)

// The rounds of the answers to questions.
const (
	JointFields = 96
	Kriging     = 97
	Years       = 98
	Storms      = 99
)

// The rounds for choosing a model, which is apart from any run.
const (
	FamilyFields = 97
	FamilyPriors = 98
	Subset       = 99
)

// The rounds of a frequency analysis of one station.
const (
	GaugeChains    = 0
	GaugePivots    = 1
	GaugeFit       = 2
	GaugeInfluence = 3
	// GaugeABC times one more than the index of an ABC fit is the first of that fit's rounds.
	GaugeABC = 1 << 20
)
