package spec

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/prior"
)

// Priors are the user's own priors and fixed values, by parameter.
type Priors struct {
	Given map[string]prior.Prior
	Fixed map[string]float64
}

func PriorsOf(spec Spec) (Priors, error) {
	s := Priors{Given: map[string]prior.Prior{}, Fixed: map[string]float64{}}
	for _, line := range spec.Priors {
		name, text, err := s.split("prior", line, "range=uniform(0,20)")
		if err != nil {
			return s, err
		}
		if s.Given[name], err = prior.Parse(text); err != nil {
			return s, fault.Inputf("prior", "prior for %s: %v.", name, err)
		}
	}
	for _, line := range spec.Fixes {
		name, text, err := s.split("fix", line, "smooth=1")
		if err != nil {
			return s, err
		}
		value, err := strconv.ParseFloat(text, 64)
		if err != nil || !(math.Abs(value) < 1e30) {
			return s, fault.Inputf("fix", "fix: %q is not a number. Write, for example, %s=1.", text, name)
		}
		s.Fixed[name] = value
	}
	return s, nil
}

func (s Priors) split(field, line, example string) (name, value string, err error) {
	name, value, ok := strings.Cut(line, "=")
	name = strings.ToLower(strings.Join(strings.Fields(name), ""))
	if !ok || name == "" {
		return "", "", fault.Inputf(field, "%s: %q names no parameter. Write, for example, %s.", field, line, example)
	}
	if slices.Contains(s.Names(), name) {
		return "", "", fault.Inputf(field, "%s: %s is set twice. Give it one prior or one fixed value.", field, name)
	}
	return name, strings.TrimSpace(value), nil
}

// Names lists the parameters that have a setting.
func (s Priors) Names() []string {
	return slices.Concat(slices.Sorted(maps.Keys(s.Given)), slices.Sorted(maps.Keys(s.Fixed)))
}

// Field returns the field in which a parameter was set.
func (s Priors) Field(name string) string {
	if _, ok := s.Fixed[name]; ok {
		return "fix"
	}
	return "prior"
}

// PriorWithin returns the user's prior for a parameter, cut to its domain, or else the fallback.
func (s Priors) PriorWithin(name string, lo, hi float64, fallback prior.Prior) (p prior.Prior, own bool, err error) {
	given, own := s.Given[name]
	if !own {
		given = fallback
	}
	p, ok := given.Truncate(lo, hi)
	if !ok {
		return p, own, fault.Inputf("prior", "prior for %s: %s is impossible, since %s must be %s. Give a prior within that.", name, given, name, DomainWords(lo, hi))
	}
	return p, own, nil
}

func DomainWords(lo, hi float64) string {
	if math.IsInf(hi, 1) {
		return "above " + phrase.Exact(lo)
	}
	return "between " + phrase.Exact(lo) + " and " + phrase.Exact(hi)
}
