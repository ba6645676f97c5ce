// Package simulate draws max-stable fields on the standard Gumbel scale, in the observed cells of
// a network. A draw depends only on its parameters and on the state of the generator.
//
// A simulator has scratch memory and belongs to one goroutine; Clone gives another goroutine its
// own, sharing the set-up.
package simulate

import (
	"errors"

	"spate/internal/extremes/block"
	"spate/internal/kernel"
)

// ErrParameters is returned for parameters that describe no model. The lane is left as it was.
var ErrParameters = errors.New("simulate: the dependence parameters describe no model")

// floor is the lowest Gumbel value simulated. A value falls below it with probability 2·10⁻¹¹,
// and storms that weak are not looked for, which bounds every loop.
const floor = -3.2

// maxStorms ends the search for storms should the generator be broken; a sound one needs some hundreds at most.
const maxStorms = 1 << 12

// observation is a cell of the pattern, and its station.
type observation struct{ station, cell int32 }

// byYear lists each year's observations, with the stations in the given order.
func byYear(p *block.Pattern, order []int) [][]observation {
	years := make([][]observation, p.Years())
	for _, s := range order {
		from, _ := p.Span(s)
		for i, t := range p.Observed(s) {
			years[t] = append(years[t], observation{int32(s), int32(from + i)})
		}
	}
	return years
}

func sequence(n int) []int {
	s := make([]int, n)
	for i := range s {
		s[i] = i
	}
	return s
}

// variateBuffer hands out random values a few at a time.
type variateBuffer struct {
	fill   func(*kernel.Rand, []kernel.Vec)
	vecs   []kernel.Vec
	values []float32
	used   int
}

func newVariateBuffer(fill func(*kernel.Rand, []kernel.Vec)) variateBuffer {
	vecs := kernel.NewVecs(32)
	return variateBuffer{fill: fill, vecs: vecs, values: kernel.Floats(vecs)}
}

// discard drops the values left from an earlier draw.
func (b *variateBuffer) discard() { b.used = len(b.values) }

// take returns the next n values, where n is well below the length of the buffer.
func (b *variateBuffer) take(rng *kernel.Rand, n int) []float32 {
	if b.used+n > len(b.values) {
		b.fill(rng, b.vecs)
		b.used = 0
	}
	b.used += n
	return b.values[b.used-n : b.used]
}
