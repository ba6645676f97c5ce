package gev_test

import (
	"fmt"
	"log"

	"spate/internal/extremes/gev"
)

func ExampleDist_ReturnLevel() {
	d := gev.Dist{Loc: 30, Scale: 10, Shape: 0.1}
	level := d.ReturnLevel(100)
	fmt.Printf("%.1f is exceeded with the annual probability %.2f\n", level, 1-d.CDF(level))
	// Output: 88.4 is exceeded with the annual probability 0.01
}

// Evenly spaced quantiles are a sample without noise, from which both fits find the distribution again.
func ExampleFit() {
	truth := gev.Dist{Loc: 30, Scale: 10, Shape: 0.1}
	values := make([]float64, 1000)
	for i := range values {
		values[i] = truth.Quantile((float64(i) + 0.5) / float64(len(values)))
	}
	d, _, err := gev.Fit(values)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("likelihood: %.1f %.1f %.2f\n", d.Loc, d.Scale, d.Shape)
	d = gev.SampleLMoments(values).Dist()
	fmt.Printf("L-moments:  %.1f %.1f %.2f\n", d.Loc, d.Scale, d.Shape)
	// Output:
	// likelihood: 30.0 10.0 0.10
	// L-moments:  30.0 10.0 0.10
}
