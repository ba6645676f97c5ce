// Package jobs advances the stored runs in the background.
//
// A run is replayed from its start by a goroutine of the server, and finds in the store what it has
// done before. The batches that it lacks go through River to the cores of the server and of any
// workers. The store is the record: River's queue is emptied at each start, and fills again as the
// runs ask for their batches.
package jobs

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"runtime"
	"strconv"
	"sync"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/rivermigrate"

	"spate/internal/analysis"
	"spate/internal/analysis/abcfit"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/store"
	"spate/internal/version"
)

// Analyse does the work of a run, and returns soon after its context ends. [analysis.Run] is one.
type Analyse func(context.Context, *dataset.Dataset, spec.Spec, analysis.Options) (*result.Result, error)

// Option changes a setting of [Start] or [Work].
type Option func(*settings)

// WithCores lends n cores to batches instead of all. A server that lends none only coordinates.
func WithCores(n int) Option { return func(s *settings) { s.cores = n } }

type settings struct {
	cores   int
	version string
	// outage is how long the database may be out of reach before a run fails.
	outage time.Duration
	// overdue is the least time after which a batch that a worker took is given out again.
	overdue      time.Duration
	newPerformer func(*dataset.Dataset, spec.Spec) (performer, error)
}

func settingsOf(options []Option) settings {
	s := settings{
		cores: runtime.GOMAXPROCS(0), version: version.String(), outage: 30 * time.Second, overdue: 2 * time.Second,
		newPerformer: func(d *dataset.Dataset, spec spec.Spec) (performer, error) { return abcfit.NewExecutor(d, spec) },
	}
	for _, option := range options {
		option(&s)
	}
	return s
}

// Queue takes runs and advances them.
type Queue struct {
	settings
	store   *store.Store
	client  *river.Client[*sql.Tx]
	analyse Analyse
	log     *slog.Logger
	demand  demand

	// changed asks for another look at the runs that wait.
	changed signal
	stop    context.CancelFunc
	stopped chan struct{}

	mu        sync.Mutex
	advancing map[string]*ledger
}

// Start starts a queue, which goes on until [Queue.Stop]. The runs that an earlier server left
// unfinished carry on from their last batch.
func Start(ctx context.Context, s *store.Store, analyse Analyse, log *slog.Logger, options ...Option) (*Queue, error) {
	q := &Queue{
		settings: settingsOf(options), store: s, analyse: analyse, log: log,
		changed: newSignal(), stopped: make(chan struct{}), advancing: map[string]*ledger{},
	}
	if err := q.prepare(ctx); err != nil {
		return nil, fmt.Errorf("preparing the queue: %w", err)
	}
	config := q.riverConfig(s, log, q.delivered)
	if q.cores == 0 {
		// River clears away finished jobs only in a client that works some queue.
		config.Queues = map[string]river.QueueConfig{"idle": {MaxWorkers: 1, FetchPollInterval: time.Hour}}
	}
	var err error
	if q.client, err = river.NewClient(driverOf(s), config); err != nil {
		return nil, err
	}
	ctx = context.WithoutCancel(ctx)
	if err := q.client.Start(ctx); err != nil {
		return nil, fmt.Errorf("starting the queue: %w", err)
	}
	ctx, q.stop = context.WithCancel(ctx)
	go q.admit(ctx)
	return q, nil
}

func (q *Queue) prepare(ctx context.Context) error {
	migrator, err := rivermigrate.New(driverOf(q.store), &rivermigrate.Config{Logger: riverLog(q.log)})
	if err != nil {
		return err
	}
	if _, err := migrator.Migrate(ctx, rivermigrate.DirectionUp, nil); err != nil {
		return err
	}
	// River's own calls will not delete a job that a killed server left marked as running.
	if _, err := q.store.DB().ExecContext(ctx, `DELETE FROM river_job`); err != nil {
		return err
	}
	return q.store.SetServerVersion(ctx, q.version)
}

// Submit stores a run, puts it last in the queue and returns its id. To stop it, cancel or delete
// it in the store.
func (q *Queue) Submit(ctx context.Context, datasetID, name string, spec spec.Spec) (string, error) {
	defer q.changed.send()
	return q.store.CreateRun(ctx, datasetID, name, spec, nil)
}

// Resume puts a failed or cancelled run back in the queue, to carry on from its last batch. For
// any other run it returns [store.ErrNotFound].
func (q *Queue) Resume(ctx context.Context, id string) error {
	run, err := q.store.Run(ctx, id)
	if err != nil {
		return err
	}
	if run.Status != store.Failed && run.Status != store.Cancelled {
		return store.ErrNotFound
	}
	// Its goroutine may have yet to learn of the cancellation, or to record the failure.
	if l := q.ledgerOf(id); l != nil {
		if run.Status == store.Cancelled {
			l.abort(store.ErrNotFound)
		}
		select {
		case <-l.ended:
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(callTimeout):
			return fault.Inputf("", "This run is still stopping, or the database still cannot be written. Check that its disk has room, then resume the run again.")
		}
	}
	defer q.changed.send()
	return q.store.ResumeRun(ctx, id)
}

// Extend submits a new run that is a finished one with further simulations, and returns its id.
// The new run inherits the batches of the old, which stays as it is.
func (q *Queue) Extend(ctx context.Context, run store.Run, name string, simulations int) (newID string, err error) {
	if run.Status != store.Done {
		return "", fault.Inputf("extend", "Only a finished run can be extended. Resume this one, or wait for it to end.")
	}
	s, err := spec.Parse(run.Settings)
	if err != nil {
		return "", err
	}
	values := s.Values()
	values.Add("extend", strconv.Itoa(simulations))
	if s, err = spec.Parse(values); err != nil {
		return "", err
	}
	data, err := q.store.Data(ctx, run.DatasetID)
	if err != nil {
		return "", err
	}
	if err := analysis.Validate(data, s); err != nil {
		return "", err
	}
	defer q.changed.send()
	return q.store.CreateRun(ctx, run.DatasetID, name, s, store.InheritOutputs(ctx, run.ID))
}

// Stop interrupts the runs under way, leaving them for the next start, and waits for them until ctx ends.
func (q *Queue) Stop(ctx context.Context) error {
	q.stop()
	err := q.client.StopAndCancel(ctx)
	select {
	case <-q.stopped:
		return err
	case <-ctx.Done():
		return errors.Join(err, ctx.Err())
	}
}

func (q *Queue) ledgerOf(id string) *ledger {
	q.mu.Lock()
	defer q.mu.Unlock()
	return q.advancing[id]
}

// delivered hears from the server's own cores, so that a run need not wait for its next look at
// the store, where a full disk would leave no trace.
func (q *Queue) delivered(runID string, err error) {
	if l := q.ledgerOf(runID); l != nil && store.IsFull(err) {
		l.abort(err)
	} else if l != nil {
		l.news.send()
	}
}

// signal wakes one goroutine. Sends that it has yet to receive count as one.
type signal chan struct{}

func newSignal() signal { return make(signal, 1) }

func (s signal) send() {
	select {
	case s <- struct{}{}:
	default:
	}
}
