package simulate

import (
	"spate/internal/extremes/block"
	"spate/internal/kernel"
)

// Scratch is what one goroutine needs to draw data sets: a simulator, its random numbers and a block to fill.
type Scratch struct {
	Simulate Simulator
	Rand     kernel.Rand
	Block    *block.Block
}

// NewScratch returns the scratch memory for data sets in a pattern.
func NewScratch(simulate Simulator, p *block.Pattern) *Scratch {
	return &Scratch{Simulate: simulate, Block: block.New(p)}
}
