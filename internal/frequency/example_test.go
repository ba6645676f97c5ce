package frequency_test

import (
	"fmt"
	"log"

	"spate/internal/frequency"
)

// The logarithms of these peaks have mean 3, standard deviation √2.5 and no skew, so the fit is
// log-normal, and log₁₀ of the 10-year flood is 3 + 1.2816·√2.5 = 5.026.
func ExampleFamily_Fit() {
	peaks := []float64{10, 100, 1000, 10_000, 100_000}
	fit, err := frequency.LogPearson.Fit(peaks)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("mean %.3f, standard deviation %.3f\n", fit.Loc, fit.Scale)
	fmt.Printf("10-year flood %.3g\n", frequency.LogPearson.Quantile(fit, 1-1.0/10))
	// Output:
	// mean 3.000, standard deviation 1.581
	// 10-year flood 1.06e+05
}
