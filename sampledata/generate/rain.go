package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
)

const (
	gridSide  = 5  // stations along each side of the network
	spacing   = 20 // km
	west      = 100
	south     = 200
	firstYear = 1961
	years     = 60
	gapShare  = 0.03
	shape     = 0.1
)

var (
	storms = smith{cov11: 400, cov12: 120, cov22: 225}
	loc    = plane{intercept: 50, x: 0.1, y: -0.08}
	scale  = plane{intercept: 12, x: 0.03, y: -0.02}
)

// plane is a GEV parameter that is linear in the coordinates.
type plane struct{ intercept, x, y float64 }

func (p plane) at(x, y float64) float64 { return p.intercept + p.x*x + p.y*y }

// rain returns the text of each file of simulated-smith by its name.
func rain() map[string]string {
	rng := rand.New(rand.NewPCG(1, 1))
	var stations, maxima strings.Builder
	stations.WriteString("station,x,y,elevation\n")
	maxima.WriteString("year")

	// One station falls at random in each cell of a grid, which gives both near and far pairs.
	x, y := make([]float64, gridSide*gridSide), make([]float64, gridSide*gridSide)
	for s := range x {
		x[s] = math.Round(10*(west+spacing*(float64(s%gridSide)+rng.Float64()))) / 10
		y[s] = math.Round(10*(south+spacing*(float64(s/gridSide)+rng.Float64()))) / 10
		elevation := 600 + 250*math.Sin(x[s]/15)*math.Cos(y[s]/20) + 100*rng.Float64()
		fmt.Fprintf(&stations, "G%02d,%.1f,%.1f,%.0f\n", s+1, x[s], y[s], elevation)
		fmt.Fprintf(&maxima, ",G%02d", s+1)
	}
	for t := range years {
		fmt.Fprintf(&maxima, "\n%d", firstYear+t)
		for s, z := range storms.year(rng, x, y) {
			maxima.WriteString(",")
			if rng.Float64() >= gapShare {
				fmt.Fprintf(&maxima, "%.2f", loc.at(x[s], y[s])+scale.at(x[s], y[s])*(math.Pow(z, shape)-1)/shape)
			}
		}
	}
	maxima.WriteString("\n")
	return map[string]string{"stations.csv": stations.String(), "maxima.csv": maxima.String(), "truth.csv": truth()}
}

func truth() string {
	surface := func(name string, p plane) string {
		return fmt.Sprintf("%[1]s.intercept,%[2]g\n%[1]s.x,%[3]g\n%[1]s.y,%[4]g\n", name, p.intercept, p.x, p.y)
	}
	return fmt.Sprintf("parameter,value\ncov11,%g\ncov12,%g\ncov22,%g\n%s%sshape.intercept,%g\n",
		storms.cov11, storms.cov12, storms.cov22, surface("loc", loc), surface("scale", scale), shape)
}
