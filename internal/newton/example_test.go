package newton_test

import (
	"fmt"
	"log"
	"math"

	"spate/internal/newton"
)

// There are 30 events in 12 years. The Poisson likelihood peaks at the rate 30/12.
func ExampleMaximise() {
	const events, years = 30, 12
	logLik := func(x, grad []float64) (float64, error) {
		rate := x[0]
		if rate <= 0 {
			return math.Inf(-1), nil
		}
		grad[0] = events/rate - years
		return events*math.Log(rate) - years*rate, nil
	}
	best, err := newton.Maximise(logLik, []float64{1})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("rate %.2f, converged %v\n", best.X[0], best.Converged)
	// Output: rate 2.50, converged true
}
