package regional_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/extremes/regional"
)

// Six gauges give the 100-year flood of an ungauged basin of 500 km².
func Example() {
	net := regional.Network{
		Years:  []int{2011, 2012, 2013, 2014, 2015, 2016, 2017, 2018},
		Points: []orb.Point{{0, 0}, {20, 5}, {45, 10}, {10, 40}, {35, 35}, {50, 55}},
		Values: [][]float64{
			{9, 14, 11, 22, 8, 12, 16, 10},
			{41, 30, 55, 38, 72, 33, 46, math.NaN()},
			{95, 160, 88, 120, 104, 210, 79, 131},
			{260, 190, 415, 230, 305, 175, 280, 340},
			{610, 480, 530, 990, 420, 700, 560, 770},
			{math.NaN(), math.NaN(), 1500, 1150, 2300, 1320, 1710, 1040},
		},
	}
	area := regional.Term{Name: "log(area_km2)"}
	for _, km2 := range []float64{20, 90, 350, 900, 2600, 8000} {
		area.Values = append(area.Values, math.Log(km2))
	}
	net.Terms[regional.Index] = []regional.Term{area}

	// With no Simulate or Coefficient, the gauges are taken to share no storms.
	posterior, err := regional.Fit(context.Background(), net, regional.Options{Seed: 1})
	if err != nil {
		log.Fatal(err)
	}
	draws := make([]int, posterior.Draws())
	for i := range draws {
		draws[i] = i
	}
	terms := [3][]float64{regional.Index: {math.Log(500)}}
	var floods []float64
	for i, departure := range posterior.Departures(orb.Point{25, 20}, draws) {
		floods = append(floods, posterior.Dist(i, terms, departure, 2020).ReturnLevel(100))
	}
	median := func(x []float64) float64 { return slices.Sorted(slices.Values(x))[len(x)/2] }
	exponent := posterior.Parameters[1]
	fmt.Printf("%s: %.1f\n", exponent.Name, median(exponent.Draws))
	fmt.Printf("100-year flood: about %.0f\n", 100*math.Round(median(floods)/100))
	// Output:
	// index.log(area_km2): 0.8
	// 100-year flood: about 400
}
