// Package result holds a finished run as it is stored, and reads its posterior.
package result

import (
	"sync"

	"spate/internal/analysis/overview"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/extremes/regional"
)

// Result is a finished analysis. It holds all that its figures and tables need.
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type Result struct {
	// Spec is what was run, with every default and automatic choice filled in.
	Spec spec.Spec
	// Data holds the stations and years that were fitted.
	Data *dataset.Dataset
	// Version and InstructionSet, with Spec.Seed, decide the numbers.
	Version, InstructionSet string

	// Parameters lists the dependence parameters, then the coefficients of the surfaces.
	// With at-site margins there are no surfaces.
	Parameters []Parameter
	// Draws[i][j] is draw i of Parameters[j], on the user's scale, and has weight Weights[i].
	// The weights sum to 1. The pairwise method draws from its normal approximation.
	Draws   [][]float64
	Weights []float64
	// Sites has each station's own GEV under at-site margins, and is otherwise empty.
	Sites []Site
	// Latent is nil unless the margins are latent. Parameters then ends with each field's sill and range, and the coupling.
	Latent *Latent
	// Regional is nil unless the margins are regional. Parameters then ends with its own, and Draws take its draws in turn.
	Regional *regional.Posterior
	// CrossValidation is nil unless the run predicted each station from the others.
	CrossValidation *CrossValidation
	// IndexFlood is nil unless the run has the analysis by L-moments beside it.
	IndexFlood *IndexFlood
	// Frequency is the analysis of a single gauge, and is nil for a network.
	Frequency *Frequency

	// OmittedPairs holds the stations of the pairs that the likelihood left out, such as twin gauges.
	OmittedPairs [][2]int
	// Candidates lists the models among which "auto" chose, best first.
	Candidates []Candidate
	// PairwiseLogLik is the maximum of the pairwise log-likelihood, and CLIC its information criterion.
	PairwiseLogLik, CLIC float64
	// Simulations counts the simulated data sets, and SimulationSeconds the wall time spent on them.
	Simulations       int
	SimulationSeconds float64
	// Evaluations counts the values of the pairwise likelihood that a composite method's chains took.
	Evaluations int
	// Chains is nil unless the sampler runs Markov chains.
	Chains *Chains
	// ESS is the effective sample size of the draws.
	ESS float64
	// Checks say whether to trust the result.
	Checks Checks
	// Warnings are sentences on why the result may be in doubt, each with what to do next.
	Warnings []string

	derived struct {
		marginsOnce, pairsOnce, modelsOnce sync.Once
		margins                            MarginModel
		// trend is true where the margins change with the year.
		trend        bool
		siteSpecific []string
		pairs        []overview.Pair
		models       *DependenceModels
	}
}

// Parameter is one parameter of the model, on the user's scale.
type Parameter struct {
	Name string
	// Meaning is a phrase for a reader who does not know the name.
	Meaning string
	// Dependence is true for a parameter of the max-stable model, false for a GEV coefficient.
	Dependence bool
	// Positive is true where the parameter is best drawn on a log axis.
	Positive bool
	// Fixed is true where the parameter was held at Estimate.
	Fixed bool
	// Prior is the prior in words. It is empty for a fixed parameter and for the pairwise method.
	Prior string
	// PriorCurve is the prior density over and beyond the range of the draws, where there is a Prior.
	PriorCurve Curve
	// Estimate and StdErr are the maximum pairwise likelihood estimate and its sandwich error.
	Estimate, StdErr float64
	Posterior        Summary
}

// Curve is a function tabulated at ascending X.
type Curve struct {
	X, Y []float64
}

// Site is the GEV of one station under at-site margins. Its coefficients are those of the location,
// the scale and the shape, in turn, on the user's scale.
type Site struct {
	Estimate []float64
	// Draws are equally weighted.
	Draws [][]float64
}

// Candidate is a dependence model as fitted by pairwise likelihood.
type Candidate struct {
	Dependence           string
	PairwiseLogLik, CLIC float64
}
