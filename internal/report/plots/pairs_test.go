package plots

import (
	"slices"
	"testing"

	"spate/internal/analysis/overview"
)

func TestBinnedMeans(t *testing.T) {
	var pairs []overview.Pair
	for i := range 30 {
		pairs = append(pairs, overview.Pair{Distance: float64(i), Estimate: 1 + float64(i/15)})
	}
	if x, y := binnedMeans(pairs, 30); !slices.Equal(x, []float64{7, 22}) || !slices.Equal(y, []float64{1, 2}) {
		t.Errorf("got %v, %v", x, y)
	}
}
