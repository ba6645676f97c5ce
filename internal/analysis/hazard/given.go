package hazard

import (
	"spate/internal/analysis/result"
	"spate/internal/extremes/risk"
)

// Given returns, in closed form, the chance that each place passes its threshold in a year in which
// one of them does. It is false if some draws put that one's threshold out of reach.
func Given(r *result.Result, p Places, thresholds []Threshold, given int) ([]Estimate, bool) {
	possible := true
	chances := exactly(r, func(draw int) []float64 {
		rates := rates(r, p, thresholds, draw)
		chances := make([]float64, len(rates))
		if rates[given] == 0 {
			possible = false
			return chances
		}
		for i := range chances {
			chances[i] = min(1, both(r, p, rates, draw, i, given)/risk.Chance(rates[given]))
		}
		chances[given] = 1
		return chances
	})
	return chances, possible
}
