package jobs

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/riverqueue/river"

	"spate/internal/store"
)

const (
	// idlePerCore performers are kept for each core, as the batches of several runs come in turn.
	idlePerCore = 3
	// idleLife is how long after the last batch their memory is given back.
	idleLife = 30 * time.Second
)

type batchArgs struct {
	RunID string `json:"run_id"`
	Key   string `json:"key"`
}

func (batchArgs) Kind() string { return "batch" }

// performer is what a worker needs of [abcfit.Executor].
type performer interface {
	Do(ctx context.Context, input []byte) ([]byte, error)
}

type runPerformer struct {
	performer
	runID string
}

// batchWorker does batches, in the server or in a worker process. River recovers its panics.
type batchWorker struct {
	river.WorkerDefaults[batchArgs]
	settings
	store     *store.Store
	delivered func(runID string, err error)

	mu sync.Mutex
	// idle has the most recently used last.
	idle   []runPerformer
	expiry *time.Timer
}

// NextRetry is all but at once, since the rest of a round waits for this batch.
func (*batchWorker) NextRetry(*river.Job[batchArgs]) time.Time {
	return time.Now().Add(100 * time.Millisecond)
}

// Work does a batch and stores its output, unless it is done already or its run has ended.
func (w *batchWorker) Work(ctx context.Context, job *river.Job[batchArgs]) error {
	err := w.do(ctx, job.Args.RunID, job.Args.Key)
	w.delivered(job.Args.RunID, err)
	if errors.Is(err, store.ErrNotFound) {
		return nil
	}
	return err
}

func (w *batchWorker) do(ctx context.Context, runID, key string) error {
	input, err := patiently(ctx, w.outage, func(ctx context.Context) ([]byte, error) { return w.store.BatchInput(ctx, runID, key) })
	if err != nil {
		return err
	}
	start := time.Now()
	p, err := w.take(ctx, runID)
	if err != nil {
		return err
	}
	bytes, err := p.Do(ctx, input)
	if err != nil {
		return err
	}
	w.keep(runPerformer{p, runID})
	output := store.Output{Key: key, Bytes: bytes, Took: time.Since(start)}
	return persist(ctx, w.outage, func(ctx context.Context) error { return w.store.SetOutput(ctx, runID, output) })
}

// take returns a performer of the run that no one else is using.
func (w *batchWorker) take(ctx context.Context, runID string) (performer, error) {
	w.mu.Lock()
	for i, p := range slices.Backward(w.idle) {
		if p.runID == runID {
			w.idle = slices.Delete(w.idle, i, i+1)
			w.mu.Unlock()
			return p.performer, nil
		}
	}
	w.mu.Unlock()
	run, err := patiently(ctx, w.outage, func(ctx context.Context) (store.Run, error) { return w.store.Run(ctx, runID) })
	if err != nil {
		return nil, err
	}
	data, spec, err := w.inputsOf(ctx, w.store, run)
	if err != nil {
		return nil, err
	}
	return w.newPerformer(data, spec)
}

func (w *batchWorker) keep(p runPerformer) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.idle = append(w.idle, p); len(w.idle) > max(places, idlePerCore*w.cores) {
		w.idle = slices.Delete(w.idle, 0, 1)
	}
	if w.expiry != nil {
		w.expiry.Stop()
	}
	w.expiry = time.AfterFunc(idleLife, func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.idle = nil
	})
}
