package simulate

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/extremes/block"
	"spate/internal/kernel"
)

const (
	// prefetchedLevels is the number of storm levels worked out in vectors for each station and year.
	// One station in 2^prefetchedLevels needs more.
	prefetchedLevels = 5
	// smallNetwork is the number of vectors of stations up to which it is quicker to take them
	// all than to find those within a storm's reach.
	smallNetwork = 6
	// batchYears is the number of years simulated together.
	batchYears = 48
	// maxCoordinate bounds a whitened coordinate, so that its square is finite in single precision.
	maxCoordinate = 1e15
)

// Smith simulates Smith's model exactly, by extremal functions (Dombry, Engelke and Oesting 2016,
// "Exact simulation of max-stable processes"). In coordinates that make storms round, one of Gumbel
// level u = −log Γ at a station, for Γ a time of a Poisson process, has at the offset h the level
//
//	u + hᵀN − ‖h‖²/2,  N ~ N(0, I).
//
// Each station in turn draws storms in falling order of their level there, until one is below the
// level that it already has, or is accepted because it exceeds no earlier station. The stations
// are sorted along the network's longer side, so those that a storm can reach lie together.
//
// Whether a storm is accepted cannot be predicted, and a processor that guesses wrong loses more
// time than the test takes. So a batch of years moves in step, and those that need another storm
// are listed without branching.
type Smith struct {
	points  []orb.Point // centred, with the longer side first
	swapped bool        // whether that exchanged the axes
	years   [][]observation

	x, y    []float32      // whitened, by station
	sites   []kernel.Sites // by year of the batch, stride to each
	stride  int
	arrival []kernel.Vec // the time of the last storm in each Poisson process, by lane and then by year
	levels  [prefetchedLevels][]kernel.Vec
	normals variateBuffer
	waits   variateBuffer
	open    [batchYears]int32 // the years in which the current station is not settled
	level   [batchYears]float32
	storms  [batchYears]kernel.Storm
}

// NewSmith returns a simulator for the stations of p, which stand at points.
func NewSmith(points []orb.Point, p *block.Pattern) *Smith {
	bound := orb.MultiPoint(points).Bound()
	centre := bound.Center()
	s := &Smith{swapped: bound.Top()-bound.Bottom() > bound.Right()-bound.Left()}
	for _, point := range points {
		x, y := point[0]-centre[0], point[1]-centre[1]
		if s.swapped {
			x, y = y, x
		}
		s.points = append(s.points, orb.Point{x, y})
	}
	order := sequence(len(points))
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(s.points[i][0], s.points[j][0]) })
	s.years = byYear(p, order)
	return s.Clone()
}

// Clone returns a simulator for another goroutine.
func (s *Smith) Clone() *Smith {
	// An odd stride spreads the years over the sets of the cache.
	n, stride, years := len(s.points), kernel.VecsFor(len(s.points))|1, min(len(s.years), batchYears)
	c := &Smith{
		points: s.points, swapped: s.swapped, years: s.years,
		x: make([]float32, n), y: make([]float32, n),
		sites: kernel.NewSites(years * stride), stride: stride, arrival: kernel.NewVecs(years),
		normals: newVariateBuffer((*kernel.Rand).Normals), waits: newVariateBuffer((*kernel.Rand).Exponentials),
	}
	for k := range c.levels {
		c.levels[k] = kernel.NewVecs(years)
	}
	for v := range c.sites {
		for l := range kernel.Lanes {
			c.sites[v].Index[l] = float32(v%stride*kernel.Lanes + l)
		}
	}
	return c
}

// Draw writes one data set into a lane of dst. It returns [ErrParameters] unless the storms'
// covariance matrix is positive definite.
func (s *Smith) Draw(rng *kernel.Rand, cov11, cov12, cov22 float64, dst *block.Block, lane int) error {
	if err := s.whiten(cov11, cov12, cov22); err != nil {
		return err
	}
	s.normals.discard()
	s.waits.discard()
	for batch := range slices.Chunk(s.years, batchYears) {
		most := 0
		for t, year := range batch {
			most = max(most, len(year))
			for i, o := range year {
				v, l := s.site(t, uint(i))
				v.X[l], v.Y[l], v.Z[l] = s.x[o.station], s.y[o.station], floor
			}
		}
		for i := range uint(most) {
			if i%kernel.Lanes == 0 {
				s.prepareLevels(rng, len(batch))
			}
			s.settle(rng, batch, i)
		}
		for t, year := range batch {
			for i, o := range year {
				v, l := s.site(t, uint(i))
				dst.Cells[o.cell][lane] = v.Z[l]
			}
		}
	}
	return nil
}

// site returns the vector and the lane of the i-th station observed in year t of the batch.
func (s *Smith) site(t int, i uint) (*kernel.Sites, uint) {
	return &s.sites[t*s.stride+int(i/kernel.Lanes)], i % kernel.Lanes
}

// whiten finds the coordinates in which storms are round. The first keeps the stations' order.
func (s *Smith) whiten(cov11, cov12, cov22 float64) error {
	if s.swapped {
		cov11, cov22 = cov22, cov11
	}
	slope := cov12 / cov11
	sx, sy := math.Sqrt(cov11), math.Sqrt(cov22-slope*cov12)
	if valid := sx > 0 && sy > 0 && !math.IsInf(sx+sy, 0); !valid {
		return ErrParameters
	}
	for i, p := range s.points {
		x, y := p[0]/sx, (p[1]-slope*p[0])/sy
		if valid := math.Abs(x)+math.Abs(y) < maxCoordinate; !valid {
			return ErrParameters
		}
		s.x[i], s.y[i] = float32(x), float32(y)
	}
	return nil
}

// prepareLevels draws the levels of the first storms at a vector of stations in n years.
func (s *Smith) prepareLevels(rng *kernel.Rand, n int) {
	arrival := s.arrival[:n]
	clear(arrival)
	for _, levels := range &s.levels {
		rng.Exponentials(levels[:n])
		kernel.Add(arrival, levels)
		kernel.NegLog(levels[:n], arrival)
	}
}

// settle finds the final level of the i-th station of each year, given those of the stations before it.
func (s *Smith) settle(rng *kernel.Rand, batch [][]observation, i uint) {
	open := s.open[:0]
	for t, year := range batch {
		if i < uint(len(year)) {
			open = append(open, int32(t))
		}
	}
	own := int(i / kernel.Lanes)
	for k := range maxStorms {
		open = s.contenders(rng, open, i, k)
		if len(open) == 0 {
			return
		}
		storms, normals := s.storms[:len(open)], s.normals.take(rng, 2*len(open))
		for n, t := range open {
			v, l := s.site(int(t), i)
			storm := &storms[n]
			storm.X, storm.Y, storm.DX, storm.DY = v.X[l], v.Y[l], normals[2*n], normals[2*n+1]
			storm.Level, storm.Index, storm.Start = s.level[n], v.Index[l], t*int32(s.stride)
		}
		from := s.stripStart(storms, own)
		kernel.Exceeds(s.sites[from:], own+1-from, storms)
		var rejected, accepted int32
		for n, t := range open {
			exceeds := storms[n].Exceeds
			open[rejected], storms[accepted] = t, storms[n]
			rejected, accepted = rejected+exceeds, accepted+1-exceeds
		}
		open, storms = open[:rejected], storms[:accepted]
		kernel.Raise(s.sites[own:], s.stripEnd(storms, batch, own)-own, storms)
	}
}

// contenders keeps the years in which storm k is above the i-th station's level, and puts the storms' levels in s.level.
func (s *Smith) contenders(rng *kernel.Rand, open []int32, i uint, k int) []int32 {
	levels, l := s.levels[min(k, prefetchedLevels-1)], i%kernel.Lanes
	if k >= prefetchedLevels {
		for n, wait := range s.waits.take(rng, len(open)) {
			t := open[n]
			s.arrival[t][l] += wait
			levels[t][l] = -float32(math.Log(float64(s.arrival[t][l])))
		}
	}
	var n uint32
	sites, stride := s.sites[i/kernel.Lanes:], s.stride
	for _, t := range open {
		level := levels[t][l]
		open[n], s.level[n] = t, level
		n += math.Float32bits(sites[int(t)*stride].Z[l]-level) >> 31
	}
	return open[:n]
}

// reaches reports whether a storm can be above the floor anywhere that is dx or more beyond its centre.
func reaches(storm *kernel.Storm, dx float32) bool {
	return dx*dx <= 2*(storm.Level-floor)+storm.DX*storm.DX+storm.DY*storm.DY || dx < 0
}

// stripStart returns the first vector of stations that any of the storms, drawn in vector own, can reach.
func (s *Smith) stripStart(storms []kernel.Storm, own int) int {
	if own < smallNetwork {
		return 0
	}
	from := own
	for n := range storms {
		storm := &storms[n]
		for from > 0 && reaches(storm, storm.X-s.sites[int(storm.Start)+from-1].X[kernel.Lanes-1]+storm.DX) {
			from--
		}
	}
	return from
}

// stripEnd returns the vector after the last that any of the storms can reach.
func (s *Smith) stripEnd(storms []kernel.Storm, batch [][]observation, own int) int {
	if s.stride-own <= smallNetwork {
		return s.stride
	}
	to := own + 1
	for n := range storms {
		storm := &storms[n]
		end := kernel.VecsFor(len(batch[int(storm.Start)/s.stride]))
		for to < end && reaches(storm, s.sites[int(storm.Start)+to].X[0]-storm.X-storm.DX) {
			to++
		}
	}
	return to
}
