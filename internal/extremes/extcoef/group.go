package extcoef

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"
)

const (
	// The centres are fitted to at most samplePerGroup triangles for each group, in at most maxSweeps passes.
	samplePerGroup, maxSweeps = 50, 15
	// directionWeight makes a right angle between two sides count as much as a factor e in length.
	directionWeight = 0.5
)

// shape describes a triangle: the log lengths of its sides, shortest first, and then, if
// direction counts, cos 2φ and sin 2φ of each.
type shape [9]float64

func shapeOf(points []orb.Point, t triplet, directional bool) shape {
	type side struct{ dx, dy, squared float64 }
	var sides [3]side
	for k := range sides {
		a, b := points[t[k]], points[t[(k+1)%3]]
		if t.isPair() {
			a, b = points[t[0]], points[t[1]]
		}
		dx, dy := b[0]-a[0], b[1]-a[1]
		sides[k] = side{dx, dy, max(dx*dx+dy*dy, math.SmallestNonzeroFloat64)}
	}
	slices.SortStableFunc(sides[:], func(a, b side) int { return cmp.Compare(a.squared, b.squared) })
	var s shape
	for k, d := range sides {
		s[k] = math.Log(d.squared) / 2
		if directional {
			s[3+2*k] = directionWeight * (d.dx*d.dx - d.dy*d.dy) / d.squared
			s[4+2*k] = directionWeight * 2 * d.dx * d.dy / d.squared
		}
	}
	return s
}

// nearest returns the closest of the centres, and the squared distance to it.
func (s *shape) nearest(centres []shape) (best int, least float64) {
	least = math.Inf(1)
	for g := range centres {
		c := &centres[g]
		a, b, d := s[0]-c[0], s[1]-c[1], s[2]-c[2]
		sum := a*a + b*b + d*d
		if sum >= least {
			continue
		}
		for k := 3; k < len(s); k++ {
			sum += (s[k] - c[k]) * (s[k] - c[k])
		}
		if sum < least {
			best, least = g, sum
		}
	}
	return best, least
}

// group sorts the triplets into at most k groups by k-means. It returns each one's group and the
// groups' sizes, none of which is zero. Groups of small triangles come first.
func group(points []orb.Point, list []triplet, k int, directional bool, rng *rand.Rand) (groups, sizes []int) {
	k = min(k, len(list))
	sample := make([]shape, min(len(list), samplePerGroup*k))
	for i, pick := range rng.Perm(len(list))[:len(sample)] {
		sample[i] = shapeOf(points, list[pick], directional)
	}
	centres := kmeansPlusPlus(sample, k, rng)
	for sweep := 0; sweep < maxSweeps && recentre(centres, sample); sweep++ {
	}
	slices.SortStableFunc(centres, func(a, b shape) int { return cmp.Compare(floats.Sum(a[:3]), floats.Sum(b[:3])) })

	groups = make([]int, len(list))
	counts := make([]int, len(centres))
	for i, t := range list {
		s := shapeOf(points, t, directional)
		groups[i], _ = s.nearest(centres)
		counts[groups[i]]++
	}
	renumbered := make([]int, len(centres))
	for g, count := range counts {
		if count > 0 {
			renumbered[g] = len(sizes)
			sizes = append(sizes, count)
		}
	}
	for i, g := range groups {
		groups[i] = renumbered[g]
	}
	return groups, sizes
}

// kmeansPlusPlus picks up to k distinct starting centres, each with a probability in proportion to its
// squared distance from those before it (Arthur and Vassilvitskii 2007, "k-means++: the advantages of
// careful seeding").
func kmeansPlusPlus(sample []shape, k int, rng *rand.Rand) []shape {
	centres := []shape{sample[0]}
	gaps := slices.Repeat([]float64{math.Inf(1)}, len(sample))
	running := make([]float64, len(sample))
	for len(centres) < k {
		for i := range sample {
			_, d := sample[i].nearest(centres[len(centres)-1:])
			gaps[i] = min(gaps[i], d)
		}
		total := floats.CumSum(running, gaps)[len(sample)-1]
		if total < 1e-12 {
			break
		}
		pick, _ := slices.BinarySearch(running, total*(1-rng.Float64()))
		centres = append(centres, sample[pick])
	}
	return centres
}

// recentre moves each centre to the mean of the shapes nearest to it, and reports whether any moved.
func recentre(centres, sample []shape) (moved bool) {
	sums, counts := make([]shape, len(centres)), make([]float64, len(centres))
	for i := range sample {
		g, _ := sample[i].nearest(centres)
		floats.Add(sums[g][:], sample[i][:])
		counts[g]++
	}
	for g, count := range counts {
		if count > 0 {
			floats.Scale(1/count, sums[g][:])
			moved = moved || sums[g] != centres[g]
			centres[g] = sums[g]
		}
	}
	return moved
}
