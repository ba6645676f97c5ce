package main

import (
	"context"
	"maps"
	"math"
	"net/url"
	"strconv"
	"time"

	"spate/internal/analysis"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/fault"
)

const levelQuantity = "100-year level"

// trial is the outcome of fitting one data set.
type trial struct {
	scores []score
	// failed names the checks that failed, and refused is true where the run gave no posterior.
	failed  []string
	refused bool
	seconds float64
}

// score compares the posterior of one quantity, and its sandwich interval, with the truth.
type score struct {
	quantity string
	// weight is 1, shared among the stations for a quantity that each of them has.
	weight                 float64
	in95, in50, inSandwich bool
	// width and error are those of the 95% interval and of the median.
	width, error, sandwichWidth float64
}

func (c testCase) try(ctx context.Context, i int, extra url.Values) (trial, error) {
	d, truth, seed, err := c.make(i)
	if err != nil {
		return trial{}, err
	}
	values, err := url.ParseQuery(c.settings + "&threads=1&dependence=" + c.dependence + "&seed=" + strconv.FormatUint(seed, 10))
	if err != nil {
		return trial{}, err
	}
	maps.Copy(values, extra)
	s, err := spec.Parse(values)
	if err != nil {
		return trial{}, err
	}
	start := time.Now()
	r, err := analysis.Run(ctx, d, s, analysis.Options{})
	if _, ok := fault.AsInput(err); ok {
		return trial{refused: true}, nil
	} else if err != nil {
		return trial{}, err
	}
	t := trial{seconds: time.Since(start).Seconds()}
	for _, check := range r.Checks.List {
		if check.Failed {
			t.failed = append(t.failed, check.Name)
		}
	}
	for _, part := range []string{"summary", "sampler", "adjust", "kernel", "groups", "extend"} {
		values.Del(part)
	}
	values.Set("method", spec.Pairwise)
	values.Set("checks", spec.NoChecks)
	if s, err = spec.Parse(values); err != nil {
		return trial{}, err
	}
	sandwich, err := analysis.Run(ctx, d, s, analysis.Options{})
	if err != nil {
		return trial{}, err
	}
	t.scores = truth.score(r, sandwich)
	return t, nil
}

func (t truth) score(r, sandwich *result.Result) []score {
	var scores []score
	add := func(quantity string, weight, truth float64, quantile func(float64) float64, s result.Summary) {
		within := func(lo, hi float64) bool { return lo <= truth && truth <= hi }
		lower, upper := quantile(0.025), quantile(0.975)
		scores = append(scores, score{
			quantity: quantity, weight: weight,
			in95: within(lower, upper), in50: within(quantile(0.25), quantile(0.75)), inSandwich: within(s.Lower, s.Upper),
			width: upper - lower, error: math.Abs(quantile(0.5) - truth), sandwichWidth: s.Upper - s.Lower,
		})
	}
	for j, p := range r.Parameters {
		if !p.Fixed {
			add(p.Name, 1, t.parameters[p.Name], r.ParameterDraws(j).Quantile, sandwich.Parameters[j].Posterior)
		}
	}
	for s, dist := range t.margins {
		atStation := func(quantity string, q result.Quantity, truth float64) {
			add(quantity, 1/float64(len(t.margins)), truth, r.StationDraws(s, q).Quantile, sandwich.AtStation(s, q))
		}
		if !r.Traits().BetweenGauges {
			atStation("loc", result.Quantity{Kind: result.Location}, dist.Loc)
			atStation("scale", result.Quantity{Kind: result.Scale}, dist.Scale)
			atStation("shape", result.Quantity{Kind: result.Shape}, dist.Shape)
		}
		atStation(levelQuantity, result.Quantity{Kind: result.Level, Period: 100}, dist.ReturnLevel(100))
	}
	return scores
}
