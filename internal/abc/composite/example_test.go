package composite_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
	"spate/internal/abc/composite"
)

// The mean of 25 normal values of variance 1 is 3, with a standard error of 0.2. A composite
// likelihood that counts each value four times halves that, and the adjustment restores it.
func ExampleSampler() {
	const n, copies = 25, 4
	logLik := func(_ context.Context, x []float64, _ []int) (float64, error) {
		return -copies * n * (x[0] - 3) * (x[0] - 3) / 2, nil
	}
	problem := composite.Problem{
		NewLikelihood: func() composite.Likelihood { return composite.Likelihood{Value: logLik} },
		LogPrior:      func([]float64) float64 { return 0 },
		Fit: composite.Fit{
			X: []float64{3},
			H: mat.NewSymDense(1, []float64{copies * n}),
			J: mat.NewSymDense(1, []float64{copies * copies * n}),
		},
	}
	for _, adjustment := range []composite.Adjustment{composite.Unadjusted, composite.Curvature} {
		sampler := composite.Sampler{Adjustment: adjustment, TargetESS: 1000, MaxEvaluations: 20_000, Seed: 1}
		posterior, err := sampler.Run(context.Background(), problem)
		if err != nil {
			log.Fatal(err)
		}
		mean, covariance := abc.Moments(slices.Concat(posterior.Chains...), nil)
		fmt.Printf("%.1f ± %.1f\n", mean[0], math.Sqrt(covariance.At(0, 0)))
	}
	// Output:
	// 3.0 ± 0.1
	// 3.0 ± 0.2
}
