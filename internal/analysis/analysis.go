// Package analysis runs a spec on a data set, by the kinds of margins and the methods in its two tables.
//
// Importing it registers those with the packages below, so a program that parses a spec or reads a
// result must import it too.
package analysis

import (
	"context"

	"spate/internal/analysis/abcfit"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/compositefit"
	"spate/internal/analysis/diagnose"
	"spate/internal/analysis/gauge"
	"spate/internal/analysis/latentfit"
	"spate/internal/analysis/pairwisefit"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/regionalfit"
	"spate/internal/analysis/result"
	"spate/internal/analysis/sitefit"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/surfacefit"
	"spate/internal/dataset"
	"spate/internal/version"
)

// allMargins lists the kinds of margins, in the order in which they are offered.
var allMargins = []plan.MarginKind{
	regionalfit.Margins{},
	surfacefit.Margins{},
	sitefit.Margins{},
	latentfit.Margins{},
}

// allMethods lists the methods, in the order in which they are offered.
var allMethods = []plan.Method{
	abcfit.Score,
	abcfit.Coefficient,
	pairwisefit.Method{},
	abcfit.Robust,
	abcfit.Estimate,
	abcfit.Likelihood,
	abcfit.Synthetic,
	compositefit.Curvature,
	compositefit.Magnitude,
	compositefit.Unadjusted,
}

func init() {
	for _, kind := range allMargins {
		plan.RegisterMargins(kind)
	}
	for _, m := range allMethods {
		plan.RegisterMethod(m)
	}
}

// Options are the settings of a run that have no bearing on its numbers.
type Options struct {
	// Progress, if not nil, is called as the run advances, from one goroutine at a time.
	Progress func(checkpoint.Progress)
	// Checkpoints, if not nil, keeps the run's work as it finishes, and shares its simulations out.
	Checkpoints checkpoint.Store
}

// Validate reports, as a [fault.Input], what would keep a spec from running on the data.
func Validate(d *dataset.Dataset, s spec.Spec) error {
	_, err := plan.New(d, s)
	return err
}

// Run fits the model. An error is a [fault.Input] where the user can mend it, and that of ctx
// where the run was cancelled.
func Run(ctx context.Context, d *dataset.Dataset, s spec.Spec, opts Options) (*result.Result, error) {
	p, err := plan.New(d, s)
	if err != nil {
		return nil, err
	}
	p.Checkpoints = opts.Checkpoints
	p.Progress = &checkpoint.Tracker{Report: opts.Progress}
	if len(p.Data.Stations) == 1 {
		return gauge.Analyse(ctx, p)
	}
	r := &result.Result{Data: p.Data, OmittedPairs: p.OmittedPairs, Version: version.String()}
	fitted, err := p.Fitter.Fit(ctx, r)
	if err != nil {
		return nil, err
	}
	p.Progress.Begin("Checking the fit", checkpoint.SimulationTo)
	if err := diagnose.Check(ctx, fitted); err != nil {
		return nil, err
	}
	p.WarnOfPoints(r)
	r.Warnings = p.Warnings
	r.InstructionSet = p.Progress.InstructionSet()
	return r, nil
}
