package jobs

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net/url"
	"strconv"
	"sync"
	"testing"
	"time"

	"spate/internal/analysis"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/store"
	"spate/internal/store/storetest"
	"spate/internal/store/storetest/pgtest"
)

// rig is a real store with one data set. Its runs are told apart by their seeds.
type rig struct {
	testing.TB
	store     *store.Store
	datasetID string
}

var quiet = slog.New(slog.DiscardHandler)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func newRig(t testing.TB, s *store.Store) rig {
	id, err := s.CreateDataset(t.Context(), "one gauge", dataset.Input{},
		&dataset.Dataset{Stations: []dataset.Station{{ID: "a"}}, Years: []int{2000}, Values: [][]float64{{1}}})
	check(t, err)
	return rig{t, s, id}
}

func onBoth(t *testing.T, test func(r rig)) {
	t.Parallel()
	storetest.Each(t, func(t *testing.T, open func() *store.Store) { test(newRig(t, open())) })
}

func rigAt(t testing.TB, at store.Location) rig {
	s, err := at.Open(t.Context())
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return newRig(t, s)
}

// cluster returns a rig on PostgreSQL, and a function that adds a worker with its own connections.
func cluster(t testing.TB) (r rig, join func(*slog.Logger, ...Option) (leave func())) {
	at := store.Location{URL: pgtest.URL(t)}
	return rigAt(t, at), func(log *slog.Logger, options ...Option) func() {
		s, err := at.Join(t.Context())
		check(t, err)
		ctx, stop := context.WithCancel(context.Background())
		ended := make(chan error)
		go func() { ended <- Work(ctx, s, log, options...) }()
		leave := sync.OnceFunc(func() {
			stop()
			check(t, <-ended)
			check(t, s.Close())
		})
		t.Cleanup(leave)
		return leave
	}
}

// start starts a queue on two cores, for which no batch is overdue unless an option says so.
func (r rig) start(analyse Analyse, options ...Option) *Queue {
	q, err := Start(r.Context(), r.store, analyse, quiet, append([]Option{WithCores(2), overdueAfter(time.Hour)}, options...)...)
	check(r, err)
	r.Cleanup(func() { check(r, q.Stop(context.Background())) })
	return q
}

func overdueAfter(d time.Duration) Option { return func(s *settings) { s.overdue = d } }
func outageOf(d time.Duration) Option     { return func(s *settings) { s.outage = d } }

type performerFunc func(ctx context.Context, input []byte) ([]byte, error)

func (f performerFunc) Do(ctx context.Context, input []byte) ([]byte, error) { return f(ctx, input) }

func performing(do performerFunc) Option {
	return func(s *settings) {
		s.newPerformer = func(*dataset.Dataset, spec.Spec) (performer, error) { return do, nil }
	}
}

// echoing does batches by returning their input, once before has let batch i of that seed go.
func echoing(before func(ctx context.Context, seed, i int) error) Option {
	return performing(func(ctx context.Context, input []byte) ([]byte, error) {
		var seed, i int
		if _, err := fmt.Fscan(bytes.NewReader(input), &seed, &i); err != nil {
			return nil, err
		}
		return input, before(ctx, seed, i)
	})
}

func atOnce(context.Context, int, int) error { return nil }

// oneRound shares as many batches as the seed says, each of about size bytes, and fails unless each
// comes back once as it went. Its result counts them as simulations.
func oneRound(size int) Analyse {
	return func(ctx context.Context, _ *dataset.Dataset, spec spec.Spec, o analysis.Options) (*result.Result, error) {
		o.Progress(checkpoint.Progress{Stage: "Starting"})
		batches, seen := make([]checkpoint.Batch, spec.Seed), map[int]bool{}
		for i := range batches {
			batches[i] = checkpoint.Batch{Key: strconv.Itoa(i), Input: append(fmt.Appendln(nil, spec.Seed, i), make([]byte, size)...)}
		}
		err := o.Checkpoints.Dispatch(ctx, batches, func(i int, output []byte) error {
			if seen[i] || !bytes.Equal(output, batches[i].Input) {
				return fmt.Errorf("batch %d came back twice or changed", i)
			}
			seen[i] = true
			o.Progress(checkpoint.Progress{Stage: "Simulating", Fraction: float64(len(seen)) / float64(len(batches)), Simulations: len(seen)})
			return nil
		})
		return &result.Result{Spec: spec, Simulations: len(seen)}, err
	}
}

func (r rig) submit(q *Queue, seed int, settings ...string) string {
	values := url.Values{"seed": {strconv.Itoa(seed)}}
	for i := 0; i < len(settings); i += 2 {
		values.Set(settings[i], settings[i+1])
	}
	spec, err := spec.Parse(values)
	check(r, err)
	id, err := q.Submit(r.Context(), r.datasetID, "run", spec)
	check(r, err)
	return id
}

func (r rig) exec(statement string) {
	r.Helper()
	_, err := r.store.DB().ExecContext(r.Context(), statement)
	check(r, err)
}

func (r rig) count(query string) (n int) {
	r.Helper()
	check(r, r.store.DB().QueryRowContext(r.Context(), query).Scan(&n))
	return n
}

func (r rig) until(what string, ready func() bool) {
	r.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !ready(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			r.Fatal("still waiting for", what)
		}
	}
}

func (r rig) await(id string, ready func(store.Run) bool) (run store.Run) {
	r.Helper()
	r.until("the run", func() bool {
		var err error
		run, err = r.store.Run(r.Context(), id)
		check(r, err)
		return ready(run)
	})
	return run
}

func ended(run store.Run) bool    { return !run.Status.Active() }
func underWay(run store.Run) bool { return run.Progress.Stage != "" }

func (r rig) result(id string) *result.Result {
	r.Helper()
	if run := r.await(id, ended); run.Status != store.Done {
		r.Fatalf("the run is %s: %s", run.Status, run.Reason)
	}
	result, err := r.store.Result(r.Context(), id)
	check(r, err)
	return result
}

// complete waits for a run of [oneRound] to end with all its batches.
func (r rig) complete(id string) {
	r.Helper()
	if result := r.result(id); uint64(result.Simulations) != result.Spec.Seed {
		r.Errorf("got %d batches of %d", result.Simulations, result.Spec.Seed)
	}
}

// pass waits for a gate to be closed.
func pass(ctx context.Context, gate <-chan struct{}) error {
	select {
	case <-gate:
		return nil
	case <-ctx.Done():
		return ctx.Err()
	}
}
