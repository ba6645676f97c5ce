package extcoef

import (
	"cmp"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/paulmach/orb"

	"spate/internal/extremes/block"
	"spate/internal/kernel"
)

// ErrNoPairs is returned for a network in which no two stations at different places share enough years.
var ErrNoPairs = errors.New("extcoef: no two stations at different places share enough years")

// Fans are added up in tiles of few enough stations and years to stay in the first-level cache.
const (
	tileStations, tileYears = 6, 48
	tileFans                = tileStations * tileStations
)

// Options says how triplets are chosen and grouped. A count that is not positive takes its default.
type Options struct {
	// Groups is the most groups wanted; the default is 100.
	Groups int
	// Directional tells triangles apart by the direction of their sides as well as by their lengths.
	Directional bool
	// Max is the most triplets used; the default is 100,000, which takes all those of 85 stations.
	Max int
	// MinYears is the fewest years that the stations of a triplet must share; the default is 5.
	MinYears int
	Seed     uint64
}

// Triplets summarises dependence by the mean extremal coefficient in groups of like triangles (Erhardt
// and Smith 2012, "Approximate Bayesian computing for spatial extremes"). For unit Fréchet values z in
// n years, a triplet's estimate is
//
//	θ = n / Σₜ 1/max(z₁ₜ, z₂ₜ, z₃ₜ).
//
// It belongs to one goroutine.
type Triplets struct {
	// Count is the number of triplets used.
	Count int
	// Sampled says that there were too many to use them all.
	Sampled bool
	// PairsOnly says that the network has no usable triplet, so that pairs stand in for them.
	PairsOnly bool

	pattern *block.Pattern
	groups  int
	fans    []kernel.Fan
	years   []int32 // the years that the fans' first two stations share

	e    []kernel.Vec // by station and year, zero in the gaps
	sums []kernel.Vec
}

// NewTriplets chooses and groups triplets of the stations of p, which stand at points. The same
// arguments give the same groups.
func NewTriplets(points []orb.Point, p *block.Pattern, opts Options) (*Triplets, error) {
	rng := rand.New(rand.NewPCG(opts.Seed, 0))
	net := newNetwork(points, p, cmp.Or(max(opts.MinYears, 0), 5))
	limit := cmp.Or(max(opts.Max, 0), 100_000)
	t := &Triplets{pattern: p}
	var list []triplet
	list, t.Sampled = net.choose(false, limit, rng)
	if len(list) == 0 {
		t.PairsOnly = true
		list, t.Sampled = net.choose(true, limit, rng)
	}
	if len(list) == 0 {
		return nil, ErrNoPairs
	}
	slices.SortFunc(list, func(a, b triplet) int { return slices.Compare(a[:], b[:]) })
	groups, sizes := group(points, list, cmp.Or(max(opts.Groups, 0), 100), opts.Directional, rng)
	t.Count, t.groups = len(list), len(sizes)

	stretches := map[[2]int][2]int32{}
	stride, slot := int32(p.Years()), 0
	for i, stations := range list {
		if i == 0 || slot == kernel.FanSize || [2]int32(stations[:2]) != [2]int32(list[i-1][:2]) {
			from, to := t.sharedYears(int(stations[0]), int(stations[1]), stretches)
			fan := kernel.Fan{First: stations[0] * stride, Second: stations[1] * stride, From: from, To: to}
			for k := range fan.Third {
				fan.Third[k] = fan.Second // A slot left unused has no weight, and a sum that is not zero.
			}
			t.fans = append(t.fans, fan)
			slot = 0
		}
		fan := &t.fans[len(t.fans)-1]
		fan.Third[slot], fan.Group[slot] = stations[2]*stride, int32(groups[i])
		fan.Weight[slot] = float32(net.shared(stations)) / float32(sizes[groups[i]])
		slot++
	}
	tile := func(f *kernel.Fan) []int32 {
		return []int32{f.First / stride / tileStations, f.Second / stride / tileStations, f.Third[0]}
	}
	slices.SortStableFunc(t.fans, func(a, b kernel.Fan) int { return slices.Compare(tile(&a), tile(&b)) })
	return t.Clone(), nil
}

// sharedYears returns the stretch of t.years that two stations share, adding it if it is not yet known.
func (t *Triplets) sharedYears(first, second int, known map[[2]int][2]int32) (from, to int32) {
	key := [2]int{t.pattern.Class(first), t.pattern.Class(second)}
	if _, ok := known[key]; !ok {
		from = int32(len(t.years))
		for _, m := range t.pattern.Shared(first, second) {
			t.years = append(t.years, t.pattern.Observed(first)[m.First])
		}
		known[key] = [2]int32{from, int32(len(t.years))}
	}
	return known[key][0], known[key][1]
}

// Clone returns the same triplets for another goroutine.
func (t *Triplets) Clone() *Triplets {
	c := *t
	c.e = kernel.NewVecs(t.pattern.Stations() * t.pattern.Years())
	c.sums = kernel.NewVecs(tileFans * kernel.FanSize)
	return &c
}

// Groups returns the number of groups, which is less than was asked if there are few distinct triangles.
func (t *Triplets) Groups() int { return t.groups }

// Means sets the first [Triplets.Groups] vectors of dst to the groups' means of n/Σ min(e₁, e₂, e₃),
// over the n years that a triplet shares. The block holds e: see [Ranks] and [RankTable].
func (t *Triplets) Means(b *block.Block, dst []kernel.Vec) {
	for s := range t.pattern.Stations() {
		cells, row := b.Station(s), t.e[s*t.pattern.Years():]
		for i, year := range t.pattern.Observed(s) {
			row[year] = cells[i]
		}
	}
	clear(dst[:t.groups])
	for fans := range slices.Chunk(t.fans, tileFans) {
		clear(t.sums)
		for skip := 0; skip < t.pattern.Years(); skip += tileYears {
			kernel.Minima(t.sums, t.e, t.years, fans, skip, tileYears)
		}
		kernel.Ratios(dst, t.sums, fans)
	}
}
