package simulate_test

import (
	"fmt"
	"log"
	"math"

	"github.com/paulmach/orb"

	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/simulate"
)

// For two stations of extremal coefficient θ, exp(−max(u₁, u₂)) is exponential with mean 1/θ.
func ExampleFields() {
	const years = 20_000
	m := maxstable.BrownResnick{Range: 25, Smooth: 1}
	u, err := simulate.Fields(m, []orb.Point{{0, 0}, {14, 0}}, years, 1)
	if err != nil {
		log.Fatal(err)
	}
	var sum float64
	for t := range years {
		sum += math.Exp(-max(u[0][t], u[1][t]))
	}
	fmt.Printf("simulated %.1f, model %.1f\n", years/sum, maxstable.Coefficient(m, 14, 0))
	// Output: simulated 1.4, model 1.4
}
