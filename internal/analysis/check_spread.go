package analysis

import (
	"context"
	"math"
	"slices"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
	"spate/internal/dataset"
	"spate/internal/extremes/pairwise"
	"spate/internal/phrase"
	"spate/internal/weighted"
)

// spreadSize data sets are simulated at the maximum, to learn how much the model lets scores vary.
const spreadSize = 256

// spread lays the variability of the data's yearly scores beside the model's. The sandwich takes
// it from the data and ABC from the model, so where they differ the posterior is too sure.
//
// It does not apply where the maximum is irregular, nor under at-site margins, whose fitting the
// sandwich ignores, nor under latent ones, whose maximum is that of the surfaces alone, nor to
// robust ABC, since the sandwich counts the readings that it only discounts.
func (c *checker) spread(ctx context.Context) error {
	const title = "Variability from year to year"
	m, r := c.model, c.result
	if len(m.fit.X) == 0 || !m.regular() || len(r.Sites) > 0 || r.Latent != nil || r.Spec.Method == ABCRobust {
		return nil
	}
	e, err := c.plan.newEngine(m, ABCScore, m.fit.X, &tracker{})
	if err != nil {
		return err
	}
	scores, err := e.simulate(ctx, abc.Batch{Round: stream.Pilot, Parameters: slices.Repeat([][]float64{m.fit.X}, spreadSize)})
	if scores = slices.DeleteFunc(scores, func(s []float64) bool { return s == nil }); err != nil || len(scores) < 2 {
		return err
	}
	_, variability := abc.Moments(scores, nil)
	implied, _ := pairwise.Sandwich(m.fit.Curvature, variability)

	// A sandwich from few years is itself noisy, the more so as scores have heavy tails.
	limit := max(1.5, math.Exp(4/math.Sqrt(effectiveYears(r.Data))))
	var wider []string
	var worst float64
	var widest SpreadCheck
	k := 0
	for j, p := range r.Parameters {
		if p.Fixed {
			continue
		}
		check := SpreadCheck{Parameter: p.Name, Scores: ratio(math.Sqrt(m.fit.Variability.At(k, k)), math.Sqrt(variability.At(k, k)))}
		k++
		byModel := ratio(p.StdErr, m.standardError(j, implied))
		check.Width = byModel
		// A composite posterior takes its width from the sandwich, so there only the model is on trial.
		if r.Spec.Simulates() {
			check.Width = m.sandwichOverPosterior(j, p)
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
		c.pass(CheckSpread, title, "The sandwich interval for %s is %.1f times as wide as the model's, which a record of this length can give by chance.", widest.Parameter, widest.Width)
	case len(wider) == 0:
		c.pass(CheckSpread, title, "The data vary from year to year no more than the model expects, within what the record can tell.")
	case !r.Spec.Simulates():
		c.fail(CheckSpread, title, "Try another dependence model, as this is a sign of a poor fit.", "The data vary more from year to year than the model expects: sandwich errors for %s are up to %.1f times what it implies.", phrase.SomeOf("parameter", wider), worst)
	default:
		c.fail(CheckSpread, title, "Prefer the wider interval, and try another dependence model.", "The data vary more from year to year than the model expects: sandwich intervals for %s are up to %.1f times as wide as the posterior's.", phrase.SomeOf("parameter", wider), worst)
	}
	return nil
}

// sandwichOverPosterior returns the ratio of the widths of the two intervals of parameter j.
func (m *model) sandwichOverPosterior(j int, p Parameter) float64 {
	lower, upper := m.confidence(j, p.Estimate, p.StdErr)
	return ratio(p.width(Interval{Lower: lower, Upper: upper}), p.width(p.Posterior.Interval()))
}

func ratio(a, b float64) float64 {
	if r := a / b; r < math.MaxFloat64 {
		return r
	}
	return 1
}

// effectiveYears counts the years, allowing for those with few stations telling less.
func effectiveYears(d *dataset.Dataset) float64 {
	counts := make([]float64, len(d.Years))
	for _, series := range d.Values {
		for t, y := range series {
			if !math.IsNaN(y) {
				counts[t]++
			}
		}
	}
	for t, n := range counts {
		counts[t] = n * (n - 1)
	}
	return weighted.ESS(counts)
}
