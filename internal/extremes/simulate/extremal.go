package simulate

import (
	"math"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/extremes/block"
	"spate/internal/extremes/maxstable"
	"spate/internal/kernel"
)

const (
	// maxSemivariance is the greatest at which single precision still resolves a storm.
	maxSemivariance = 1e12
	// leastVariance stands in for none, which [Gaussian] would refuse.
	leastVariance = 1e-20
	// pivotLevel is the Gumbel value at which an extremal-t storm has the height 1. It keeps every
	// height within single precision down to the least df.
	pivotLevel = 8
	// headVectors is the number of vectors of stations at which a storm is tried on its own.
	headVectors = 8
)

// Extremal simulates the Brown–Resnick and extremal-t models exactly, by extremal functions
// (Dombry, Engelke and Oesting 2016, "Exact simulation of max-stable processes").
//
// Each station in turn draws storms in falling order of their height there, until one is below the
// height that it already has, or is accepted because it exceeds no earlier station. At a
// semivariance g from the station, a storm of height h has the height
//
//	h − g + D             under Brown–Resnick, where a height is the Gumbel value u, and
//	h·(1 − g + D/χ)       under extremal-t, where it is exp((u − pivotLevel)/df) and g = 1 − ρ.
//
// D is the Gaussian field given that it is 0 at the station, and χ² has df + 1 degrees of freedom.
//
// Most storms fail at a [neighbourhood] of the station. Most others fail at the first few stations,
// which are spread over the network and, the factor being triangular, cost little. Each of a batch
// of years goes on until a storm passes both tests, and then one product gives all their fields.
type Extremal struct {
	years [][]observation

	curve  curve
	df     float64 // 0 under Brown–Resnick
	fields *Gaussian
	stride int // the number of vectors in a field, whose order of stations is the order of visits

	widest       float32   // the greatest semivariance
	origin       []float64 // the semivariances from the first station
	near         []neighbourhood
	batch        []*search
	arrivals     arrivalBuffer
	invChi       invChiBuffer
	normals      variateBuffer
	fieldNormals []kernel.Vec // normal values for fields
	unspent      []kernel.Vec // the part of it that is not yet spent

	// These hold the storm being tried.
	field, storm []kernel.Vec
	starts       [kernel.ProductRows]int32
	local        [kernel.ProductRows]float32
}

// search is the state of one year.
type search struct {
	year, place int
	z           []kernel.Vec // the greatest height so far
	limit       []kernel.Vec // the same where it is final, and elsewhere too high to reach
	arrivals    arrivals     // the storms at the place
	rejected    int          // the number of them that have failed
	height      float32      // that of the storm that waits for its field
	blend       kernel.Blend
}

// NewExtremal returns a simulator for the stations of p, which stand at points.
func NewExtremal(points []orb.Point, p *block.Pattern) *Extremal {
	return (&Extremal{years: byYear(p, sequence(len(points))), curve: newCurve(slices.Clone(points))}).Clone()
}

// Clone returns a simulator for another goroutine.
func (s *Extremal) Clone() *Extremal {
	n := len(s.curve.points)
	stride := kernel.VecsFor(n)
	c := &Extremal{
		years: s.years, curve: s.curve.clone(), fields: NewGaussian(n), stride: stride,
		origin: make([]float64, n), near: make([]neighbourhood, n),
		arrivals: newArrivalBuffer(), invChi: newInvChiBuffer(), normals: newVariateBuffer((*kernel.Rand).Normals),
		fieldNormals: kernel.NewVecs(2*stride + 8*bufferSize), field: kernel.NewVecs(headVectors), storm: kernel.NewVecs(stride),
	}
	for range min(len(s.years), PoolSize) {
		c.batch = append(c.batch, &search{z: kernel.NewVecs(stride), limit: kernel.NewVecs(stride)})
	}
	return c
}

// BrownResnick writes one data set into a lane of dst. The semivariogram gamma is smooth, is taken
// to be 0 at distance 0, and is called at up to √2 times the longest distance. It returns
// [ErrParameters] if that is no semivariogram, or is above 10¹².
func (s *Extremal) BrownResnick(rng *kernel.Rand, gamma func(distance float64) float64, dst *block.Block, lane int) error {
	s.df = 0
	s.curve.set(gamma)
	v := semivariogram{curve: &s.curve, slope: 1}
	furthest := 0.0
	for i := range s.origin {
		s.origin[i] = s.curve.between(i, 0, 0)
		furthest = max(furthest, s.origin[i])
	}
	// Only differences of the field are used, so the first station may be given a variance.
	s.fields.unpivoted = s.fields.fastCholesky(v, func(i int) float64 { return s.origin[i] + furthest/16 })
	if !s.fields.unpivoted {
		covariance := func(i, j int) float64 { return s.origin[i] + s.origin[j] - s.curve.between(i, j, 0) + leastVariance }
		if err := s.fields.Factorise(covariance); err != nil {
			return err
		}
	}
	return s.draw(rng, v, dst, lane)
}

// ExtremalT is [Schlather.Draw] for the extremal-t model, with df from [maxstable.MinDF] to [maxstable.MaxDF].
func (s *Extremal) ExtremalT(rng *kernel.Rand, df, nugget float64, rho func(distance float64) float64, dst *block.Block, lane int) error {
	if valid := df >= maxstable.MinDF && df <= maxstable.MaxDF; !valid {
		return ErrParameters
	}
	s.df = df
	v, err := s.fields.correlate(&s.curve, nugget, rho)
	if err != nil {
		return err
	}
	return s.draw(rng, v, dst, lane)
}

func (s *Extremal) draw(rng *kernel.Rand, v semivariogram, dst *block.Block, lane int) error {
	if err := s.tabulate(v); err != nil {
		return err
	}
	for place := range s.near {
		s.near[place].find(kernel.Floats(s.fields.table), s.stride*kernel.Lanes, place, s.widest, s.df > 0)
	}
	s.fields.transpose()
	s.normals.discard()
	s.unspent = nil
	s.arrivals.reset(s.df)
	s.invChi.reset(s.df + 1)
	batch, begun := s.batch, len(s.batch)
	for t, y := range batch {
		s.begin(y, t)
	}
	for len(batch) > 0 {
		for f := 0; f < len(batch); {
			y := batch[f]
			if s.advance(rng, y) {
				s.fields.put(uint(f), kernel.Floats(s.unspent))
				s.unspent = s.unspent[kernel.VecsFor(s.fields.rank):]
				f++
				continue
			}
			s.finish(y, dst, lane)
			if last := len(batch) - 1; begun == len(s.years) {
				batch[f], batch[last] = batch[last], y
				batch = batch[:last]
			} else {
				s.begin(y, begun)
				begun++
			}
		}
		pool := s.fields.multiply(len(batch))
		for f, y := range batch {
			if kernel.Mix(s.storm, y.limit, pool[f:], PoolSize, s.fields.table, &y.blend) {
				y.rejected++
				continue
			}
			kernel.Lift(y.z, s.storm)
			kernel.Floats(y.limit)[y.place] = y.height
			y.place, y.rejected = y.place+1, 0
		}
	}
	return nil
}

// begin starts the search of year t.
func (s *Extremal) begin(y *search, t int) {
	y.year, y.place, y.rejected = t, 0, 0
	z := kernel.Floats(y.z)
	for i := range z {
		z[i] = math.MaxFloat32
	}
	copy(y.limit, y.z)
	lowest := float32(floor)
	if s.df > 0 {
		lowest = float32(math.Exp((floor - pivotLevel) / s.df))
	}
	for _, o := range s.years[t] {
		z[s.fields.Place(int(o.station))] = lowest
	}
}

// finish writes a year's final heights as Gumbel values.
func (s *Extremal) finish(y *search, dst *block.Block, lane int) {
	shift, scale := float32(0), float32(1)
	if s.df > 0 {
		kernel.NegLog(y.limit, y.limit)
		shift, scale = pivotLevel, float32(-s.df)
	}
	limit := kernel.Floats(y.limit)
	for _, o := range s.years[y.year] {
		dst.Cells[o.cell][lane] = shift + scale*limit[s.fields.Place(int(o.station))]
	}
}

// tabulate completes the table of semivariances.
func (s *Extremal) tabulate(v semivariogram) error {
	table, width, order := kernel.Floats(s.fields.table), s.stride*kernel.Lanes, s.fields.order
	if !s.fields.unpivoted {
		for a, i := range order {
			v.row(table[a*width+a+1:], i, order[a+1:])
		}
	}
	var widest float32
	// Mirroring a few columns at a time keeps to a few lines of the cache.
	for from := 0; from < len(order); from += kernel.Lanes {
		to := min(from+kernel.Lanes, len(order))
		for b := from; b < len(order); b++ {
			row := table[b*width+from : b*width+min(to, b)]
			for k := range row {
				g := table[(from+k)*width+b]
				if valid := g > -indefinite && g <= maxSemivariance; !valid {
					return ErrParameters
				}
				row[k] = g
				if g > widest {
					widest = g
				}
			}
		}
	}
	s.widest = widest
	return nil
}

// advance settles a year's stations until a storm needs its whole field, whose normal values it
// leaves at the start of s.unspent. It returns false when the year is complete.
func (s *Extremal) advance(rng *kernel.Rand, y *search) bool {
	z, limit := kernel.Floats(y.z)[:len(s.near)], kernel.Floats(y.limit)
	for ; y.place < len(z); y.place, y.rejected = y.place+1, 0 {
		have := z[y.place]
		if have == math.MaxFloat32 {
			continue
		}
		if y.rejected == 0 {
			s.arrivals.take(rng, &y.arrivals)
		}
		for ; y.rejected < maxStorms; y.rejected++ {
			if y.rejected < prefetched {
				y.height = y.arrivals.heights[y.rejected]
			} else {
				y.height = s.arrivals.next(rng, &y.arrivals)
			}
			if y.height <= have {
				break
			}
			shape := profile{height: y.height, drift: 1, scale: 1}
			if s.df > 0 {
				shape.drift, shape.scale = y.height, y.height*s.invChi.take(rng)
			}
			normals := (*[neighbours]float32)(s.normals.take(rng, neighbours))
			if !s.near[y.place].exceeded(shape, normals, limit) && s.passesHead(rng, y, shape, normals) {
				return true
			}
		}
		limit[y.place] = have
	}
	return false
}

// passesHead draws the normal values of a field for a storm, and reports whether the storm stays
// within the limits of the first stations.
func (s *Extremal) passesHead(rng *kernel.Rand, y *search, shape profile, normals *[neighbours]float32) bool {
	g, near := s.fields, &s.near[y.place]
	needed := kernel.VecsFor(min(g.rank, y.place+1))
	if len(s.unspent) < s.stride {
		rng.Normals(s.fieldNormals)
		s.unspent = s.fieldNormals
	}
	for j, place := range &near.places {
		s.starts[j] = int32(place * g.width)
	}
	s.starts[len(s.starts)-1] = int32(y.place * g.width)
	kernel.Inner(&s.local, g.rows, &s.starts, s.unspent[:needed])
	near.extend(&y.blend, shape, normals, &s.local)
	for from, end := 0, min(headVectors, kernel.VecsFor(y.place)); from < end; {
		to := min(end, max(2, 2*from))
		clear(s.field[from:to])
		for v := from; v < to; v++ {
			kernel.Dot(&s.field[v], kernel.Floats(s.unspent), g.factor[v])
		}
		if kernel.Mix(s.storm[from:to], y.limit[from:], s.field[from:], 1, g.table[from:], &y.blend) {
			// The values beyond the station's own have had no part in this.
			s.unspent = s.unspent[needed:]
			return false
		}
		from = to
	}
	return true
}
