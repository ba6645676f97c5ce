package simulate

import (
	"spate/internal/extremes/block"
	"spate/internal/kernel"
)

// Independent simulates independent standard Gumbel values, as −log E for standard exponential E.
type Independent struct{ values []kernel.Vec }

// NewIndependent returns a simulator for the cells of p.
func NewIndependent(p *block.Pattern) *Independent {
	return &Independent{kernel.NewVecs(kernel.VecsFor(p.Cells()))}
}

// Draw writes one data set into a lane of dst.
func (s *Independent) Draw(rng *kernel.Rand, dst *block.Block, lane int) {
	rng.Exponentials(s.values)
	kernel.NegLog(s.values, s.values)
	values := kernel.Floats(s.values)
	for cell := range dst.Cells {
		dst.Cells[cell][lane] = values[cell]
	}
}
