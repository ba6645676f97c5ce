package plan

import (
	"spate/internal/extremes/pairwise"
	"spate/internal/fault"
)

// choosePairs lists the pairs of the likelihood, and notes with the data if they are not all.
func (p *Plan) choosePairs() error {
	n := len(p.Data.Stations)
	partners := p.Spec.Partners(n)
	if n*min(partners, n/2) > maxPairs {
		return fault.Inputf("pairs", "pairs: that makes over a million pairs of %d stations. Give at most %d partners, or auto.", n, maxPairs/n)
	}
	if p.Pairs = pairwise.Choose(p.Data.Points(), p.Data.Values, partners); len(p.Pairs) == 0 {
		return fault.Inputf("", "No two stations at different places have a value in the same year, so their dependence cannot be estimated. Check the coordinates and the years.")
	}
	if partners < n-1 {
		p.Notef("The pairwise likelihood uses %d of the %d pairs of stations: each station's %d nearest neighbours, and %d others spread out to its farthest. The setting \"pairs\" changes that.",
			len(p.Pairs), n*(n-1)/2, (partners+1)/2, partners/2)
	}
	p.leaveOutTwins()
	return nil
}

// LeaveOutPairs takes some pairs from the likelihood, unless that would leave it none.
func (p *Plan) LeaveOutPairs(unwanted func(pairwise.Pair) bool) {
	var kept []pairwise.Pair
	var omitted [][2]int
	for _, pair := range p.Pairs {
		if unwanted(pair) {
			omitted = append(omitted, [2]int{pair.I, pair.J})
		} else {
			kept = append(kept, pair)
		}
	}
	if kept != nil {
		p.Pairs = kept
		p.OmittedPairs = append(p.OmittedPairs, omitted...)
	}
}

// maxPairs bounds the pairs that a user can ask for, so that a run fits in memory.
const maxPairs = 1_000_000
