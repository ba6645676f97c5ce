package checkpoint

import (
	"context"

	"spate/internal/blob"
)

// ReplayLog keeps, a page at a time, the outcomes of a sequence of steps that are too short to be
// batches, such as a Markov chain's. A resumed run plays them back, so a sampler needs no state of
// its own to store. A log belongs to one goroutine, and T must come through encoding/gob unchanged.
type ReplayLog[T any] struct {
	// Store may be nil, and then nothing is kept.
	Store Store
	// Name sets the log apart from the run's others.
	Name string
	// Length is the count of steps on a page, which should take a second or so.
	Length int

	steps int
	page  []T
}

// Next returns the outcome of the next step, which it takes only if the store lacks it.
func (t *ReplayLog[T]) Next(ctx context.Context, step func() (T, error)) (outcome T, err error) {
	if t.Store == nil {
		return step()
	}
	i, number := t.steps%t.Length, t.steps/t.Length
	t.steps++
	if i == 0 {
		if t.page, err = t.recall(ctx, number); err != nil {
			return outcome, err
		}
	}
	if i < len(t.page) {
		return t.page[i], nil
	}
	if outcome, err = step(); err != nil {
		return outcome, err
	}
	if t.page = append(t.page, outcome); len(t.page) < t.Length {
		return outcome, nil
	}
	output, err := blob.Encode(&t.page)
	if err != nil {
		return outcome, err
	}
	return outcome, t.Store.Save(ctx, Key("replay", t.Name, number), output)
}

func (t *ReplayLog[T]) recall(ctx context.Context, number int) ([]T, error) {
	output, err := t.Store.Load(ctx, Key("replay", t.Name, number))
	if err != nil || output == nil {
		return nil, err
	}
	page, err := blob.Decode[[]T](output)
	if err != nil {
		return nil, err
	}
	return *page, nil
}
