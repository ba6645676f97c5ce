// Package prior is the prior distributions that a user can name.
package prior

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/stat/distuv"
)

type distribution interface {
	LogProb(x float64) float64
	CDF(x float64) float64
	Quantile(p float64) float64
}

// Prior is a proper distribution of one parameter, perhaps cut to an interval.
type Prior struct {
	dist distribution
	text string
	// lo and hi are the ends of the cut; below is the chance under lo before it, and mass that inside.
	lo, hi, below, mass float64
}

func whole(dist distribution, name string, a, b float64) Prior {
	return Prior{dist: dist, text: fmt.Sprintf("%s(%s, %s)", name, short(a), short(b)), lo: math.Inf(-1), hi: math.Inf(1), mass: 1}
}

func short(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 4, 64), 64)
	return fmt.Sprint(rounded)
}

// Normal returns the normal prior.
func Normal(mean, sd float64) Prior {
	return whole(distuv.Normal{Mu: mean, Sigma: sd}, "normal", mean, sd)
}

// LogNormal returns the prior whose logarithm is normal.
func LogNormal(mean, sd float64) Prior {
	p := whole(distuv.LogNormal{Mu: mean, Sigma: sd}, "lognormal", mean, sd)
	p.lo = 0
	return p
}

// Uniform returns the uniform prior.
func Uniform(lo, hi float64) Prior {
	p := whole(distuv.Uniform{Min: lo, Max: hi}, "uniform", lo, hi)
	p.lo, p.hi = lo, hi
	return p
}

// Gamma returns the gamma prior with mean shape/rate.
func Gamma(shape, rate float64) Prior {
	p := whole(distuv.Gamma{Alpha: shape, Beta: rate}, "gamma", shape, rate)
	p.lo = 0
	return p
}

var pattern = regexp.MustCompile(`^([a-z]+)\s*\(([^,()]+),([^,()]+)\)$`)

// Parse reads a prior such as "uniform(0,20)".
func Parse(text string) (Prior, error) {
	const forms = "Write uniform(lower,upper), normal(mean,sd), lognormal(meanlog,sdlog) or gamma(shape,rate)"
	m := pattern.FindStringSubmatch(strings.ToLower(strings.TrimSpace(text)))
	if m == nil {
		return Prior{}, fmt.Errorf("%q is not a prior. %s", text, forms)
	}
	var numbers [2]float64
	for i, word := range m[2:] {
		x, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil || !(math.Abs(x) < 1e30) {
			return Prior{}, fmt.Errorf("%q in %s is not a finite number. A prior must be proper", strings.TrimSpace(word), text)
		}
		numbers[i] = x
	}
	a, b := numbers[0], numbers[1]
	switch m[1] {
	case "uniform":
		if a >= b {
			return Prior{}, fmt.Errorf("%s is empty. Give the lower end first; to hold a parameter at one value, fix it", text)
		}
		return Uniform(a, b), nil
	case "normal", "lognormal":
		if b < 1e-30 {
			return Prior{}, fmt.Errorf("%s has no spread. Give a positive standard deviation; to hold a parameter at one value, fix it", text)
		}
		if m[1] == "normal" {
			return Normal(a, b), nil
		}
		if math.Abs(a) > 60 || b > 30 {
			return Prior{}, fmt.Errorf("%s is beyond any sensible size. Its numbers are the mean and standard deviation of the logarithm", text)
		}
		return LogNormal(a, b), nil
	case "gamma":
		if a < 1e-3 || a > 1e6 || b < 1e-30 {
			return Prior{}, fmt.Errorf("%s is not a usable distribution. Give a shape from 0.001 to a million, and a positive rate", text)
		}
		return Gamma(a, b), nil
	}
	return Prior{}, fmt.Errorf("%q is not a known prior. %s", m[1], forms)
}

// Truncate returns the prior given that the parameter lies between lo and hi.
// It returns false if that has next to no chance.
func (p Prior) Truncate(lo, hi float64) (Prior, bool) {
	if lo <= p.lo && hi >= p.hi {
		return p, true
	}
	lo, hi = max(lo, p.lo), min(hi, p.hi)
	if lo >= hi {
		return Prior{}, false
	}
	p.lo, p.hi = lo, hi
	p.below = p.cdf(lo)
	p.mass = p.cdf(hi) - p.below
	if math.IsInf(hi, 1) {
		p.text += " above " + short(lo)
	} else {
		p.text += fmt.Sprintf(" between %s and %s", short(lo), short(hi))
	}
	return p, p.mass > 1e-6
}

func (p Prior) cdf(x float64) float64 {
	if math.IsInf(x, 0) {
		return max(0, math.Copysign(1, x))
	}
	return p.dist.CDF(x)
}

// Support returns the ends of the interval in which the parameter lies.
func (p Prior) Support() (lo, hi float64) { return p.lo, p.hi }

// LogProb returns the log density.
func (p Prior) LogProb(x float64) float64 {
	if !(x > p.lo && x < p.hi) {
		return math.Inf(-1)
	}
	return p.dist.LogProb(x) - math.Log(p.mass)
}

// CDF returns the chance that the parameter lies below x.
func (p Prior) CDF(x float64) float64 { return max(0, min(1, (p.cdf(x)-p.below)/p.mass)) }

// Quantile returns the value below which the parameter lies with chance q.
func (p Prior) Quantile(q float64) float64 { return p.dist.Quantile(min(1, p.below+q*p.mass)) }

// Bulk returns the mean and standard deviation of the normal distribution that has the same
// central two thirds as f of the parameter, for an increasing f.
func (p Prior) Bulk(f func(float64) float64) (mean, sd float64) {
	lo, hi := f(p.Quantile(distuv.UnitNormal.CDF(-1))), f(p.Quantile(distuv.UnitNormal.CDF(1)))
	return (lo + hi) / 2, (hi - lo) / 2
}

// String returns the prior in words.
func (p Prior) String() string { return p.text }
