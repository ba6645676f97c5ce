// Package diagnose checks a fitted model against the data, and a sampler against its own output.
package diagnose

import (
	"context"

	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
)

// alpha is the chance with which a check fails on data from the fitted model. With a dozen checks,
// it keeps the share of sound runs that get any warning well under a tenth.
const alpha = 0.005

// check is a row of [checks].
type check struct {
	applies func(*plan.Fitted) bool
	run     plan.CheckFunc
}

// checks lists those of a network, in the order of their verdicts: the model's, and then the sampler's.
var checks = []check{
	{thorough, checkPredictive},
	{both(thorough, sandwichHolds), checkOverdispersion},
	{always, infallible(WarnIfUnchecked)},
	{holdsOut, checkHeldOut},
	{always, checkOwn},
	{hasChains, infallible(CheckChains)},
	{usedABC, infallible(checkSampleSize)},
	{both(thorough, usedABC), infallible(checkTolerance)},
	{both(thorough, usedABC), infallible(checkCoverage)},
	{both(thorough, usedABC), infallible(checkSummaries)},
	{both(thorough, hasPosterior), infallible(checkPriors)},
	{always, infallible(WarnOfResult)},
	{always, infallible(warnIfCondemned)},
}

// Check fills in the checks of a network's result, and adds the failures to the warnings.
func Check(ctx context.Context, c *plan.Fitted) error {
	for _, row := range checks {
		if !row.applies(c) {
			continue
		}
		if err := row.run(ctx, c); err != nil {
			return err
		}
	}
	return nil
}

func always(*plan.Fitted) bool         { return true }
func thorough(c *plan.Fitted) bool     { return c.Plan.Spec.Checks != spec.NoChecks }
func holdsOut(c *plan.Fitted) bool     { return c.Plan.Whole != nil }
func hasChains(c *plan.Fitted) bool    { return c.Result.Chains != nil }
func usedABC(c *plan.Fitted) bool      { return c.ABC != nil }
func hasPosterior(c *plan.Fitted) bool { return usedABC(c) || hasChains(c) }

func both(first, second func(*plan.Fitted) bool) func(*plan.Fitted) bool {
	return func(c *plan.Fitted) bool { return first(c) && second(c) }
}

// infallible is the [plan.CheckFunc] of a check that is quick and has no errors.
func infallible(run func(*plan.Fitted)) plan.CheckFunc {
	return func(_ context.Context, c *plan.Fitted) error {
		run(c)
		return nil
	}
}

// checkOwn runs the checks that the margins and the method brought with them.
func checkOwn(ctx context.Context, c *plan.Fitted) error {
	for _, run := range c.Checks {
		if err := run(ctx, c); err != nil {
			return err
		}
	}
	return nil
}

// WarnIfUnchecked warns of a run whose checks were turned off.
func WarnIfUnchecked(c *plan.Fitted) {
	if !thorough(c) {
		c.Plan.Warnf("The fit was not checked against the data, so a poor one would go unnoticed. Run again with all checks before you rely on it.")
	}
}

// replicateCost is about that of the statistics of one replicate, in likelihoods of the margins.
const replicateCost = 6

// CheckSeconds returns the time of the checks of a model, given that of simulating and of summarising one data set.
func CheckSeconds(m *model.Model, each plan.Work) float64 {
	statistics := replicateCost * plan.Fastest(3, func() { m.Margins.GumbelScale(m.MarginsMode) })
	return replicateCount*(each.Field+statistics) + overdispersionSize*(each.Field+each.Summary)
}
