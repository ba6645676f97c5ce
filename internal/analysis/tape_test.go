package analysis

import (
	"context"
	"errors"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/analysis/checkpoint"
)

func TestATapePassesErrorsOn(t *testing.T) {
	store := analysistest.NewPageStore(0)
	reel := checkpoint.ReplayLog[int]{Store: store, Length: 1}
	if _, err := reel.Next(t.Context(), func() (int, error) { return 0, context.Canceled }); !errors.Is(err, context.Canceled) {
		t.Errorf("from a step: %v", err)
	}
	if _, err := reel.Next(t.Context(), func() (int, error) { return 1, nil }); !errors.Is(err, analysistest.ErrSpent) {
		t.Errorf("from the store: %v", err)
	}
}
