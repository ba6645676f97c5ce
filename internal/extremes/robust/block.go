package robust

import (
	"cmp"
	"math"
	"slices"

	"spate/internal/extremes/block"
	"spate/internal/extremes/pairwise"
	"spate/internal/extremes/surface"
	"spate/internal/kernel"
)

const (
	// perUnit is the number of entries in the table of ψ for each unit of the Gumbel scale.
	perUnit = 64
	// chunk is the number of cells worked on at once, few enough to stay in the first-level cache.
	chunk = 64
)

// Scorer sums the margins' equations over each data set of a block. It is immutable, and may be shared.
type Scorer struct {
	// table holds ψ from [block.MinU] upwards. Its length is a power of two, so that a mask bounds an index.
	table [16 * perUnit][3]float32
	gains [][]float32
	kinds []int
}

// NewScorer returns the scorer at the coefficients x, for blocks that have the gaps of values.
func NewScorer(rule Rule, m *surface.Margins, values [][]float64, x []float64) *Scorer {
	l := newLayout(rule, m, values, x)
	s := &Scorer{gains: make([][]float32, len(l.gains)), kinds: l.kinds}
	for j, gains := range l.gains {
		for _, gain := range gains {
			s.gains[j] = append(s.gains[j], float32(gain))
		}
	}
	for i := range s.table {
		for k, psi := range l.psi(block.MinU + (float64(i)+0.5)/perUnit) {
			s.table[i][k] = float32(psi)
		}
	}
	return s
}

// NewScratch returns the working memory of [Scorer.Score], for one goroutine.
func NewScratch() [3][]kernel.Vec {
	return [3][]kernel.Vec{kernel.NewVecs(chunk), kernel.NewVecs(chunk), kernel.NewVecs(chunk)}
}

// Score sets dst to the sum for each coefficient, for values within [block.MinU, block.MaxU].
func (s *Scorer) Score(b *block.Block, dst []kernel.Vec, scratch [3][]kernel.Vec) {
	clear(dst)
	for from := 0; from < len(b.Cells); from += chunk {
		cells := b.Cells[from:min(from+chunk, len(b.Cells))]
		values := kernel.Floats(cells)
		n := len(values)
		loc, scale, shape := kernel.Floats(scratch[0])[:n], kernel.Floats(scratch[1])[:n], kernel.Floats(scratch[2])[:n]
		for i, u := range values {
			psi := &s.table[int((u-block.MinU)*perUnit)&(len(s.table)-1)]
			loc[i], scale[i], shape[i] = psi[0], psi[1], psi[2]
		}
		for j, k := range s.kinds {
			kernel.Dot(&dst[j], s.gains[j][from:], scratch[k][:len(cells)])
		}
	}
}

// Imputer draws each doubtful value towards those of its neighbours in the same year. A storm that
// they share then still shows as dependence, while a lone spike no longer shows as the lack of it.
// For each cell, it lists those of the nearest stations. It is immutable, and may be shared.
type Imputer [][]int32

// medianNeighbours is the number of neighbours asked: the fewest among whom one bad value is outvoted.
const medianNeighbours = 3

// NewImputer returns the mender that takes each station's neighbours from its pairs.
func NewImputer(p *block.Pattern, pairs []pairwise.Pair) Imputer {
	m := make(Imputer, p.Cells())
	wanted := make([]int, p.Stations())
	for s := range wanted {
		wanted[s] = medianNeighbours * len(p.Observed(s))
	}
	add := func(station int, cell, neighbour int32) {
		if len(m[cell]) < medianNeighbours {
			m[cell] = append(m[cell], neighbour)
			wanted[station]--
		}
	}
	for _, pair := range slices.SortedStableFunc(slices.Values(pairs), func(a, b pairwise.Pair) int { return cmp.Compare(a.Distance(), b.Distance()) }) {
		if wanted[pair.I]+wanted[pair.J] == 0 {
			continue
		}
		first, _ := p.Span(pair.I)
		second, _ := p.Span(pair.J)
		for _, year := range p.Shared(pair.I, pair.J) {
			i, j := int32(first)+year.First, int32(second)+year.Second
			add(pair.I, i, j)
			add(pair.J, j, i)
		}
	}
	return m
}

// Impute replaces each value by a mean of itself, weighed by its [Trust], and its neighbours' median.
func (m Imputer) Impute(b *block.Block) {
	for cell, neighbours := range m {
		for lane, u := range &b.Cells[cell] {
			if lowTrusted <= u && u <= highTrusted || len(neighbours) == 0 {
				continue
			}
			var buffer [medianNeighbours]float32
			values := buffer[:len(neighbours)]
			for i, other := range neighbours {
				values[i] = b.Cells[other][lane]
			}
			slices.Sort(values)
			median := math.Max(lowTrusted, math.Min(highTrusted, float64(values[(len(values)-1)/2])))
			b.Cells[cell][lane] = float32(median + Trust(float64(u))*(float64(u)-median))
		}
	}
}
