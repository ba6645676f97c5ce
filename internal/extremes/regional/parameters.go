package regional

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"spate/internal/fault"
	"spate/internal/prior"
)

// The hyperparameters of one summary, as indices of [hyperparameters].
const (
	sillAt = iota
	rangeAt
	nuggetAt
)

type hyperparameters [3]float64

const interceptName, yearName = "intercept", "year"

var (
	summaryNames        = [3]string{"index", "lcv", "lskew"}
	hyperparameterNames = [3]string{"sill", "range", "nugget"}
)

func parameterName(summary int, part string) string { return summaryNames[summary] + "." + part }

// Parameters lists the parameters that a fit of the network has, with their names and meanings but
// no priors or draws. For each of index, lcv and lskew they are the intercept, each term, year if
// there is a trend, and the sill, range and nugget.
func Parameters(net Network) []Parameter {
	subjects := [3]string{"the mean", "the log L-scale", "the L-skewness"}
	if linkOf(net).logarithmic {
		subjects[Index] = "the log mean"
		subjects[LCV] = "the log L-CV"
	}
	var list []Parameter
	for k, subject := range subjects {
		add := func(part, meaning string, positive bool) {
			list = append(list, Parameter{Name: parameterName(k, part), Meaning: meaning, Summary: k, Positive: positive})
		}
		add(interceptName, subject+" where every term is zero", false)
		for _, term := range net.Terms[k] {
			add(term.Name, fmt.Sprintf("change in %s per unit of %s", subject, term.Name), false)
		}
		if net.hasTrend(k) {
			add(yearName, fmt.Sprintf("change in %s per year", subject), false)
		}
		add(hyperparameterNames[sillAt], "variance of the spatial process in "+subject, true)
		add(hyperparameterNames[rangeAt], "range of the spatial process in "+subject, true)
		add(hyperparameterNames[nuggetAt], "variance of a site's own effect on "+subject, true)
	}
	return list
}

func (net Network) hasTrend(summary int) bool {
	return summary == Index && net.IndexTrend || summary == LCV && net.SpreadTrend
}

func checkPriors(net Network, opts Options) error {
	parameters := Parameters(net)
	var names []string
	for _, p := range parameters {
		if slices.Contains(names, p.Name) {
			return fault.Inputf("", "Two parameters would be called %s. Rename the station column, or give the term once.", p.Name)
		}
		names = append(names, p.Name)
	}
	unknown := func(field, name string) error {
		return fault.Inputf(field, "The regional margins have no parameter %s. Choose among %s.", name, strings.Join(names, ", "))
	}
	for _, name := range slices.Sorted(maps.Keys(opts.Fixed)) {
		i := slices.Index(names, name)
		value := opts.Fixed[name]
		_, both := opts.Priors[name]
		switch {
		case i < 0:
			return unknown("fix", name)
		case both:
			return fault.Inputf("fix", "%s is fixed and has a prior. Keep one.", name)
		case math.IsNaN(value) || math.IsInf(value, 0):
			return fault.Inputf("fix", "%s is fixed at %g. Give a finite number.", name, value)
		case value <= 0 && name == parameterName(parameters[i].Summary, hyperparameterNames[rangeAt]):
			return fault.Inputf("fix", "%s is fixed at %g. Give a distance above zero.", name, value)
		case value < 0 && parameters[i].Positive:
			return fault.Inputf("fix", "%s is fixed at %g. Give a variance of zero or more.", name, value)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(opts.Priors)) {
		i := slices.Index(names, name)
		if i < 0 {
			return unknown("prior", name)
		}
		if !parameters[i].Positive {
			continue
		}
		if _, ok := opts.Priors[name].Truncate(0, math.Inf(1)); !ok {
			return fault.Inputf("prior", "%s is positive, which %s all but rules out. Give a prior on positive values.", name, opts.Priors[name])
		}
	}
	return nil
}

// coefficientPrior is the normal prior of an intercept, slope or trend. With no sd it is a fixed value.
type coefficientPrior struct {
	mean, sd float64
	// shrunk is true where sd is only the median of a lognormal prior on the standard deviation.
	shrunk bool
	// given is true where the user chose it, and standsFor is their prior if that is not normal.
	given     bool
	standsFor string
}

func coefficientPriorOf(name string, opts Options, fallback coefficientPrior) coefficientPrior {
	if value, ok := opts.Fixed[name]; ok {
		return coefficientPrior{mean: value, given: true}
	}
	chosen, ok := opts.Priors[name]
	if !ok {
		return fallback
	}
	p := coefficientPrior{given: true}
	p.mean, p.sd = chosen.Bulk(func(x float64) float64 { return x })
	lo, hi := chosen.Support()
	if !math.IsInf(lo, -1) || !math.IsInf(hi, 1) {
		p.standsFor = chosen.String()
	}
	return p
}

// describe notes the prior in p.
func (c coefficientPrior) describe(p *Parameter) {
	if c.sd == 0 {
		p.Fixed = true
		return
	}
	normal := prior.Normal(c.mean, c.sd)
	p.Prior = normal.String()
	density := func(x float64) float64 { return math.Exp(normal.LogProb(x)) }
	switch {
	case c.standsFor != "":
		p.Prior += ", standing in for " + c.standsFor
	case c.shrunk:
		sds := prior.LogNormal(math.Log(c.sd), priorLogSD)
		p.Prior = "normal about 0, with a standard deviation that is " + sds.String()
		density = func(x float64) float64 {
			const nodes = 64
			var sum float64
			for i := range nodes {
				sd := sds.Quantile((float64(i) + 0.5) / nodes)
				sum += math.Exp(-x*x/(2*sd*sd)) / sd
			}
			return sum / (nodes * math.Sqrt(2*math.Pi))
		}
	}
	p.tabulatePrior(density)
}

// hyperprior is the prior of a sill, range or nugget, or else its fixed value.
type hyperprior struct {
	prior.Prior
	fixed bool
	value float64
}

func hyperpriorOf(name string, opts Options, fallback prior.Prior) hyperprior {
	if value, ok := opts.Fixed[name]; ok {
		return hyperprior{fixed: true, value: value}
	}
	if chosen, ok := opts.Priors[name]; ok {
		fallback, _ = chosen.Truncate(0, math.Inf(1))
	}
	return hyperprior{Prior: fallback}
}

// describe notes the prior in p.
func (h hyperprior) describe(p *Parameter) {
	if h.fixed {
		p.Fixed = true
		return
	}
	p.Prior = h.String()
	p.tabulatePrior(func(x float64) float64 { return math.Exp(h.LogProb(x)) })
}

// tabulatePrior covers the draws and a quarter of their span on either side, in logarithms if p is positive.
func (p *Parameter) tabulatePrior(density func(float64) float64) {
	const steps = 120
	lo, hi := slices.Min(p.Draws), slices.Max(p.Draws)
	for i := range steps + 1 {
		share := 1.5*float64(i)/steps - 0.25
		x := lo + share*(hi-lo)
		if p.Positive {
			x = lo * math.Pow(hi/lo, share)
		}
		p.PriorValues = append(p.PriorValues, x)
		p.PriorDensities = append(p.PriorDensities, density(x))
	}
}
