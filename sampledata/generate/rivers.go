package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
)

const (
	riverSide     = 6  // gauges along each side of the network
	riverSpacing  = 40 // km
	riverYears    = 60
	smallestArea  = 5    // km²
	largestArea   = 5000 // km²
	latestOpening = 20   // years after the first
	earliestClose = 10   // years before the last
)

var riverStorms = smith{cov11: 2500, cov12: 800, cov22: 1600}

// gauge is a simulated river gauge, with the true GEV of its annual peak flow in m³/s.
type gauge struct {
	id                string
	x, y              float64 // km
	area              float64 // km²
	loc, scale, shape float64
	// opens is the first year of the record and closes the year after its last, counted from 0.
	opens, closes int
}

// flow returns the flood whose value on the unit Fréchet scale is z.
func (g gauge) flow(z float64) float64 { return g.loc + g.scale*(math.Pow(z, g.shape)-1)/g.shape }

// newGauge draws a catchment by the formulas of simulated-rivers/README.md.
func newGauge(rng *rand.Rand, id string, x, y, area float64) gauge {
	g := gauge{id: id, x: x, y: y, area: area, closes: riverYears}
	wetness := -0.002*(x-120) + 0.2*math.Sin(x/40)*math.Cos(y/50)
	g.loc = 40 * math.Pow(area/100, 0.8) * math.Exp(wetness+0.15*rng.NormFloat64())
	g.scale = g.loc * 0.36 * math.Pow(area/100, -0.05) * math.Exp(0.08*rng.NormFloat64())
	g.shape = 0.1 + 0.03*rng.NormFloat64()
	if rng.Float64() < 0.5 {
		g.opens = 1 + rng.IntN(latestOpening)
	}
	if rng.Float64() < 0.2 {
		g.closes -= 1 + rng.IntN(earliestClose)
	}
	return g
}

// riverGauges puts a gauge at random in each cell of a grid, and deals out drainage areas that are
// evenly spaced in their logarithms.
func riverGauges(rng *rand.Rand) []gauge {
	gauges := make([]gauge, riverSide*riverSide)
	for s, rank := range rng.Perm(len(gauges)) {
		x := math.Round(10*riverSpacing*(float64(s%riverSide)+rng.Float64())) / 10
		y := math.Round(10*riverSpacing*(float64(s/riverSide)+rng.Float64())) / 10
		area := smallestArea * math.Pow(largestArea/smallestArea, float64(rank)/float64(len(gauges)-1))
		gauges[s] = newGauge(rng, fmt.Sprintf("R%02d", s+1), x, y, math.Round(10*area)/10)
	}
	return gauges
}

// rivers returns the text of each file of simulated-rivers by its name.
func rivers() map[string]string {
	rng := rand.New(rand.NewPCG(1, 1))
	gauges := riverGauges(rng)

	var stations, maxima, truth strings.Builder
	stations.WriteString("station,x,y,area_km2\n")
	maxima.WriteString("year")
	truth.WriteString("station,loc,scale,shape,level_100\n")
	frechet100 := -1 / math.Log(0.99)
	var x, y []float64
	for _, g := range gauges {
		x = append(x, g.x)
		y = append(y, g.y)
		fmt.Fprintf(&stations, "%s,%.1f,%.1f,%.1f\n", g.id, g.x, g.y, g.area)
		fmt.Fprintf(&maxima, ",%s", g.id)
		fmt.Fprintf(&truth, "%s,%.5g,%.5g,%.4f,%.5g\n", g.id, g.loc, g.scale, g.shape, g.flow(frechet100))
	}
	for t := range riverYears {
		fmt.Fprintf(&maxima, "\n%d", firstYear+t)
		for s, z := range riverStorms.year(rng, x, y) {
			maxima.WriteString(",")
			if gauges[s].opens <= t && t < gauges[s].closes {
				maxima.WriteString(threeFigures(gauges[s].flow(z)))
			}
		}
	}
	maxima.WriteString("\n")
	return map[string]string{"stations.csv": stations.String(), "maxima.csv": maxima.String(), "truth.csv": truth.String()}
}

// threeFigures writes a flow as agencies do: to three significant figures, or in whole units if it is larger.
func threeFigures(flow float64) string {
	decimals := max(0, 2-int(math.Floor(math.Log10(flow))))
	return strconv.FormatFloat(flow, 'f', decimals, 64)
}
