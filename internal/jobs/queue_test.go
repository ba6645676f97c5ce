package jobs

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"

	"spate/internal/analysis"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/store"
	"spate/sampledata"
)

func (r rig) failsWith(id, reason string) {
	r.Helper()
	if run := r.await(id, ended); run.Status != store.Failed || !strings.Contains(run.Reason, reason) {
		r.Fatalf("got %s with reason %q, want a failure with %q", run.Status, run.Reason, reason)
	}
}

func TestFailuresEndOnlyTheirOwnRun(t *testing.T) {
	onBoth(t, func(r rig) {
		var mishaps atomic.Int64
		q := r.start(func(ctx context.Context, d *dataset.Dataset, spec spec.Spec, o analysis.Options) (*result.Result, error) {
			switch spec.Seed {
			case 1:
				panic("index out of range")
			case 2:
				return nil, errors.New("singular matrix")
			case 3:
				return nil, fault.Inputf("loc", "Drop a term.")
			}
			return oneRound(0)(ctx, d, spec, o)
		}, echoing(func(_ context.Context, seed, i int) error {
			switch {
			case seed == 4 && i == 2:
				panic("nil map")
			case seed == 5 && i == 2:
				return errors.New("no such model")
			case seed == 6 && i == 2 && mishaps.Add(1) == 1:
				return errors.New("only once")
			}
			return nil
		}))
		for i, reason := range []string{"index out of range", "singular matrix", "Drop a term.", "3 times: nil map", "3 times: no such model"} {
			r.failsWith(r.submit(q, i+1), reason)
		}
		r.complete(r.submit(q, 6))
	})
}

func TestCancellingOrDeletingFreesAPlaceAndACancelledRunResumes(t *testing.T) {
	onBoth(t, func(r rig) {
		gate := make(chan struct{})
		var steps atomic.Int64
		// Like a Markov chain, it shares nothing and records its own steps.
		q := r.start(func(ctx context.Context, _ *dataset.Dataset, spec spec.Spec, o analysis.Options) (*result.Result, error) {
			if spec.Seed == 2 {
				return &result.Result{}, nil
			}
			if state, err := o.Checkpoints.Load(ctx, "step"); err != nil {
				return nil, err
			} else if string(state) != "state" {
				steps.Add(1)
				if err := o.Checkpoints.Save(ctx, "step", []byte("state")); err != nil {
					return nil, err
				}
			}
			o.Progress(checkpoint.Progress{Stage: "Sampling"})
			return &result.Result{}, pass(ctx, gate)
		})
		var held []string
		for range openPlaces {
			held = append(held, r.submit(q, 1))
			r.await(held[len(held)-1], underWay)
		}
		neverStarted, waiting := r.submit(q, 1), r.submit(q, 2)
		check(r, r.store.CancelRun(r.Context(), neverStarted))
		check(r, r.store.DeleteRun(r.Context(), held[0]))
		r.result(waiting)

		if err := q.Resume(r.Context(), held[1]); !errors.Is(err, store.ErrNotFound) {
			r.Errorf("resuming a running run: %v", err)
		}
		check(r, r.store.CancelRun(r.Context(), held[1]))
		check(r, q.Resume(r.Context(), held[1]))
		close(gate)
		r.result(held[1])
		if got := steps.Load(); got != openPlaces {
			r.Errorf("%d steps were taken, want one for each of %d runs", got, openPlaces)
		}
	})
}

func TestARestartRepeatsNoBatchAndKeepsTheProgress(t *testing.T) {
	onBoth(t, func(r rig) {
		q := r.start(oneRound(0), echoing(func(ctx context.Context, _, i int) error {
			if i >= 8 {
				return pass(ctx, nil)
			}
			return nil
		}))
		// One batch at a time, so that exactly the first eight are done.
		id := r.submit(q, 12, "threads", "1")
		before := r.await(id, func(run store.Run) bool { return run.Progress.Simulations == 8 })
		check(r, q.Stop(r.Context()))
		if n := r.count(`SELECT count(*) FROM river_job`); n > 9 {
			r.Errorf("a run of one thread had %d jobs by its ninth batch", n)
		}
		// A kill, unlike a stop, also leaves River's own rows marked as running.
		r.exec(`UPDATE river_job SET state = 'running', finalized_at = NULL`)

		replaying, gate := make(chan struct{}), make(chan struct{})
		var performed atomic.Int64
		r.start(func(ctx context.Context, d *dataset.Dataset, spec spec.Spec, o analysis.Options) (*result.Result, error) {
			o.Progress(checkpoint.Progress{Stage: "Starting"})
			close(replaying)
			if err := pass(ctx, gate); err != nil {
				return nil, err
			}
			return oneRound(0)(ctx, d, spec, o)
		}, echoing(func(context.Context, int, int) error { performed.Add(1); return nil }))
		<-replaying
		// The next heartbeat overwrites this mark.
		r.exec(`UPDATE runs SET stage = ''`)
		if during := r.await(id, underWay); during.Status != store.Running || during.Progress.Fraction != before.Progress.Fraction {
			r.Errorf("during the replay the run is %s at %+v, and was at %+v", during.Status, during.Progress, before.Progress)
		}
		close(gate)
		if r.complete(id); performed.Load() != 4 {
			r.Errorf("%d batches were done after the restart, want 4", performed.Load())
		}
	})
}

func TestAQueuedRunAndItsExtensionGiveTheDrawsOfPlainRuns(t *testing.T) {
	onBoth(t, func(r rig) {
		sample := sampledata.Named("simulated-smith").Input
		data, err := dataset.Read(sample)
		check(r, err)
		r.datasetID, err = r.store.CreateDataset(r.Context(), "sample", sample, data)
		check(r, err)
		q := r.start(analysis.Run)
		agree := func(id string) *result.Result {
			got := r.result(id)
			want, err := analysis.Run(r.Context(), data, got.Spec, analysis.Options{})
			check(r, err)
			if !reflect.DeepEqual(got.Draws, want.Draws) || !slices.Equal(got.Weights, want.Weights) {
				r.Error("the draws differ from those of a run without a queue")
			}
			return got
		}
		id := r.submit(q, 1, "dependence", "smith", "simulations", "3000", "checks", "none")
		first, run := agree(id), r.await(id, ended)
		if _, err := q.Extend(r.Context(), run, "longer", 0); !isInput(err) {
			r.Errorf("extending by nothing: %v", err)
		}
		if _, err := q.Extend(r.Context(), store.Run{Status: store.Failed}, "longer", 2000); !isInput(err) {
			r.Errorf("extending a failed run: %v", err)
		}
		// Marks the batches, so that a copy can be told from one done again.
		const mark = "123456"
		r.exec(`UPDATE batches SET took_ms = ` + mark)
		batches := r.count(`SELECT count(*) FROM batches`)
		longer, err := q.Extend(r.Context(), run, "longer", 2000)
		check(r, err)
		if got := agree(longer).Simulations; got != first.Simulations+2000 || !reflect.DeepEqual(r.result(id).Draws, first.Draws) {
			r.Errorf("the extension has %d simulations after %d, or changed the first result", got, first.Simulations)
		}
		if copied, fresh := r.count(`SELECT count(*) FROM batches WHERE took_ms = `+mark)-batches, r.count(`SELECT count(*) FROM batches WHERE took_ms <> `+mark); copied != batches || fresh > 4 {
			r.Errorf("the extension inherited %d batches of %d, and did %d", copied, batches, fresh)
		}
	})
}

func isInput(err error) bool {
	_, ok := fault.AsInput(err)
	return ok
}

func TestAShortRunGoesAheadOfMostOfALongOne(t *testing.T) {
	onBoth(t, func(r rig) {
		const long, short = 60, 3
		gate := make(chan struct{})
		var longDone, longBeforeShort atomic.Int64
		q := r.start(oneRound(0), WithCores(1), echoing(func(ctx context.Context, seed, _ int) error {
			if seed == long {
				longDone.Add(1)
			} else {
				longBeforeShort.Store(longDone.Load())
			}
			return pass(ctx, gate)
		}))
		first := r.submit(q, long)
		r.await(first, underWay)
		second := r.submit(q, short)
		r.until("the short run's jobs", func() bool {
			return r.count(`SELECT count(*) FROM river_job WHERE args ->> 'run_id' = '`+second+`'`) == short
		})
		close(gate)
		r.complete(second)
		r.complete(first)
		if n := longBeforeShort.Load(); n > 4 {
			r.Errorf("%d batches of the long run went first, want at most its window of 4", n)
		}
	})
}

func TestOneOwnerCannotHoldAllThePlaces(t *testing.T) {
	// Each letter is a run of that owner, in capitals if it was running before a restart.
	for _, c := range []struct {
		active    string
		advancing int
		want      string
	}{
		{"aaaaa", 0, "0 1 2"},
		{"aaaaab", 3, "5"},
		{"aaab", 0, "0 3 1"},
		{"abcdefghij", 0, "0 1 2 3 4 5 6 7"},
		{"aAAAb", 0, "1 2 3 4"},
	} {
		var active []store.Run
		advancing := map[string]*ledger{}
		for i, letter := range strings.Split(c.active, "") {
			run := store.Run{ID: strconv.Itoa(i), OwnerID: strings.ToLower(letter), Status: store.Queued}
			if letter != run.OwnerID {
				run.Status = store.Running
			}
			if active = append(active, run); i < c.advancing {
				advancing[run.ID] = &ledger{run: run}
			}
		}
		var ids []string
		for _, run := range entrants(active, advancing) {
			ids = append(ids, run.ID)
		}
		if got := strings.Join(ids, " "); got != c.want {
			t.Errorf("of %s with %d advancing, %s start; want %s", c.active, c.advancing, got, c.want)
		}
	}
}
