package checkpoint_test

import (
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/checkpoint"
)

func TestAReplayLogPlaysBackItsWholePages(t *testing.T) {
	store := analysistest.NewPageStore(100)
	play := func(reel checkpoint.ReplayLog[int], steps int) (taken int) {
		for i := range steps {
			got, err := reel.Next(t.Context(), func() (int, error) { taken++; return i * i, nil })
			if err != nil || got != i*i {
				t.Fatalf("step %d gave %d, %v", i, got, err)
			}
		}
		return taken
	}
	for i, c := range []struct {
		store        checkpoint.Store
		name         string
		steps, taken int
	}{{store, "a", 10, 10}, {store, "a", 13, 5}, {store, "a", 12, 0}, {store, "b", 6, 6}, {nil, "a", 6, 6}} {
		if taken := play(checkpoint.ReplayLog[int]{Store: c.store, Name: c.name, Length: 4}, c.steps); taken != c.taken {
			t.Errorf("playing %d took %d steps, want %d", i, taken, c.taken)
		}
	}
}
