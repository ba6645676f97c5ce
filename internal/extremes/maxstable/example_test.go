package maxstable_test

import (
	"fmt"

	"spate/internal/extremes/maxstable"
)

// These storms have standard deviations of 20 to the east and 10 to the north, so the coefficients
// at a distance of 20 are 2Φ(½) and 2Φ(1).
func ExampleCoefficient() {
	m := maxstable.Smith{Cov11: 400, Cov22: 100}
	fmt.Printf("east %.3f, north %.3f\n", maxstable.Coefficient(m, 20, 0), maxstable.Coefficient(m, 0, 20))
	// Output: east 1.383, north 1.683
}

// Under Schlather's model the coefficient never passes 1 + √½, however distant the stations.
func ExampleFamilyNamed() {
	family, _ := maxstable.FamilyNamed("schlather")
	const rangeKm, smooth, nugget = 30, 1, 0
	m := family.New(maxstable.CorrelationNamed("powered-exponential"), []float64{rangeKm, smooth, nugget})
	for _, km := range []float64{30, 3000} {
		fmt.Printf("%g km: %.3f\n", km, maxstable.Coefficient(m, km, 0))
	}
	// Output:
	// 30 km: 1.562
	// 3000 km: 1.707
}
