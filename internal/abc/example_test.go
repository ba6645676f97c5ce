package abc_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
)

// The mean of 25 normal values of variance 1 is observed to be 3. Under a flat prior the exact
// posterior of their expectation is normal, with mean 3 and standard deviation 0.2.
func ExampleAdaptive() {
	const n = 25
	metric, err := abc.Whitening(mat.NewSymDense(1, []float64{1.0 / n}), nil)
	if err != nil {
		log.Fatal(err)
	}
	problem := abc.Problem{
		Observed: []float64{3},
		LogPrior: func([]float64) float64 { return 0 },
		Simulate: abc.Each(1, func(x []float64, rng *rand.Rand) []float64 {
			var sum float64
			for range n {
				sum += x[0] + rng.NormFloat64()
			}
			return []float64{sum / n}
		}),
		Metric: metric,
	}
	start, err := abc.NewGaussian([]float64{2.5}, mat.NewSymDense(1, []float64{0.25}))
	if err != nil {
		log.Fatal(err)
	}

	sampler := abc.Adaptive{Approx: start, TargetESS: 1000, Budget: 50_000, Keep: 0.1, Seed: 1}
	posterior, err := sampler.Run(context.Background(), problem)
	if err != nil {
		log.Fatal(err)
	}
	mean, covariance := abc.Moments(posterior.Draws, posterior.Weights)
	fmt.Printf("%.1f ± %.1f\n", mean[0], math.Sqrt(covariance.At(0, 0)))
	// Output: 3.0 ± 0.2
}

// The target is the normal distribution of mean 5 and standard deviation 2, and the walk starts far from it.
func ExampleMetropolis() {
	logDensity := func(x []float64) float64 { return -(x[0] - 5) * (x[0] - 5) / 8 }
	start, err := abc.NewGaussian([]float64{0}, mat.NewSymDense(1, []float64{1}))
	if err != nil {
		log.Fatal(err)
	}
	draws := abc.Metropolis(logDensity, start, 20_000, 5, rand.New(rand.NewPCG(1, 2)))
	mean, covariance := abc.Moments(draws, nil)
	fmt.Printf("%.1f ± %.1f\n", mean[0], math.Sqrt(covariance.At(0, 0)))
	// Output: 5.0 ± 2.0
}
