package simulate

import (
	"math"

	"spate/internal/kernel"
)

const (
	// prefetched is the number of heights worked out in vectors for each station and year. One station
	// in 2^prefetched needs more.
	prefetched = 6
	// bufferSize is the number of vectors of random values that are prepared at once.
	bufferSize = 16
)

// arrivals is the first points of the Poisson process of storms at a station: their heights, in
// falling order, in the terms of [Extremal].
type arrivals struct {
	heights [prefetched]float32
	last    float32 // the time of the last storm in the Poisson process
}

// arrivalBuffer hands out independent [arrivals].
type arrivalBuffer struct {
	df      float64 // 0 under Brown–Resnick
	heights *[prefetched * bufferSize]kernel.Vec
	times   []kernel.Vec
	used    uint
	waits   variateBuffer
}

func newArrivalBuffer() arrivalBuffer {
	return arrivalBuffer{
		heights: (*[prefetched * bufferSize]kernel.Vec)(kernel.NewVecs(prefetched * bufferSize)), times: kernel.NewVecs(bufferSize),
		waits: newVariateBuffer((*kernel.Rand).Exponentials),
	}
}

// reset drops what is left from an earlier draw.
func (b *arrivalBuffer) reset(df float64) {
	b.df = df
	b.used = bufferSize * kernel.Lanes
	b.waits.discard()
}

func (b *arrivalBuffer) take(rng *kernel.Rand, dst *arrivals) {
	if b.used == bufferSize*kernel.Lanes {
		b.fill(rng)
	}
	v, lane := b.used/kernel.Lanes%bufferSize, b.used%kernel.Lanes
	for k := range uint(prefetched) {
		dst.heights[k] = b.heights[k*bufferSize+v][lane]
	}
	dst.last = b.times[v][lane]
	b.used++
}

func (b *arrivalBuffer) fill(rng *kernel.Rand) {
	b.used = 0
	clear(b.times)
	rng.Exponentials(b.heights[:])
	for k := range prefetched {
		heights := b.heights[k*bufferSize:][:bufferSize]
		kernel.Add(b.times, heights)
		kernel.NegLog(heights, b.times)
	}
	if b.df > 0 {
		kernel.Affine(b.heights[:], float32(-1/b.df), float32(pivotLevel/b.df))
		kernel.ExpNeg(b.heights[:], b.heights[:])
	}
}

// next returns the height of the next storm after the last of some arrivals.
func (b *arrivalBuffer) next(rng *kernel.Rand, from *arrivals) float32 {
	from.last += b.waits.take(rng, 1)[0]
	u := -math.Log(float64(from.last))
	if b.df > 0 {
		return float32(math.Exp((u - pivotLevel) / b.df))
	}
	return float32(u)
}

// invChiBuffer hands out values of 1/χ, by the method of Marsaglia and Tsang (2000), "A simple method
// for generating gamma variables", which accepts 19 tries in 20.
type invChiBuffer struct {
	df                   float64
	normals, waits, logs []kernel.Vec
	left                 []float32
}

func newInvChiBuffer() invChiBuffer {
	return invChiBuffer{normals: kernel.NewVecs(bufferSize), waits: kernel.NewVecs(bufferSize), logs: kernel.NewVecs(bufferSize)}
}

// reset drops what is left from an earlier draw, and sets the degrees of freedom of χ².
func (s *invChiBuffer) reset(df float64) { s.df, s.left = df, nil }

func (s *invChiBuffer) take(rng *kernel.Rand) float32 {
	if len(s.left) == 0 {
		s.fill(rng)
	}
	invChi := s.left[0]
	s.left = s.left[1:]
	return invChi
}

func (s *invChiBuffer) fill(rng *kernel.Rand) {
	// The method needs 2 degrees of freedom. With fewer, it takes 2 more and shrinks the result.
	shape, few := s.df/2, s.df < 2
	if few {
		shape++
	}
	d := float32(shape - 1.0/3)
	c := float32(1 / math.Sqrt(9*float64(d)))
	rng.Normals(s.normals)
	rng.Exponentials(s.waits)
	normals, waits, logs := kernel.Floats(s.normals), kernel.Floats(s.waits), kernel.Floats(s.logs)
	for i, x := range normals {
		// The test below is bound to fail at a root this small.
		root := max(1+c*x, 1e-12)
		logs[i] = root * root * root
		waits[i] += x*x/2 + d*(1-logs[i])
	}
	kernel.NegLog(s.logs, s.logs)
	var n uint32
	for i, minusLog := range logs {
		logs[n] = minusLog
		n += math.Float32bits(d*minusLog-waits[i]) >> 31
	}
	if few {
		rng.Exponentials(s.waits)
		kernel.Affine(s.waits, float32(2/s.df), 0)
		kernel.Add(s.logs, s.waits)
	}
	kernel.Affine(s.logs, -0.5, float32(math.Log(2*float64(d))/2))
	kernel.ExpNeg(s.logs, s.logs)
	s.left = logs[:max(n, 1)]
}
