package model

import (
	"slices"

	"spate/internal/abc"
	"spate/internal/analysis/result"
	"spate/internal/seq"
)

// Free returns the positions of the free parameters among all of them.
func (m *Model) Free() []int {
	free := slices.Clone(m.Dependence.Free)
	for j, c := range m.Margins.Coefficients {
		if c.Contrast != nil {
			free = append(free, len(m.Dependence.Parameters)+j)
		}
	}
	return free
}

// DescribeChains describes the free parameters along chains in the model's coordinates, if there are any.
// Their names are left for [result.Chains.Name].
func (m *Model) DescribeChains(chains [][][]float64) *result.Chains {
	if len(chains) == 0 {
		return nil
	}
	free, values := m.Free(), make([][][]float64, len(chains))
	for c, steps := range chains {
		for _, x := range steps {
			if theta := m.Theta(x); theta != nil {
				values[c] = append(values[c], seq.Pick(theta, free))
			}
		}
	}
	return result.DescribeChains(make([]result.ChainQuantity, len(free)), values)
}

// Pool returns chains as one sample of equal weights, thinned as far as loses next to nothing.
func Pool(chains [][][]float64, ess float64) abc.Sample {
	all := slices.Concat(chains...)
	draws := seq.Every(max(1, len(all)/max(NormalDrawCount, 4*int(ess))), all)
	return abc.Sample{Draws: draws, Weights: slices.Repeat([]float64{1 / float64(len(draws))}, len(draws)), ESS: ess}
}
