package surface_test

import (
	"fmt"
	"log"

	"spate/internal/extremes/surface"
)

// A formula gives each station a row of the design matrix, which starts with the intercept.
func ExampleParse() {
	formula, err := surface.Parse("elevation + lat^2")
	if err != nil {
		log.Fatal(err)
	}
	station := map[string]float64{"elevation": 1500, "lat": 40}
	fmt.Println(formula.Variables())
	fmt.Println(formula.Row(func(variable string) float64 { return station[variable] }))
	// Output:
	// [elevation lat]
	// [1 1500 1600]
}

// The location rises with elevation in kilometres, and the two stations share a scale and a shape.
func ExampleMargins_At() {
	noOffset := []float64{0, 0}
	byElevation := surface.Design{Rows: [][]float64{{1, 0.5}, {1, 2}}, Offset: noOffset}
	constant := surface.Design{Rows: [][]float64{{1}, {1}}, Offset: noOffset}
	margins := surface.Margins{Designs: [3]surface.Design{byElevation, constant, constant}, Years: 1}
	coefficients := []float64{20, 8, 10, 0.1}
	for station := range 2 {
		fmt.Printf("%+v\n", margins.At(coefficients, station, 0))
	}
	// Output:
	// {Loc:24 Scale:10 Shape:0.1}
	// {Loc:36 Scale:10 Shape:0.1}
}
