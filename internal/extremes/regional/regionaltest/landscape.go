package regionaltest

import (
	"math"
	"math/rand/v2"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"spate/internal/extremes/gev"
)

// landscape gives every site of one network its columns and its GEV.
type landscape struct {
	kind                Kind
	relief              patches
	median, ratio, tail variation
	// The network's typical ratio of scale to median, and its typical shape.
	typicalRatio, typicalShape float64
	// uplift is the gain in the log median from lowland to summit, and exponent that of drainage area.
	uplift, exponent float64
}

func newLandscape(rng *rand.Rand, kind Kind) landscape {
	l := landscape{kind: kind, relief: newPatches(rng), uplift: between(rng, 0, 0.7)}
	if kind == Rain {
		l.typicalRatio = between(rng, 0.2, 0.36)
		l.typicalShape = between(rng, 0, 0.2)
		l.median = newVariation(rng, 0.15, 0.06)
		l.ratio = newVariation(rng, 0.1, 0.05)
		l.tail = newVariation(rng, 0.04, 0.02)
		return l
	}
	l.exponent = between(rng, 0.65, 0.95)
	l.typicalRatio = between(rng, 0.22, 0.45)
	l.typicalShape = between(rng, -0.1, 0.25)
	l.median = newVariation(rng, 0.4, 0.3)
	l.ratio = newVariation(rng, 0.18, 0.14)
	l.tail = newVariation(rng, 0.06, 0.05)
	return l
}

func (l landscape) site(rng *rand.Rand, p orb.Point) Site {
	elevation := 500 * math.Exp(0.6*l.relief.at(p)+0.2*rng.NormFloat64())
	site := Site{Point: p, Columns: []float64{elevation}}
	logMedian := math.Log(45) + l.uplift*math.Tanh(elevation/1200) + l.median.at(rng, p)
	logRatio := l.ratio.at(rng, p)
	if l.kind == River {
		// Large basins gain less from more area, and their floods vary less.
		size := 1.5 * rng.NormFloat64()
		site.Columns = append(site.Columns, 300*math.Exp(size))
		logMedian += l.exponent*size - 0.015*size*size
		logRatio -= 0.05 * size
	}
	median := math.Exp(logMedian)
	site.Dist = gev.Dist{
		Scale: median * min(0.7, l.typicalRatio*math.Exp(logRatio)),
		Shape: max(-0.35, min(0.45, l.typicalShape+0.12*logRatio+l.tail.at(rng, p))),
	}
	site.Dist.Loc = median - site.Dist.Quantile(0.5)
	return site
}

// variation is what no column explains: patches, a jump across a straight divide, and a site's own effect.
type variation struct {
	patches         patches
	through, across orb.Point
	spatialSD, jump float64
	ownSD           float64
}

// newVariation scales the greatest standard deviations by chance, down to 0.3 of them.
func newVariation(rng *rand.Rand, spatialSD, ownSD float64) variation {
	sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
	return variation{
		patches:   newPatches(rng),
		through:   orb.Point{Side * rng.Float64(), Side * rng.Float64()},
		across:    orb.Point{cos, sin},
		spatialSD: spatialSD * between(rng, 0.3, 1),
		jump:      spatialSD * rng.Float64(),
		ownSD:     ownSD * between(rng, 0.3, 1),
	}
}

func (v variation) at(rng *rand.Rand, p orb.Point) float64 {
	side := (p[0]-v.through[0])*v.across[0] + (p[1]-v.through[1])*v.across[1]
	return v.spatialSD*v.patches.at(p) + math.Copysign(v.jump/2, side) + v.ownSD*student(rng)
}

// patches is a sum of cones from 8 to 80 km in radius, with a variance of about 1.
type patches []cone

type cone struct {
	centre         orb.Point
	radius, height float64
}

func newPatches(rng *rand.Rand) patches {
	const count = 80
	const margin, meanRadius = 30, 31
	const span = Side + 2*margin
	cones := make(patches, count)
	for i := range cones {
		radius := 8 * math.Pow(10, rng.Float64())
		// A cone's square integrates to πr²h²/6. Wide ones are lower, but still count for more.
		height := rng.NormFloat64() * span * math.Sqrt(6/(math.Pi*count*meanRadius*radius))
		cones[i] = cone{orb.Point{span*rng.Float64() - margin, span*rng.Float64() - margin}, radius, height}
	}
	return cones
}

func (cones patches) at(p orb.Point) float64 {
	var sum float64
	for _, c := range cones {
		sum += c.height * max(0, 1-planar.Distance(p, c.centre)/c.radius)
	}
	return sum
}

// student returns Student's t with five degrees of freedom, scaled to unit variance.
func student(rng *rand.Rand) float64 {
	const df = 5
	var squares float64
	for range df {
		squares += math.Pow(rng.NormFloat64(), 2)
	}
	return rng.NormFloat64() * math.Sqrt((df-2)/squares)
}

func between(rng *rand.Rand, lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }
