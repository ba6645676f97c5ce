package spec

import (
	"slices"

	"spate/internal/extremes/maxstable"
)

// Limits on a [Spec].
const (
	minSimulations = 2000
	maxSimulations = 20_000_000
	minExtension   = 1000
	maxUnit        = 24
	maxPeriods     = 30
	maxPeriod      = 1_000_000
)

// Field describes one setting of a [Spec], from which both its flag and its form field are made.
type Field struct {
	Name, Label, Help string
	// Default is empty where it depends on the data, or where the setting is off unless given.
	Default string
	// Choices lists the values allowed, if they are few.
	Choices []Choice
	// Margins names the one kind of margins that heeds the field, if the others do not.
	Margins string
}

// Choice is one value of a [Field].
type Choice struct {
	Value, Label, Help string
}

var linkChoices = []Choice{
	{"identity", "Identity", "Terms add to the parameter."},
	{"log", "Log", "Terms multiply the parameter. Use it where stations differ by orders of magnitude, as river flows do."},
}

func dependenceChoices() []Choice {
	choices := []Choice{{Auto, "Automatic", "Fits each model quickly and takes the one that suits the data best (lowest CLIC)."}}
	for _, f := range maxstable.Offered {
		choices = append(choices, Choice{f.Name, f.Label, f.Help})
	}
	return choices
}

func correlationChoices() []Choice {
	var choices []Choice
	for _, c := range maxstable.Correlations {
		choices = append(choices, Choice{c.Name, c.Label, c.Help})
	}
	return choices
}

// Fields lists every setting of a [Spec]. The choices of "margins" and "method" are those that are registered. Any may be given more than once: formulas and periods
// are then joined, priors, fixes and extensions add up, and otherwise the last value counts.
var Fields = []Field{
	{Name: "dependence", Label: "Dependence", Default: Auto,
		Help:    "How extremes at different stations go together.",
		Choices: dependenceChoices()},
	{Name: "correlation", Label: "Correlation function", Default: "whittle-matern",
		Help:    "How the correlation within a storm falls with distance, where the model has one.",
		Choices: correlationChoices()},
	{Name: "loc", Label: "Location",
		Help: "What the typical size of an extreme depends on: terms joined by +, each 1, a station column, year, log(c), c^2 or a*b. By default both coordinates, and under regional margins every station column too."},
	{Name: "scale", Label: "Scale",
		Help: "What the spread from year to year depends on. By default both coordinates, or under regional margins the station columns."},
	{Name: "shape", Label: "Shape",
		Help: "What the weight of the tail depends on. Records tell little about it, so by default it is the same everywhere."},
	{Name: "loc-link", Label: "Location link", Default: "identity", Choices: linkChoices,
		Help: "How the terms make up the location."},
	{Name: "scale-link", Label: "Scale link", Default: "identity", Choices: linkChoices,
		Help: "How the terms make up the scale."},
	{Name: "margins", Label: "Margins", Default: SurfaceMargins,
		Help: "How each station gets its GEV distribution."},
	{Name: "latent-shape", Label: "Latent shape", Default: "no", Margins: LatentMargins,
		Help: "Whether latent margins let the shape depart from its surface too, as the location and the scale do.",
		Choices: []Choice{
			{"no", "No", "The usual choice, since records tell little about the shape."},
			{Yes, "Yes", "For long records over a region of more than one climate."},
		}},
	{Name: "method", Label: "Method", Default: ABCScore,
		Help: "How the parameters are estimated."},
	{Name: "summary", Label: "Summary", Default: Auto,
		Help: "What simulated data and yours are compared by, where the method has a choice.",
		Choices: []Choice{
			{Auto, "The method’s own", "The usual choice."},
			{ProjectedSummary, "Projected coefficients", "For ABC-ec: one summary for each parameter, learnt by regression. Its default."},
			{GroupsSummary, "Group means", "For ABC-ec as first published: the absolute differences between the groups’ means, with no adjustment."},
			{HuberSummary, "Huber", "For robust ABC: estimating equations in which no value counts for more than a bound. Its default."},
			{TsallisSummary, "Tsallis", "For robust ABC: a score in which a value counts less the more improbable it is."},
		}},
	{Name: "sampler", Label: "Sampler", Default: Auto,
		Help: "How the posterior is explored.",
		Choices: []Choice{
			{Auto, "The method’s own", "The usual choice."},
			{AdaptiveSampler, "Adaptive importance sampling", "The default where data are simulated, and much the quickest."},
			{RejectionSampler, "Rejection", "Plain draws from the prior. For few free parameters."},
			{SMCSampler, "Sequential Monte Carlo", "Narrows the tolerance step by step. For a posterior far from normal."},
			{MCMCSampler, "MCMC", "Metropolis–Hastings chains. The default for the composite methods."},
			{LazySampler, "Lazy MCMC", "MCMC that drops most poor simulations on a cheap summary. It pays with ABC-cp and ABC-il."},
			{GibbsSampler, "Overall Gibbs", "For the composite methods: one block of parameters at a time."},
			{AdaptiveGibbs, "Adaptive Gibbs", "For the composite methods: adjusts each block afresh at every step. Slow. Latent margins have a form of their own, which updates one station at a time."},
		}},
	{Name: "adjust", Label: "Regression adjustment", Default: Auto,
		Help: "How ABC corrects each draw for the gap between its simulated data and yours.",
		Choices: []Choice{
			{Auto, "The method’s own", "The usual choice."},
			{"linear", "Linear", "The default."},
			{"heteroscedastic", "Heteroscedastic", "Corrects the spread too."},
			{"ridge", "Ridge", "Linear, steadied for many summaries and few simulations."},
			{"none", "None", "Intervals come out too wide unless few parameters are free."},
		}},
	{Name: "kernel", Label: "Kernel", Default: DefaultKernel,
		Help: "How ABC weighs a simulation by its distance from your data.",
		Choices: []Choice{
			{DefaultKernel, "Epanechnikov", "The usual choice."},
			{"uniform", "Uniform", "All that are kept count alike."},
			{"gaussian", "Gaussian", "Weights fall smoothly with distance."},
		}},
	{Name: "groups", Label: "Groups of triplets",
		Help: "For ABC-ec, the number K of groups of like triangles. By default 20, or 48 for Smith’s model."},
	{Name: "prior", Label: "Priors",
		Help: "A parameter's own prior, such as range=uniform(0,20). Also normal(mean,sd), lognormal(meanlog,sdlog) and gamma(shape,rate). The nugget is 0 until it is given one."},
	{Name: "fix", Label: "Fixed parameters",
		Help: "A parameter held at a value, such as smooth=1."},
	{Name: "ess", Label: "Effort", Default: "1000",
		Help: "The effective sample size to reach. More makes the ends of intervals steadier, and takes longer."},
	{Name: "simulations", Label: "Simulations",
		Help: "Simulate this many data sets, whatever effective sample size they give."},
	{Name: "extend", Label: "Further simulations",
		Help: "Go on for this many simulations after the run would have ended. Each use adds as many again."},
	{Name: "keep", Label: "Share kept",
		Help: "The share of simulations, nearest to the data, that a round of the sampler keeps. By default 0.1, or 0.4 where regional margins leave the adaptive sampler only the dependence."},
	{Name: "pairs", Label: "Pairs of stations", Default: Auto,
		Help: "all, or how many partners each station has, half of them its nearest neighbours. With auto, up to 100 stations use all pairs, and regional and latent margins use 12 partners."},
	{Name: "seed", Label: "Seed", Default: "1",
		Help: "The same seed gives the same numbers."},
	{Name: "threads", Label: "Threads",
		Help: "How many cores to use. By default all."},
	{Name: "periods", Label: "Return periods", Default: "2,10,20,50,100,200",
		Help: "In years, separated by commas."},
	{Name: "year", Label: "Reference year",
		Help: "The year that return levels refer to under a trend. By default the last on record."},
	{Name: "unit", Label: "Unit of the values",
		Help: "Such as mm or m³/s, for axes and tables. It converts nothing. By default the unit that the files give, if any."},
	{Name: "distance-unit", Label: "Unit of the coordinates",
		Help: "Such as km or m, for projected coordinates. It converts nothing."},
	{Name: "point", Label: "Ungauged points",
		Help: "A place to add to the table of return levels: x,y (longitude first), then a name and covariates if you like, as in 8.5,47.3,Dam,elevation=520. One to a line."},
	{Name: "exclude-stations", Label: "Stations to leave out",
		Help: "Stations that this run does not use, by id, separated by commas."},
	{Name: "exclude-years", Label: "Years to leave out",
		Help: "Years that this run does not use, such as 1990,2001-2005."},
	{Name: "hold-out", Label: "Stations to hold out",
		Help: "Stations, by id, that are kept out of the fit so as to test its predictions at ungauged places."},
	{Name: "hold-out-random", Label: "Hold out at random",
		Help: "How many stations to hold out at random. Runs with the same seed hold out the same ones."},
	{Name: "checks", Label: "Checks", Default: "all",
		Help: "Whether to test the fit against the data.",
		Choices: []Choice{
			{"all", "All", "The usual choice."},
			{NoChecks, "None", "For studies that repeat a run many times."},
		}},
}

// FieldNamed returns the field of that name, or the zero Field.
func FieldNamed(name string) Field {
	for _, f := range Fields {
		if f.Name == name {
			return f
		}
	}
	return Field{}
}

// LabelOf returns the label of one of the field's choices, or the value itself if it is none of them.
func (f Field) LabelOf(value string) string {
	for _, c := range f.Choices {
		if c.Value == value {
			return c.Label
		}
	}
	return value
}

// offer adds a choice to a field.
func offer(field string, c Choice) {
	f := &Fields[slices.IndexFunc(Fields, func(f Field) bool { return f.Name == field })]
	f.Choices = append(f.Choices, c)
}
