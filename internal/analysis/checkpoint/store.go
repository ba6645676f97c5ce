// Package checkpoint keeps the work of a run so that it can resume, shares its batches out, and reports its progress.
package checkpoint

import "context"

// Store keeps the work of one run as it finishes. A run is a function of its data and its spec, so
// [analysis.Run] resumes by starting again with the same store: what is already there costs nothing.
//
// Its methods may be called from several goroutines at once, and an error from one ends the run.
type Store interface {
	// Load returns the output that is recorded under a key, or nil.
	Load(ctx context.Context, key string) ([]byte, error)
	// Save keeps the output of a step that the run took itself.
	Save(ctx context.Context, key string, output []byte) error
	// Dispatch has an executor, on any machine, do each batch whose key has no output yet. It calls
	// done once for every batch, in any order but one at a time, and returns after the last.
	Dispatch(ctx context.Context, batches []Batch, done func(i int, output []byte) error) error
}

// Batch is about a sixth of a second's simulations for one core.
type Batch struct {
	// Key is the same wherever the work is, so an extended run finds the batches of the run before it.
	Key   string
	Input []byte
}
