package jobs

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivertype"

	"spate/internal/analysis/checkpoint"
	"spate/internal/store"
)

const (
	// recallSize outputs are read at a time, so that a replay leaves the database free for pages.
	recallSize = 32
	// maxWindow keeps the batches in flight within one page of River's list.
	maxWindow = 4096
	// maxLosses is how often one batch may vanish with its worker before it is held to be the cause.
	maxLosses = 5
)

// ledger is the [checkpoint.Store] of a run that is advancing.
type ledger struct {
	queue *Queue
	// run is as it stood on getting its place.
	run store.Run
	// threads bounds the batches in flight, unless it is 0.
	threads int
	// slowest is the longest that any of its batches took, in nanoseconds.
	slowest atomic.Int64
	// launched counts the batches that it has given to River.
	launched atomic.Int64

	abort context.CancelCauseFunc
	// news says that a batch may have finished.
	news  signal
	ended chan struct{}
}

func (l *ledger) hasEnded() bool {
	select {
	case <-l.ended:
		return true
	default:
		return false
	}
}

func (l *ledger) outputs(ctx context.Context, keys []string) ([]store.Output, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	return patiently(ctx, l.queue.outage, func(ctx context.Context) ([]store.Output, error) {
		return l.queue.store.Outputs(ctx, l.run.ID, keys)
	})
}

func (l *ledger) Load(ctx context.Context, key string) ([]byte, error) {
	found, err := l.outputs(ctx, []string{key})
	if len(found) == 0 {
		return nil, err
	}
	return found[0].Bytes, nil
}

func (l *ledger) Save(ctx context.Context, key string, output []byte) error {
	return persist(ctx, l.queue.outage, func(ctx context.Context) error {
		return l.queue.store.SetOutput(ctx, l.run.ID, store.Output{Key: key, Bytes: output})
	})
}

func (l *ledger) Dispatch(ctx context.Context, batches []checkpoint.Batch, done func(i int, output []byte) error) error {
	r := &round{ledger: l, done: done, missing: map[string][]int{}, flying: map[string]*flight{}}
	var waiting []checkpoint.Batch
	for i, b := range batches {
		if r.missing[b.Key] == nil {
			waiting = append(waiting, b)
		}
		r.missing[b.Key] = append(r.missing[b.Key], i)
	}
	if err := r.collect(ctx, slices.Collect(maps.Keys(r.missing))); err != nil {
		return err
	}
	return r.complete(ctx, slices.DeleteFunc(waiting, func(b checkpoint.Batch) bool { return r.missing[b.Key] == nil }))
}

// round is one call of Share.
type round struct {
	*ledger
	done func(i int, output []byte) error
	// missing has the places in the round of each key that has no output yet.
	missing map[string][]int
	flying  map[string]*flight
}

// flight is a batch that River has.
type flight struct {
	jobID int64
	// taken is when its job was first seen to have left the queue, by the server's clock.
	taken  time.Time
	losses int
}

// complete feeds the waiting batches to River, a window at a time, until all have come back.
func (r *round) complete(ctx context.Context, waiting []checkpoint.Batch) error {
	q := r.queue
	q.demand.report(r, 0)
	defer q.demand.leave(r)
	checked, advanced := time.Now(), time.Now()
	for len(r.missing) > 0 {
		window := min(q.demand.window(q.cores), maxWindow)
		if r.threads > 0 {
			window = min(window, r.threads)
		}
		if n := min(window-len(r.flying), len(waiting)); n > 0 {
			if err := r.launch(ctx, waiting[:n]); err != nil {
				return err
			}
			waiting = waiting[n:]
		}
		// Only another machine's batch comes without news, and a run that has no worker looks seldom.
		pause := heartbeat
		if q.store.Pool() != nil {
			// Until the round's last batches are out, the window has work in hand for a longer pause.
			least := 15 * time.Millisecond
			if len(waiting) > 0 && r.threads == 0 {
				least *= 5
			}
			pause = min(heartbeat, max(least, time.Since(advanced)/20))
		}
		select {
		case <-ctx.Done():
		case <-r.news:
		case <-time.After(pause):
		}
		before := len(r.missing)
		if err := r.collect(ctx, slices.Collect(maps.Keys(r.flying))); err != nil {
			return err
		}
		if len(r.missing) < before {
			advanced = time.Now()
		}
		if len(r.flying) > 0 && time.Since(checked) >= heartbeat {
			if err := r.check(ctx); err != nil {
				return err
			}
			checked = time.Now()
		}
	}
	return nil
}

// collect hands over the outputs that the store has under these keys.
func (r *round) collect(ctx context.Context, keys []string) error {
	for some := range slices.Chunk(keys, recallSize) {
		found, err := r.outputs(ctx, some)
		if err != nil {
			return err
		}
		for _, o := range found {
			r.slowest.Store(max(r.slowest.Load(), int64(o.Took)))
			for _, i := range r.missing[o.Key] {
				if err := r.done(i, o.Bytes); err != nil {
					return err
				}
			}
			delete(r.missing, o.Key)
			delete(r.flying, o.Key)
		}
	}
	return nil
}

func (r *round) launch(ctx context.Context, batches []checkpoint.Batch) error {
	q := r.queue
	if err := persist(ctx, q.outage, func(ctx context.Context) error { return q.store.AddBatches(ctx, r.run.ID, batches) }); err != nil {
		return err
	}
	keys := make([]string, len(batches))
	for i, b := range batches {
		keys[i], r.flying[b.Key] = b.Key, &flight{}
	}
	if r.launched.Add(int64(len(keys))) <= earlyBatches {
		return r.insert(ctx, keys, priorityEarly)
	}
	return r.insert(ctx, keys, priorityUsual)
}

// insert gives each of these flights a new job.
func (r *round) insert(ctx context.Context, keys []string, priority int) error {
	q := r.queue
	jobs := make([]river.InsertManyParams, len(keys))
	for i, key := range keys {
		jobs[i] = river.InsertManyParams{Args: batchArgs{r.run.ID, key}, InsertOpts: &river.InsertOpts{Queue: q.queueName(), Priority: priority}}
	}
	inserted, err := patiently(ctx, q.outage, func(ctx context.Context) ([]*rivertype.JobInsertResult, error) { return q.client.InsertMany(ctx, jobs) })
	for i, result := range inserted {
		f := r.flying[keys[i]]
		f.jobID, f.taken = result.Job.ID, time.Time{}
	}
	return err
}

// check asks River about the batches in flight. It fails the run for one that has spent its
// attempts, and inserts again those that are overdue. River's own rescue looks only twice a
// minute, and against one limit for batches of every size.
func (r *round) check(ctx context.Context) error {
	q := r.queue
	var ids []int64
	for _, f := range r.flying {
		ids = append(ids, f.jobID)
	}
	list, err := patiently(ctx, q.outage, func(ctx context.Context) (*river.JobListResult, error) {
		return q.client.JobList(ctx, river.NewJobListParams().IDs(ids...).First(len(ids)))
	})
	if err != nil {
		return err
	}
	queued := map[int64]bool{}
	for _, job := range list.Jobs {
		if job.State == rivertype.JobStateDiscarded && len(job.Errors) > 0 {
			cause, _, _ := strings.Cut(job.Errors[len(job.Errors)-1].Error, "\n")
			if detail, ok := strings.CutPrefix(cause, errLost.Error()); ok {
				return fmt.Errorf("%w to a worker%s", errLost, detail)
			}
			return fmt.Errorf("a batch failed %d times: %s", job.Attempt, cause)
		}
		queued[job.ID] = job.State == rivertype.JobStateAvailable
	}
	busy, patience := 0, max(q.overdue, 3*time.Duration(r.slowest.Load()))
	// A job that waits beside idle cores is one that River cannot mark as taken, as on a full disk.
	// Inserting it again brings out the cause.
	idle := q.cores > 0 && q.demand.idle()
	var overdue []string
	for key, f := range r.flying {
		if !queued[f.jobID] {
			busy++
		}
		switch {
		case queued[f.jobID] && !idle:
			f.taken = time.Time{}
		case f.taken.IsZero():
			f.taken = time.Now()
		case time.Since(f.taken) > patience<<f.losses:
			if f.losses++; f.losses > maxLosses {
				return fmt.Errorf("a batch was given out %d times and never came back, so its workers may be short of memory", f.losses)
			}
			overdue = append(overdue, key)
		}
	}
	q.demand.report(r, busy)
	if len(overdue) == 0 {
		return nil
	}
	q.log.Warn("giving out overdue batches again", "run", r.run.ID, "batches", len(overdue))
	return r.insert(ctx, overdue, priorityOverdue)
}
