package main

import (
	"context"
	"fmt"
	"maps"
	"net/url"
	"slices"
	"strings"
	"time"

	"spate/internal/analysis"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/study"
)

// model is one of the four of Cooley, Davison and Ribatet, under their name for it.
type model struct {
	name, label string
	// settings are fields of the model form, as in a URL.
	settings string
}

const latent = "margins=latent&latent-shape=yes&"

// M4 has the log link too, so that it differs from the others only in having no processes.
var allModels = []model{
	{"M1", "latent, independent", latent + "dependence=independent"},
	{"M2", "latent, unadjusted", latent + "dependence=smith&method=composite-unadjusted"},
	{"M3", "latent, adjusted", latent + "dependence=smith"},
	{"M4", "response surfaces", "dependence=smith&method=pairwise&scale-link=log"},
}

func (m model) String() string { return m.name + ": " + m.label }

func modelsNamed(list string) ([]model, error) {
	var models []model
	for name := range strings.SplitSeq(list, ",") {
		i := slices.IndexFunc(allModels, func(m model) bool { return strings.EqualFold(m.name, strings.TrimSpace(name)) })
		if i < 0 {
			return nil, fmt.Errorf("--models: %q is not known; choose among M1, M2, M3 and M4", name)
		}
		models = append(models, allModels[i])
	}
	return models, nil
}

// fit is a model's result on some data, and what it cost.
type fit struct {
	model
	*result.Result
	cpu time.Duration
}

// fit runs a model with the settings that a section adds. Fits take turns, so the process's time is theirs.
func (o *options) fit(ctx context.Context, m model, d *dataset.Dataset, section string) (fit, error) {
	values, err := url.ParseQuery(m.settings + "&" + section)
	if err != nil {
		return fit{}, err
	}
	maps.Copy(values, o.settings)
	if values.Get("margins") != spec.LatentMargins {
		values.Del("latent-shape")
	}
	spec, err := spec.Parse(values)
	if err != nil {
		return fit{}, fmt.Errorf("--settings: %w", err)
	}
	used := study.CPUTime()
	r, err := analysis.Run(ctx, d, spec, analysis.Options{})
	if err != nil {
		return fit{}, fmt.Errorf("%s: %w", m.name, err)
	}
	return fit{m, r, study.CPUTime() - used}, nil
}

// converged reports whether the chains agree on every quantity. It is false where there are none.
func (f fit) converged() bool {
	return f.Chains != nil && !slices.ContainsFunc(f.Chains.Quantities, result.ChainQuantity.Disagrees)
}

// chains gives the greatest R-hat and the least effective size.
func (f fit) chains() string {
	if f.Chains == nil {
		return "no chains"
	}
	rHat, ess := f.Chains.Worst()
	words := fmt.Sprintf("R-hat %.3f, effective size %.0f", rHat, ess)
	if !f.converged() {
		words += ", not converged"
	}
	return words
}
