package model

import (
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

// MedianDistance returns that between stations at different places, among a few hundred at most.
func MedianDistance(points []orb.Point) float64 {
	var distances []float64
	for step := 1 + len(points)/500; len(distances) == 0 && step > 0; step /= 2 {
		for i := 0; i < len(points); i += step {
			for j := 0; j < i; j += step {
				if points[i] != points[j] {
					distances = append(distances, planar.Distance(points[i], points[j]))
				}
			}
		}
	}
	slices.Sort(distances)
	return distances[len(distances)/2]
}
