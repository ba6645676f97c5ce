package analysis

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

// settings are the user's own priors and fixed values, by parameter.
type settings struct {
	priors map[string]prior.Prior
	fixes  map[string]float64
}

func settingsOf(spec Spec) (settings, error) {
	s := settings{priors: map[string]prior.Prior{}, fixes: map[string]float64{}}
	for _, line := range spec.Priors {
		name, text, err := s.split("prior", line, "range=uniform(0,20)")
		if err != nil {
			return s, err
		}
		if s.priors[name], err = prior.Parse(text); err != nil {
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
		s.fixes[name] = value
	}
	return s, nil
}

func (s settings) split(field, line, example string) (name, value string, err error) {
	name, value, ok := strings.Cut(line, "=")
	name = strings.ToLower(strings.Join(strings.Fields(name), ""))
	if !ok || name == "" {
		return "", "", fault.Inputf(field, "%s: %q names no parameter. Write, for example, %s.", field, line, example)
	}
	if slices.Contains(s.names(), name) {
		return "", "", fault.Inputf(field, "%s: %s is set twice. Give it one prior or one fixed value.", field, name)
	}
	return name, strings.TrimSpace(value), nil
}

// names lists the parameters that have a setting.
func (s settings) names() []string {
	return slices.Concat(slices.Sorted(maps.Keys(s.priors)), slices.Sorted(maps.Keys(s.fixes)))
}

// field returns the field in which a parameter was set.
func (s settings) field(name string) string {
	if _, ok := s.fixes[name]; ok {
		return "fix"
	}
	return "prior"
}

// priorWithin returns the user's prior for a parameter, cut to its domain, or else the fallback.
func (s settings) priorWithin(name string, lo, hi float64, fallback prior.Prior) (p prior.Prior, own bool, err error) {
	given, own := s.priors[name]
	if !own {
		given = fallback
	}
	p, ok := given.Cut(lo, hi)
	if !ok {
		return p, own, fault.Inputf("prior", "prior for %s: %s is impossible, since %s must be %s. Give a prior within that.", name, given, name, domainWords(lo, hi))
	}
	return p, own, nil
}

func domainWords(lo, hi float64) string {
	if math.IsInf(hi, 1) {
		return "above " + phrase.Exact(lo)
	}
	return "between " + phrase.Exact(lo) + " and " + phrase.Exact(hi)
}
