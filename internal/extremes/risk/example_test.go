package risk_test

import (
	"fmt"

	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/risk"
)

// Two places pass their 100-year levels in the same year with the probability 1 − 2·0.99 + 0.99^θ.
// At a distance of one range θ is 1.52, and that is 48 times what independence gives.
func ExampleBoth() {
	rate := risk.PeriodRate(100)
	dependent := risk.Both(maxstable.BrownResnick{Range: 25, Smooth: 1}, 25, 0, rate, rate)
	independent := risk.Both(maxstable.Independent{}, 25, 0, rate, rate)
	fmt.Printf("dependent %.4f, independent %.4f\n", dependent, independent)
	// Output: dependent 0.0048, independent 0.0001
}
