package diagnose

import (
	"context"
	"math"

	"spate/internal/abc"
	"spate/internal/analysis/abcfit"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/extremes/pairwise"
	"spate/internal/phrase"
)

// overdispersionSize data sets are simulated at the maximum, to learn how much the model lets scores vary.
const overdispersionSize = 256

// sandwichHolds reports whether the sandwich is a fair yardstick. It is not where the maximum is irregular,
// nor on ranks, whose fitting it ignores, nor where the maximum is not that of the whole model, nor under
// a method that discounts readings which the sandwich counts.
func sandwichHolds(c *plan.Fitted) bool {
	return len(c.Model.Fit.X) > 0 && c.Model.Regular() && !c.Plan.Ranked() && c.Result.Traits().PairwiseFit && !c.Plan.Spec.MethodInfo().Discounts
}

// checkOverdispersion lays the variability of the data's yearly scores beside the model's. The sandwich takes
// it from the data and ABC from the model, so where they differ the posterior is too sure.
func checkOverdispersion(ctx context.Context, c *plan.Fitted) error {
	const title = "Variability from year to year"
	m, r := c.Model, c.Result
	scores, err := abcfit.SimulateScores(ctx, c.Plan, m, overdispersionSize)
	if err != nil || len(scores) < 2 {
		return err
	}
	_, variability := abc.Moments(scores, nil)
	implied, _ := pairwise.Sandwich(m.Fit.NegHessian, variability)

	// A sandwich from few years is itself noisy, the more so as scores have heavy tails.
	limit := max(1.5, math.Exp(4/math.Sqrt(r.Data.EffectiveYears())))
	var wider []string
	var worst float64
	var widest result.SpreadCheck
	k := 0
	for j, p := range r.Parameters {
		if p.Fixed {
			continue
		}
		check := result.SpreadCheck{Parameter: p.Name, Scores: model.Ratio(math.Sqrt(m.Fit.Variability.At(k, k)), math.Sqrt(variability.At(k, k)))}
		k++
		byModel := model.Ratio(p.StdErr, m.StandardError(j, implied))
		check.Width = byModel
		// A composite posterior takes its width from the sandwich, so there only the model is on trial.
		if r.Spec.Simulates() {
			check.Width = m.SandwichOverPosterior(j, p)
		}
		// A prior can narrow a posterior too, and that is no fault of the model.
		if check.Failed = check.Width > limit && (byModel > limit || byModel > 1.2 && len(r.Spec.Priors) == 0); check.Failed {
			wider, worst = append(wider, p.Name), max(worst, check.Width)
		}
		if check.Width > widest.Width {
			widest = check
		}
		r.Checks.Spread = append(r.Checks.Spread, check)
	}
	switch {
	case len(wider) == 0 && widest.Width > 1.3:
		c.Pass(result.CheckSpread, title, "The sandwich interval for %s is %.1f times as wide as the model's, which a record of this length can give by chance.", widest.Parameter, widest.Width)
	case len(wider) == 0:
		c.Pass(result.CheckSpread, title, "The data vary from year to year no more than the model expects, within what the record can tell.")
	case !r.Spec.Simulates():
		c.Fail(result.CheckSpread, title, "Try another dependence model, as this is a sign of a poor fit.", "The data vary more from year to year than the model expects: sandwich errors for %s are up to %.1f times what it implies.", phrase.SomeOf("parameter", wider), worst)
	default:
		c.Fail(result.CheckSpread, title, "Prefer the wider interval, and try another dependence model.", "The data vary more from year to year than the model expects: sandwich intervals for %s are up to %.1f times as wide as the posterior's.", phrase.SomeOf("parameter", wider), worst)
	}
	return nil
}
