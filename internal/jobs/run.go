package jobs

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"sync"
	"sync/atomic"
	"time"

	"spate/internal/analysis"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/store"
)

// heartbeat is how often a run stores its progress, and so learns of a cancellation.
const heartbeat = 250 * time.Millisecond

// advance takes a run to its result, and stores that.
func (q *Queue) advance(ctx context.Context, l *ledger) (err error) {
	id := l.run.ID
	var watcher sync.WaitGroup
	defer func() {
		if p := recover(); p != nil {
			q.log.Error("run panicked", "run", id, "stack", string(debug.Stack()))
			err = fmt.Errorf("internal error: %v", p)
		} else if cause := context.Cause(ctx); err != nil && cause != nil {
			err = cause
		}
		l.abort(nil)
		watcher.Wait()
	}()
	if l.run.Status == store.Queued {
		if err := persist(ctx, q.outage, func(ctx context.Context) error { return q.store.StartRun(ctx, id) }); err != nil {
			return err
		}
	}
	var progress atomic.Pointer[checkpoint.Progress]
	progress.Store(&l.run.Progress)
	watcher.Go(func() { l.abort(q.watch(ctx, id, &progress)) })

	data, spec, err := q.inputsOf(ctx, q.store, l.run)
	if errors.Is(err, store.ErrNotFound) {
		return fault.Inputf("", "The data set has yet to be read with success. Mend it, then start the run again.")
	} else if err != nil {
		return err
	}
	l.threads = spec.Threads
	q.log.Info("run advancing", "run", id)
	result, err := q.analyse(ctx, data, spec, analysis.Options{Checkpoints: l, Progress: func(p checkpoint.Progress) {
		// A replay shows nothing until it has caught up.
		if before := l.run.Progress; p.Fraction >= before.Fraction && p.Simulations >= before.Simulations {
			progress.Store(&p)
		}
	}})
	if err != nil {
		return err
	}
	return persist(ctx, q.outage, func(ctx context.Context) error { return q.store.FinishRun(ctx, id, result) })
}

func (s settings) inputsOf(ctx context.Context, db *store.Store, run store.Run) (*dataset.Dataset, spec.Spec, error) {
	spec, err := spec.Parse(run.Settings)
	if err != nil {
		return nil, spec, err
	}
	data, err := patiently(ctx, s.outage, func(ctx context.Context) (*dataset.Dataset, error) { return db.Data(ctx, run.DatasetID) })
	return data, spec, err
}

// watch stores the progress at each heartbeat, until ctx ends or the store refuses.
func (q *Queue) watch(ctx context.Context, id string, progress *atomic.Pointer[checkpoint.Progress]) error {
	for sleep(ctx, heartbeat) {
		if err := persist(ctx, q.outage, func(ctx context.Context) error { return q.store.SetProgress(ctx, id, *progress.Load()) }); err != nil {
			return err
		}
	}
	return nil
}

// conclude records the failure of a run, if it failed, however long the store takes to accept it.
func (q *Queue) conclude(ctx context.Context, id string, failure error) {
	if failure == nil {
		q.log.Info("run done", "run", id)
		return
	}
	// A run that the store no longer finds was cancelled or deleted, and one that was interrupted
	// by the server's stopping is taken up at the next start.
	if ctx.Err() != nil || errors.Is(failure, store.ErrNotFound) {
		return
	}
	reason := q.reason(id, failure)
	for {
		err := persist(ctx, q.outage, func(ctx context.Context) error { return q.store.FailRun(ctx, id, reason) })
		if err == nil || errors.Is(err, store.ErrNotFound) || !sleep(ctx, heartbeat) {
			return
		}
	}
}

func (q *Queue) reason(id string, err error) string {
	if input, ok := fault.AsInput(err); ok {
		return input.Message
	}
	q.log.Error("run failed", "run", id, "error", err)
	switch {
	case store.IsFull(err):
		return "The database's disk is full. The work done so far is kept: make room, then resume the run."
	case errors.Is(err, errLost):
		// The driver's words name hosts and accounts, so they stay in the log.
		return fmt.Sprintf("The database could not be used for %v; the server's log says why. The work done so far is kept: resume the run once the database is back.", q.outage)
	}
	return fmt.Sprintf("Spate could not finish this run: %v.", err)
}
