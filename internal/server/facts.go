package server

import (
	"strconv"
	"strings"
	"time"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/phrase"
	"spate/web/templates"
)

// settings lists the main choices of a spec.
func settings(s spec.Spec) []templates.Fact {
	var facts []templates.Fact
	values := s.Values()
	for _, name := range []string{"dependence", "margins", "method", "seed"} {
		field := spec.FieldNamed(name)
		fact := templates.Fact{Label: field.Label, Value: field.LabelOf(values.Get(name))}
		if name == "method" {
			fact.Value = s.MethodName()
		}
		facts = append(facts, fact)
	}
	if len(s.Extend) > 0 {
		var counts []string
		for _, n := range s.Extend {
			counts = append(counts, phrase.Integer(n))
		}
		facts = append(facts, templates.Fact{Label: spec.FieldNamed("extend").Label, Value: strings.Join(counts, " + ")})
	}
	return facts
}

func runFacts(r *result.Result) []templates.Fact {
	facts := settings(r.Spec)
	add := func(label, value string) { facts = append(facts, templates.Fact{Label: label, Value: value}) }
	if r.Simulations > 0 || r.Chains != nil {
		add("Effective sample size", phrase.Integer(int(r.ESS)))
	}
	if r.Chains != nil {
		rHat, _ := r.Chains.Worst()
		add("Highest R-hat", strconv.FormatFloat(rHat, 'f', 3, 64))
	}
	if r.Simulations > 0 {
		add("Simulations", phrase.Integer(r.Simulations))
		add("Time simulating", templates.Duration(time.Duration(r.SimulationSeconds*float64(time.Second))))
	}
	if r.Traits().PairwiseFit {
		add("CLIC", phrase.Number(r.CLIC))
	}
	return facts
}
