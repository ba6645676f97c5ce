package extcoef_test

import (
	"fmt"
	"math"

	"spate/internal/extremes/extcoef"
)

// Stations 0 and 1 rank the years that they share alike, so their coefficient is 1.
func ExamplePairs() {
	gap := math.NaN()
	values := [][]float64{
		{31, 45, 28, 60, 39},
		{52, 70, gap, 95, 66},
		{20, 18, 14, 33, 25},
	}
	for _, p := range extcoef.Pairs(values, 4) {
		fmt.Printf("stations %d and %d, %d years: %.2f\n", p.First, p.Second, p.Years, p.Estimate)
	}
	// Output:
	// stations 0 and 1, 4 years: 1.00
	// stations 0 and 2, 5 years: 1.31
	// stations 1 and 2, 4 years: 1.50
}
