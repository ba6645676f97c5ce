package pairwise_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/pairwise"
	"spate/internal/extremes/simulate"
	"spate/internal/extremes/surface"
)

// This fits the range of a Brown–Resnick model, and one GEV for all the stations, to simulated
// values whose margins are standard Gumbel.
func ExampleLikelihood_Maximise() {
	const years, trueRange = 500, 25
	points := []orb.Point{{0, 0}, {10, 0}, {0, 20}, {30, 25}}
	values, err := simulate.Fields(maxstable.BrownResnick{Range: trueRange, Smooth: 1}, points, years, 1)
	if err != nil {
		log.Fatal(err)
	}
	constant := surface.Design{
		Rows:   slices.Repeat([][]float64{{1}}, len(points)),
		Offset: make([]float64, len(points)),
	}
	likelihood := pairwise.Likelihood{
		Values:  values,
		Pairs:   pairwise.Choose(points, values, len(points)),
		Margins: &surface.Margins{Designs: [3]surface.Design{constant, constant, constant}, Years: years},
		Model: func(x []float64) maxstable.Model {
			return maxstable.BrownResnick{Range: math.Exp(x[0]), Smooth: 1}
		},
		Dependence: 1,
	}

	// The coordinates are the log range, the location, the scale and the shape.
	fit, err := likelihood.Maximise(context.Background(), [][]float64{{math.Log(10), 0.5, 1.5, 0}})
	if err != nil {
		log.Fatal(err)
	}
	standardError := math.Sqrt(fit.Covariance.At(0, 0))
	fmt.Println("converged:", fit.Converged)
	fmt.Printf("standard error of the log range: %.1f\n", standardError)
	fmt.Println("within three of the truth:", math.Abs(fit.X[0]-math.Log(trueRange)) < 3*standardError)
	// Output:
	// converged: true
	// standard error of the log range: 0.1
	// within three of the truth: true
}
