package analysistest

import (
	"context"
	"errors"
	"slices"
	"sync"

	"spate/internal/analysis/checkpoint"
)

// MemoryStore does batches itself, last first, and fails once it has done its allowance.
type MemoryStore struct {
	outputs  map[string][]byte
	executor interface {
		Do(context.Context, []byte) ([]byte, error)
	}
	Allowance int
	Performed int
}

func (l *MemoryStore) Load(_ context.Context, key string) ([]byte, error) {
	return l.outputs[key], nil
}

func (l *MemoryStore) Save(_ context.Context, key string, output []byte) error {
	l.outputs[key] = output
	return nil
}

func (l *MemoryStore) Dispatch(ctx context.Context, batches []checkpoint.Batch, done func(int, []byte) error) (err error) {
	for i, b := range slices.Backward(batches) {
		if l.outputs[b.Key] == nil {
			if l.Performed == l.Allowance {
				return ErrSpent
			}
			if l.outputs[b.Key], err = l.executor.Do(ctx, b.Input); err != nil {
				return err
			}
			l.Performed++
		}
		if err := done(i, l.outputs[b.Key]); err != nil {
			return err
		}
	}
	return nil
}

// NewMemoryStore returns an empty store whose batches a executor does.
func NewMemoryStore(executor interface {
	Do(context.Context, []byte) ([]byte, error)
}) *MemoryStore {
	return &MemoryStore{outputs: map[string][]byte{}, executor: executor, Allowance: 1 << 30}
}

// PageStore only keeps records, for any count of goroutines, and fails once it has its allowance.
type PageStore struct {
	checkpoint.Store
	mu        sync.Mutex
	Outputs   map[string][]byte
	Allowance int
	Recorded  int
}

func NewPageStore(allowance int) *PageStore {
	return &PageStore{Outputs: map[string][]byte{}, Allowance: allowance}
}

func (l *PageStore) Load(_ context.Context, key string) ([]byte, error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.Outputs[key], nil
}

func (l *PageStore) Save(_ context.Context, key string, output []byte) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.Recorded == l.Allowance {
		return ErrSpent
	}
	l.Outputs[key] = output
	l.Recorded++
	return nil
}

var ErrSpent = errors.New("no more batches")
