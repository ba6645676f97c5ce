package model

import (
	"math"
	"slices"

	"spate/internal/analysis/spec"
	"spate/internal/extremes/maxstable"
	"spate/internal/fault"
	"spate/internal/prior"
)

// Dependence maps unconstrained coordinates, one for each free parameter, to a max-stable model,
// and holds the priors of those parameters.
type Dependence struct {
	Family      maxstable.Family
	Correlation maxstable.Correlation
	Parameters  []maxstable.Parameter
	// Fixed holds the value of each parameter that is not in free.
	Fixed []float64
	Free  []int
	// Priors and own go with parameters. A Covariance that has no prior of the user's own has a
	// uniform correlation.
	Priors []prior.Prior
	own    []bool
	// distance is the median distance between stations, the unit of the coordinates.
	distance float64
}

func NewDependence(family maxstable.Family, s spec.Spec, set spec.Priors, distance float64) (*Dependence, error) {
	d := &Dependence{Family: family, Correlation: maxstable.CorrelationNamed(s.Correlation), distance: distance}
	d.Parameters = family.Parameters(d.Correlation)
	d.Fixed, d.Priors, d.own = make([]float64, len(d.Parameters)), make([]prior.Prior, len(d.Parameters)), make([]bool, len(d.Parameters))
	for j, p := range d.Parameters {
		lo, hi := domainOf(p)
		value, fixed := set.Fixed[p.Name]
		if fixed && !inDomain(p, value) {
			return nil, fault.Inputf("fix", "fix: %s=%g is impossible, since %s must be %s.", p.Name, value, p.Name, spec.DomainWords(lo, hi))
		}
		var err error
		if d.Priors[j], d.own[j], err = set.PriorWithin(p.Name, lo, hi, d.defaultPrior(p)); err != nil {
			return nil, err
		}
		if fixed || p.Kind == maxstable.Nugget && !d.own[j] {
			d.Fixed[j] = value
		} else {
			d.Free = append(d.Free, j)
		}
	}
	if !slices.ContainsFunc(d.Starts(), func(x []float64) bool { return d.Model(x) != nil }) {
		return nil, fault.Inputf("fix", "fix: these values make no storm, since cov12² must be less than cov11 × cov22. Give a smaller cov12.")
	}
	return d, nil
}

func domainOf(p maxstable.Parameter) (lo, hi float64) {
	switch {
	case p.Kind == maxstable.Covariance:
		return math.Inf(-1), math.Inf(1)
	case p.Max > 0:
		return p.Min, p.Max
	}
	return 0, math.Inf(1)
}

func inDomain(p maxstable.Parameter, value float64) bool {
	lo, hi := domainOf(p)
	switch p.Kind {
	case maxstable.Nugget:
		return value >= lo && value < hi
	case maxstable.DegreesOfFreedom:
		return value >= lo && value <= hi
	}
	return value > lo && value <= hi
}

func (d *Dependence) defaultPrior(p maxstable.Parameter) prior.Prior {
	switch p.Kind {
	case maxstable.Length:
		return prior.LogNormal(math.Log(d.distance), 2)
	case maxstable.Variance:
		return prior.LogNormal(2*math.Log(d.distance), 4)
	case maxstable.Smoothness:
		return prior.LogNormal(0, 1)
	case maxstable.DegreesOfFreedom:
		return prior.LogNormal(math.Log(4), 1)
	}
	return prior.Uniform(0, 1)
}

// Unit returns the size against which an unbounded parameter j is measured.
func (d *Dependence) Unit(j int, theta []float64) float64 {
	switch d.Parameters[j].Kind {
	case maxstable.Length:
		return d.distance
	case maxstable.Variance:
		return d.distance * d.distance
	case maxstable.Covariance:
		return math.Sqrt(theta[j-1] * theta[j+1])
	}
	return 1
}

// coordinate returns the coordinate at which parameter j has a value, where the others are theta.
func (d *Dependence) coordinate(j int, value float64, theta []float64) float64 {
	switch p := d.Parameters[j]; {
	case p.Kind == maxstable.Covariance:
		return math.Atanh(max(-0.999, min(0.999, value/d.Unit(j, theta))))
	case p.Max > 0:
		return math.Log((value - p.Min) / (p.Max - value))
	}
	return math.Log(value / d.Unit(j, theta))
}

// maxCoordinate bounds the coordinates, far beyond any that data could tell from a limit.
const maxCoordinate = 30

// theta returns all the parameters at x, or nil where there is no model, and log |∂theta/∂x|.
func (d *Dependence) theta(x []float64) (theta []float64, logJacobian float64) {
	theta = slices.Clone(d.Fixed)
	for k, j := range d.Free {
		switch p := d.Parameters[j]; {
		case !(math.Abs(x[k]) <= maxCoordinate):
			return nil, 0
		case p.Kind == maxstable.Covariance:
		case p.Max > 0:
			above := (p.Max - p.Min) / (1 + math.Exp(-x[k]))
			theta[j] = p.Min + above
			logJacobian += math.Log(above) - math.Log1p(math.Exp(x[k]))
		default:
			theta[j] = d.Unit(j, theta) * math.Exp(x[k])
			logJacobian += math.Log(theta[j])
		}
	}
	for j, p := range d.Parameters {
		if p.Kind != maxstable.Covariance {
			continue
		}
		unit := d.Unit(j, theta)
		if k := slices.Index(d.Free, j); k >= 0 {
			theta[j] = unit * math.Tanh(x[k])
			logJacobian += math.Log(unit) - 2*math.Log(math.Cosh(x[k]))
		}
		if math.Abs(theta[j]) > unit*(1-1e-7) {
			return nil, 0
		}
	}
	return theta, logJacobian
}

// Model returns the model at x, or nil where there is none.
func (d *Dependence) Model(x []float64) maxstable.Model {
	theta, _ := d.theta(x)
	if theta == nil {
		return nil
	}
	return d.Family.New(d.Correlation, theta)
}

// UniformCorrelation reports whether parameter j is a covariance under its default prior.
func (d *Dependence) UniformCorrelation(j int) bool {
	return d.Parameters[j].Kind == maxstable.Covariance && !d.own[j]
}

// logPrior returns the log prior density of the coordinates.
func (d *Dependence) logPrior(x []float64) float64 {
	theta, sum := d.theta(x)
	if theta == nil {
		return math.Inf(-1)
	}
	for _, j := range d.Free {
		if d.UniformCorrelation(j) {
			sum -= math.Log(2 * d.Unit(j, theta))
		} else {
			sum += d.Priors[j].LogProb(theta[j])
		}
	}
	return sum
}

// gaussianPriors returns a normal stand-in for each coordinate's prior, near x.
func (d *Dependence) gaussianPriors(x []float64) []GaussianPrior {
	theta, _ := d.theta(x)
	priors := make([]GaussianPrior, len(d.Free))
	for k, j := range d.Free {
		b := GaussianPrior{Contrast: make([]float64, len(d.Free)), SD: 0.85} // 0.85 suits a uniform correlation
		b.Contrast[k] = 1
		if !d.UniformCorrelation(j) {
			b.Mean, b.SD = d.Priors[j].Bulk(func(v float64) float64 {
				return max(-maxCoordinate/2, min(maxCoordinate/2, d.coordinate(j, v, theta)))
			})
			b.SD = max(b.SD, 1e-6)
		}
		priors[k] = b
	}
	return priors
}

// Starts returns coordinates for storms from far smaller than the network to far larger.
func (d *Dependence) Starts() [][]float64 {
	var starts [][]float64
	for logSize := -5.0; logSize <= 4; logSize++ {
		x := make([]float64, len(d.Free))
		for k, j := range d.Free {
			switch p := d.Parameters[j]; p.Kind {
			case maxstable.Length:
				x[k] = logSize
			case maxstable.Variance:
				x[k] = 2 * logSize
			case maxstable.Smoothness:
				x[k] = d.coordinate(j, 0.7, nil)
			case maxstable.Nugget:
				x[k] = d.coordinate(j, 0.1, nil)
			case maxstable.DegreesOfFreedom:
				x[k] = d.coordinate(j, 4, nil)
			}
		}
		starts = append(starts, x)
	}
	return starts
}

// Position returns the coordinate of the free parameter of a kind, or -1.
func (d *Dependence) Position(kind maxstable.Kind) int {
	return slices.IndexFunc(d.Free, func(j int) bool { return d.Parameters[j].Kind == kind })
}

// AtEdge lists the free parameters that at x lie at an end of their domain, for all that data can tell.
func (d *Dependence) AtEdge(x []float64) []string {
	var names []string
	for k, j := range d.Free {
		var edge bool
		switch p := d.Parameters[j]; p.Kind {
		case maxstable.Covariance:
			edge = math.Abs(x[k]) > 3.5
		case maxstable.Smoothness, maxstable.DegreesOfFreedom:
			edge = x[k] > 4 || x[k] < -8
		case maxstable.Nugget:
			edge = math.Abs(x[k]) > 6
		default:
			edge = math.Abs(x[k]) > 14
		}
		if edge {
			names = append(names, d.Parameters[j].Name)
		}
	}
	return names
}
