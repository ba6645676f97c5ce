package diagnose

import (
	"cmp"
	"math"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spate/internal/abc"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/dataset"
	"spate/internal/extremes/extcoef"
	"spate/internal/extremes/pairwise"
)

const (
	binCount = 10
	// setsPerBin bounds the pairs or triplets in a bin, beyond which more would add little.
	setsPerBin = 150
)

// StationSet is a pair or a triplet of stations. A pair names its second station twice.
type StationSet struct {
	Stations [3]int
	// size is the mean distance between them, and years counts the years that they share.
	size, years float64
}

// dependenceStatistics describes the dependence within a data set from its ranks alone, so that a
// misfit of the margins is not blamed on the dependence.
type dependenceStatistics struct {
	// table holds each station's own values of e = −log(rank/(n + 1)), which every data set is given.
	table           [][]float64
	Pairs, triplets [][]StationSet
	Groups          []result.Group
}

func NewDependenceStatistics(points []orb.Point, u [][]float64, pairs []pairwise.Pair, seed uint64) *dependenceStatistics {
	st := &dependenceStatistics{table: extcoef.RankTable(u), Groups: groupsOf(points)}
	add := func(sets []StationSet, i, j, k int) []StationSet {
		set := StationSet{Stations: [3]int{i, j, k}, size: planar.Distance(points[i], points[j])}
		if k != j {
			set.size = (set.size + planar.Distance(points[i], points[k]) + planar.Distance(points[j], points[k])) / 3
		}
		for t := range u[i] {
			if !math.IsNaN(u[i][t] + u[j][t] + u[k][t]) {
				set.years++
			}
		}
		if set.years < dataset.MinYears {
			return sets
		}
		return append(sets, set)
	}
	var twos, threes []StationSet
	for _, p := range pairs {
		twos = add(twos, p.I, p.J, p.J)
	}
	rng, seen := abc.Stream(seed, stream.Check, 0), map[[3]int]bool{}
	for range 20_000 {
		// Half the triplets start from a pair that the fit used, which in a large network is often a near one.
		t := [3]int{rng.IntN(len(points)), rng.IntN(len(points)), rng.IntN(len(points))}
		if p := pairs[rng.IntN(len(pairs))]; rng.IntN(2) == 0 {
			t[0], t[1] = p.I, p.J
		}
		if slices.Sort(t[:]); t[0] < t[1] && t[1] < t[2] && !seen[t] {
			threes, seen[t] = add(threes, t[0], t[1], t[2]), true
		}
	}
	st.Pairs, st.triplets = binned(twos), binned(threes)
	return st
}

// binned divides sets by size, most finely among the small ones, where models differ most.
func binned(sets []StationSet) [][]StationSet {
	slices.SortStableFunc(sets, func(a, b StationSet) int { return cmp.Compare(a.size, b.size) })
	var bins [][]StationSet
	for b, from := 1, 0; b <= binCount; b++ {
		to := len(sets) * b * b / (binCount * binCount)
		if to-from < 3 && b < binCount || to == from {
			continue
		}
		n := min(to-from, setsPerBin)
		bin := make([]StationSet, n)
		for i := range bin {
			bin[i] = sets[from+i*(to-from)/n]
		}
		bins, from = append(bins, bin), to
	}
	return bins
}

// groupsOf returns the whole network and, if it is large enough, its two halves along each axis.
func groupsOf(points []orb.Point) []result.Group {
	all := make([]int, len(points))
	for s := range all {
		all[s] = s
	}
	groups := []result.Group{{Name: "All stations", Stations: all}}
	if len(points) < 6 {
		return groups
	}
	for axis, names := range [2][2]string{{"Western half", "Eastern half"}, {"Southern half", "Northern half"}} {
		sorted := slices.SortedStableFunc(slices.Values(all), func(a, b int) int { return cmp.Compare(points[a][axis], points[b][axis]) })
		groups = append(groups, result.Group{Name: names[0], Stations: sorted[:len(all)/2]}, result.Group{Name: names[1], Stations: sorted[len(all)/2:]})
	}
	return groups
}

func (st *dependenceStatistics) Take(u [][]float64, f *TestStatistics) {
	// A gap is 0 in e, where it adds nothing to a sum of minima, and −Inf in its negative.
	e, negated := make([][]float64, len(u)), make([][]float64, len(u))
	type entry struct {
		u    float64
		year int
	}
	var order []entry
	for s, series := range u {
		order = order[:0]
		for t, v := range series {
			if !math.IsNaN(v) {
				order = append(order, entry{v, t})
			}
		}
		slices.SortFunc(order, func(a, b entry) int { return cmp.Compare(a.u, b.u) })
		e[s], negated[s] = make([]float64, len(series)), slices.Repeat([]float64{math.Inf(-1)}, len(series))
		for rank, o := range order {
			e[s][o.year], negated[s][o.year] = st.table[s][rank], -st.table[s][rank]
		}
	}
	f.Pairs, f.Triplets = coefficientsIn(st.Pairs, e), coefficientsIn(st.triplets, e)
	for _, g := range st.Groups {
		maxima := yearlyMaxima(negated, g.Stations)
		for t, v := range maxima {
			maxima[t] = -math.Log(-v)
		}
		f.groups = append(f.groups, maxima)
	}
}

// coefficientsIn returns each bin's extremal coefficient: the count of years over the sum of the least e.
func coefficientsIn(bins [][]StationSet, e [][]float64) []float64 {
	coefficients := make([]float64, len(bins))
	for b, bin := range bins {
		var years, sum float64
		for _, set := range bin {
			first := e[set.Stations[0]]
			second, third := e[set.Stations[1]][:len(first)], e[set.Stations[2]][:len(first)]
			for t, v := range first {
				sum += min(v, second[t], third[t])
			}
			years += set.years
		}
		coefficients[b] = years / sum
	}
	return coefficients
}

func judgeDependence(c *plan.Fitted, st *dependenceStatistics, observed *TestStatistics, replicates []*TestStatistics) {
	checks := &c.Result.Checks
	checks.Pairs = judgeBins(c, result.CheckPairs, "pairs", st.Pairs, observed.Pairs, gather(replicates, func(f *TestStatistics) []float64 { return f.Pairs }), pairsOffset(observed, replicates))
	checks.Triplets = judgeBins(c, result.CheckTriplets, "triplets", st.triplets, observed.Triplets, gather(replicates, func(f *TestStatistics) []float64 { return f.Triplets }), offset{p: 1})

	// Ranks tie the top of a group's maximum to one value, so the verdict rests on its mean.
	means := func(f *TestStatistics) []float64 {
		m := make([]float64, len(f.groups))
		for g, maxima := range f.groups {
			m[g] = stat.Mean(maxima, nil)
		}
		return m
	}
	z, greatest := gather(replicates, means).standardise(means(observed))
	for g, group := range st.Groups {
		group.Envelope = gather(replicates, func(f *TestStatistics) []float64 { return f.groups[g] }).envelope(nil, observed.groups[g])
		group.Envelope.P = PValue(z[g], greatest)
		checks.Groups = append(checks.Groups, group)
	}
	const title = "Extremes over groups of stations"
	worst := farthest(z)
	if checks.Groups[worst].Envelope.P > alpha {
		c.Pass(result.CheckGroups, title, "The yearly extreme over groups of stations is as the %s model predicts.", c.Model.Dependence.Family.Label)
		return
	}
	more := "more"
	if z[worst] < 0 {
		more = "less"
	}
	remedy := "Try another dependence model before you ask about areas."
	if c.Result.MissesStations() {
		remedy = "Use " + spec.RecommendedMargins().Offer() + " before you ask about areas."
	}
	c.Fail(result.CheckGroups, title, remedy,
		"The yearly extreme over groups of stations is %s severe in the data than the %s model predicts.", more, c.Model.Dependence.Family.Label)
}

func judgeBins(c *plan.Fitted, name, sets string, bins [][]StationSet, observed []float64, replicates ensemble, overall offset) result.Envelope {
	if len(bins) == 0 {
		return result.Envelope{}
	}
	x := make([]float64, len(bins))
	for b, bin := range bins {
		for _, set := range bin {
			x[b] += set.size / float64(len(bin))
		}
	}
	env := replicates.envelope(x, observed)
	title, label := "Dependence in "+sets, c.Model.Dependence.Family.Label
	if env.P > alpha && overall.p <= alpha {
		env.P = overall.p
		how := "more"
		if overall.size > 0 {
			how = "less"
		}
		c.Fail(name, title, dependenceRemedy(c), "The %s model is a poor fit to %s of stations: over all distances they go together %s than it allows, with a coefficient that is off by %.2f on average.", label, sets, how, math.Abs(overall.size))
		return env
	}
	if env.P > alpha {
		c.Pass(name, title, "The %s model matches how %s of stations go together, at every distance.", label, sets)
		return env
	}
	z, _ := replicates.standardise(observed)
	// The worst bin is named, and so is the worst on the other side if it too is well out.
	first, other := farthest(z), 0
	for b := range z {
		if z[b]*z[first] < z[other]*z[first] {
			other = b
		}
	}
	both := z[other]*z[first] < 0 && math.Abs(z[other]) > 3
	fault := func(b int) string {
		where, how := "distant", "more"
		// Of two bins at odds, the shorter is the near one, wherever both lie.
		if both && x[b] == min(x[first], x[other]) || !both && x[b] < floats.Max(x)/3 {
			where = "near"
		}
		if z[b] > 0 {
			how = "less"
		}
		return where + " ones go together " + how + " than it allows"
	}
	faults := fault(first)
	if both {
		faults += ", and " + fault(other)
	}
	c.Fail(name, title, dependenceRemedy(c), "The %s model is a poor fit to %s of stations: %s.", label, sets, faults)
	return env
}

func dependenceRemedy(c *plan.Fitted) string {
	const consequence = "chances of joint extremes are wrong, and intervals may be too."
	if c.Result.MissesStations() {
		return "Surfaces that miss stations spoil the dependence, so " + consequence + " Use " + spec.RecommendedMargins().Offer() + "."
	}
	return "Try another dependence model: with this one, " + consequence
}
