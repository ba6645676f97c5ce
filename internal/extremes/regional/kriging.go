package regional

import (
	"context"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
)

const (
	// neighbours is how many of the nearest places the process is kriged from. Under an exponential
	// correlation they screen off the rest.
	neighbours = 16
	// octaves is how many doublings of the range are tabulated on either side of the median distance.
	octaves = 24
)

// Departures returns what the process and the site's own effect add at an ungauged point, in each of
// some draws. A point on a gauge shares its process but not its own effect.
//
// Every point takes the same deviates. So a map is smooth and an answer does not depend on what else
// was asked, but only one point at a time has the right distribution: see [Posterior.JointDepartures].
func (p *Posterior) Departures(point orb.Point, draws []int) []Departure {
	site := newKriging(point, p.Points, p.MedianDistance)
	departures := make([]Departure, len(draws))
	for k := range p.Fields {
		f := &p.Fields[k]
		for i, draw := range draws {
			mean, variance := site.predict(f.Process[draw], f.Range[draw])
			departures[i][k] = mean + math.Sqrt(f.Sill[draw]*variance+f.Nugget[draw])*f.Deviates[draw]
		}
	}
	return departures
}

// JointDepartures draws the departures at some points together, indexed as draws and then as points.
// Each point is drawn given its nearest stations and earlier points, in a random order (Vecchia 1988).
// A draw that is listed twice gives the same field twice.
//
// The own effects are independent between points, however close. Without ownEffects they are left out,
// as an area needs: the greatest of them would grow without bound as its grid was refined.
// The only error is that of ctx.
func (p *Posterior) JointDepartures(ctx context.Context, points []orb.Point, draws []int, ownEffects bool) ([][]Departure, error) {
	order := newRand(p.Seed, jointStream, 0).Perm(len(points))
	places := slices.Clone(p.Points)
	sites := make([]*kriging, len(points))
	for i, at := range order {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		sites[i] = newKriging(points[at], places, p.MedianDistance)
		places = append(places, points[at])
	}
	departures := make([][]Departure, len(draws))
	process := make([]float32, 0, len(places))
	for d, draw := range draws {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		rng := newRand(p.Seed, jointStream, 1+draw)
		departures[d] = make([]Departure, len(points))
		for k := range p.Fields {
			f := &p.Fields[k]
			process = append(process[:0], f.Process[draw]...)
			for i, at := range order {
				mean, variance := sites[i].predict(process, f.Range[draw])
				value := mean + math.Sqrt(f.Sill[draw]*variance)*rng.NormFloat64()
				process = append(process, float32(value))
				own := math.Sqrt(f.Nugget[draw]) * rng.NormFloat64()
				if ownEffects {
					value += own
				}
				departures[d][at][k] = value
			}
		}
	}
	return departures, nil
}

// kriging is simple kriging at one point from its nearest places. The weights change slowly with the
// range, so they are solved for at its doublings, as needed, and interpolated in its reciprocal.
type kriging struct {
	nearest []int
	// distances runs over the nearest places and then the point.
	distances triangle
	unit      float64
	nodes     [2*octaves + 1]*krigingNode
	scratch   triangle
}

// krigingNode is the weights at one range, and the variance left for a sill of 1.
type krigingNode struct {
	weights  [neighbours]float64
	variance float64
}

func newKriging(point orb.Point, places []orb.Point, unit float64) *kriging {
	k := &kriging{nearest: nearest(point, places), unit: unit}
	chosen := make([]orb.Point, 0, neighbours+1)
	for _, i := range k.nearest {
		chosen = append(chosen, places[i])
	}
	chosen = append(chosen, point)
	k.distances = newTriangle(len(chosen))
	k.scratch = newTriangle(len(chosen))
	for i, row := range k.distances {
		for j := range i {
			row[j] = planar.Distance(chosen[i], chosen[j])
		}
	}
	return k
}

// nearest returns the indices of the places nearest to a point.
func nearest(point orb.Point, places []orb.Point) []int {
	indices := make([]int, 0, neighbours+1)
	squares := make([]float64, 0, neighbours+1)
	for i, place := range places {
		square := planar.DistanceSquared(point, place)
		if len(squares) == neighbours && square >= squares[neighbours-1] {
			continue
		}
		at, _ := slices.BinarySearch(squares, square)
		count := min(len(squares)+1, neighbours)
		squares = slices.Insert(squares, at, square)[:count]
		indices = slices.Insert(indices, at, i)[:count]
	}
	return indices
}

// node returns the solution at the range unit/2^octave.
func (k *kriging) node(octave int) *krigingNode {
	if k.nodes[octave+octaves] == nil {
		k.nodes[octave+octaves] = k.solve(octave)
	}
	return k.nodes[octave+octaves]
}

func (k *kriging) solve(octave int) *krigingNode {
	setCorrelation(k.scratch, k.distances, math.Ldexp(k.unit, -octave))
	// The factor's last row holds L⁻¹c, for the correlations c with the point, and the deviation left.
	k.scratch.factoriseSmall()
	n := len(k.nearest)
	node := &krigingNode{variance: k.scratch[n][n] * k.scratch[n][n]}
	copy(node.weights[:], k.scratch[:n].backward(k.scratch[n][:n]))
	return node
}

// predict returns the process's mean at the point, and its variance for a sill of 1.
func (k *kriging) predict(process []float32, processRange float64) (mean, variance float64) {
	const least, most = 1.0 / (1 << octaves), 1<<octaves - 1
	fraction, octave := math.Frexp(max(least, min(most, k.unit/processRange)))
	longer, shorter := k.node(octave-1), k.node(octave)
	var atLonger, atShorter float64
	for j, i := range k.nearest {
		x := float64(process[i])
		atLonger += longer.weights[j] * x
		atShorter += shorter.weights[j] * x
	}
	share := 2*fraction - 1
	return atLonger + share*(atShorter-atLonger), longer.variance + share*(shorter.variance-longer.variance)
}
