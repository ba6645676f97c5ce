// Package maxstable holds the max-stable dependence models, and what each says about a pair of stations.
//
// A new model is one file and one entry in [Families]. The file declares its [Family] and a [Model]
// that is also a [LogGaussian] or a [PowerGaussian], by which it can be simulated.
//
// Every model has the spectral form of de Haan (1984), "A spectral representation for max-stable
// processes". Davison, Padoan and Ribatet (2012), "Statistical modeling of spatial extremes", review
// the families.
package maxstable

import "slices"

// Model is a dependence model at given parameters.
type Model interface {
	// Pair returns the one number through which the joint law of two stations depends on the
	// vector between them.
	Pair(dx, dy float64) float64
	Law() Law
}

// Law is the joint distribution of two stations on the standard Gumbel scale, given the number c
// from [Model.Pair].
type Law interface {
	// Density returns the log density and its derivatives.
	Density(first, second Value, c float64) Density
	// Coefficient returns the extremal coefficient, from 1 (always together) to 2 (independent).
	Coefficient(c float64) float64
}

// Value is a value U on the standard Gumbel scale, with E = exp(−U).
type Value struct{ U, E float64 }

// Density is a log density, with its derivatives in the two values, in the pair's number and in
// the law's degrees of freedom, if it has any.
type Density struct{ Log, First, Second, Pair, DF float64 }

// Coefficient returns the model's extremal coefficient θ for two stations (dx, dy) apart. For a common
// margin F it is defined by P(Z₁ ≤ z, Z₂ ≤ z) = F(z)^θ.
func Coefficient(m Model, dx, dy float64) float64 { return m.Law().Coefficient(m.Pair(dx, dy)) }

// Kind says what sort of number a parameter is, which decides its domain and its default prior.
type Kind int

// The kinds of parameter.
const (
	// Length is positive and in units of distance.
	Length Kind = iota
	// Variance is positive and in units of distance squared.
	Variance
	// Covariance lies between the two Variance parameters that stand either side of it, and
	// makes a positive definite matrix with them.
	Covariance
	// Smoothness lies in (0, Max].
	Smoothness
	// Nugget lies in [0, 1), and is 0 unless the user frees it.
	Nugget
	// DegreesOfFreedom is the degrees of freedom, in [Min, Max].
	DegreesOfFreedom
)

// Parameter describes one parameter of a [Family].
type Parameter struct {
	Name, Meaning string
	Kind          Kind
	// Min and Max are the ends of the domain. Max is 0 if there is no upper end.
	Min, Max float64
}

// Family is a kind of [Model].
type Family struct {
	Name, Label, Help string
	// Equation gives the extremal coefficient θ(h).
	Equation Equation
	// Correlated is true where the family is built on a [Correlation]. Otherwise it ignores that argument.
	Correlated bool
	// RelativeCost is the cost of simulating the family, where Smith's is 1. Read it through [Family.Cost].
	RelativeCost float64
	Parameters   func(Correlation) []Parameter
	// New takes values of the Parameters, within their domains.
	New func(c Correlation, theta []float64) Model
}

// defaultCost is the relative cost of the families whose storms are Gaussian fields.
const defaultCost = 2

// Cost returns the family's RelativeCost, or 2 if it states none.
func (f Family) Cost() float64 {
	if f.RelativeCost == 0 {
		return defaultCost
	}
	return f.RelativeCost
}

// Equation is a formula as a report prints it, with ^(…) for a power, and the sentence that explains its symbols.
type Equation struct{ Formula, Symbols string }

// Families lists the dependence models among which Spate may choose.
var Families = []Family{smithFamily, schlatherFamily, brownResnickFamily, extremalTFamily}

// Offered lists the dependence models that a user may name.
var Offered = slices.Concat(Families, []Family{IndependentFamily})

// FamilyNamed returns the family of that name, and whether there is one.
func FamilyNamed(name string) (Family, bool) {
	for _, f := range Offered {
		if f.Name == name {
			return f, true
		}
	}
	return Family{}, false
}
