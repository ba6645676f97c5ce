package store

import (
	"context"
	"database/sql"
	"errors"
	"net/url"
	"slices"
	"sync"
	"time"

	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/blob"
)

// Status is where a run stands. It goes from Queued to Running and on to one of the other three.
// A run that failed or was cancelled goes back to Queued when it is resumed.
type Status string

// The statuses, as run.json names them.
const (
	Queued    Status = "queued"
	Running   Status = "running"
	Done      Status = "done"
	Failed    Status = "failed"
	Cancelled Status = "cancelled"
)

// Active reports whether the run has yet to end.
func (s Status) Active() bool { return s == Queued || s == Running }

// Run is one analysis of a data set. [Store.Result] has its result.
type Run struct {
	ID, Name               string
	DatasetID, DatasetName string
	// OwnerID is the account that owns the data set, or "" where there are no accounts.
	OwnerID string
	Created time.Time
	// Settings are the fields from which [spec.Parse] makes the run's spec.
	Settings url.Values
	Status   Status
	// Reason says why a run failed.
	Reason string
	// Warnings counts those of the result.
	Warnings int
	Progress checkpoint.Progress
}

// CreateRun stores a queued run and returns its id. It calls also, unless that is nil, in the same
// transaction, so that both take effect or neither does.
func (s *Store) CreateRun(ctx context.Context, datasetID, name string, spec spec.Spec, also func(tx *sql.Tx, id string) error) (string, error) {
	id := newID()
	return id, s.transact(ctx, func(tx *sql.Tx) error {
		if err := lockDataset(ctx, tx, datasetID); err != nil {
			return err
		}
		if err := changed(tx.ExecContext(ctx, `
			INSERT INTO runs (id, dataset_id, name, created_at, spec, status)
			SELECT $1, id, $3, $4, $5, $6 FROM datasets WHERE id = $2`,
			id, datasetID, name, time.Now().UnixMicro(), spec.Values().Encode(), Queued)); err != nil || also == nil {
			return err
		}
		return also(tx, id)
	})
}

const newestFirst = ` ORDER BY r.created_at DESC, r.id`

// RunsOf lists the runs on one data set, newest first.
func (s *Store) RunsOf(ctx context.Context, datasetID string) ([]Run, error) {
	return s.runs(ctx, `WHERE r.dataset_id = $1`+newestFirst, datasetID)
}

// ActiveRuns lists the runs that have yet to end, in their order in the queue.
func (s *Store) ActiveRuns(ctx context.Context) ([]Run, error) {
	runs, err := s.runs(ctx, `WHERE r.status IN ($1, $2) ORDER BY r.created_at, r.id`, Queued, Running)
	return slices.DeleteFunc(runs, func(r Run) bool { return !r.Status.Active() }), err
}

// Run returns one run.
func (s *Store) Run(ctx context.Context, id string) (Run, error) {
	return only(s.runs(ctx, `WHERE r.id = $1`, id))
}

func (s *Store) runs(ctx context.Context, clause string, args ...any) ([]Run, error) {
	rows, err := s.db.QueryContext(ctx, `
		SELECT r.id, r.name, d.id, d.name, COALESCE(d.owner_id, ''), r.created_at, r.spec, r.status, r.reason, r.warnings,
			r.stage, r.fraction, r.remaining_ms, r.simulations
		FROM runs r JOIN datasets d ON d.id = r.dataset_id `+clause, args...)
	if err != nil {
		return nil, err
	}
	return collect(rows, func(rows *sql.Rows) (r Run, err error) {
		var created, remaining int64
		var spec string
		if err := rows.Scan(&r.ID, &r.Name, &r.DatasetID, &r.DatasetName, &r.OwnerID, &created, &spec, &r.Status, &r.Reason, &r.Warnings,
			&r.Progress.Stage, &r.Progress.Fraction, &remaining, &r.Progress.Simulations); err != nil {
			return r, err
		}
		if reason, ok := unrecorded.Load(failure{s, r.ID}); ok && r.Status.Active() {
			r.Status, r.Reason = Failed, reason.(string)
		}
		r.Created = time.UnixMicro(created)
		r.Progress.Remaining = time.Duration(remaining) * time.Millisecond
		r.Settings, err = url.ParseQuery(spec)
		return r, err
	})
}

// Result returns the result of a run that is done.
func (s *Store) Result(ctx context.Context, id string) (*result.Result, error) {
	return load[result.Result](ctx, s.db, `SELECT result FROM run_results WHERE run_id = $1`, id)
}

// RenameRun gives a run a new name.
func (s *Store) RenameRun(ctx context.Context, id, name string) error {
	return changed(s.db.ExecContext(ctx, `UPDATE runs SET name = $2 WHERE id = $1`, id, name))
}

// DeleteRun removes a run with its batches and its result.
func (s *Store) DeleteRun(ctx context.Context, id string) error {
	return changed(s.db.ExecContext(ctx, `DELETE FROM runs WHERE id = $1`, id))
}

// StartRun moves a queued run to running.
func (s *Store) StartRun(ctx context.Context, id string) error {
	return changed(s.db.ExecContext(ctx, `UPDATE runs SET status = $2 WHERE id = $1 AND status = $3`, id, Running, Queued))
}

// SetProgress records how far a running run has come. [ErrNotFound] tells the queue that the run
// has been cancelled or deleted.
func (s *Store) SetProgress(ctx context.Context, id string, p checkpoint.Progress) error {
	return changed(s.db.ExecContext(ctx, `
		UPDATE runs SET stage = $3, fraction = $4, remaining_ms = $5, simulations = $6 WHERE id = $1 AND status = $2`,
		id, Running, p.Stage, p.Fraction, p.Remaining.Milliseconds(), p.Simulations))
}

// FinishRun stores the result of a running run and marks it done.
func (s *Store) FinishRun(ctx context.Context, id string, r *result.Result) error {
	result, err := blob.Encode(r)
	if err != nil {
		return err
	}
	return s.transact(ctx, func(tx *sql.Tx) error {
		if err := changed(tx.ExecContext(ctx, `
			UPDATE runs SET status = $2, warnings = $4, simulations = $5, fraction = 1, remaining_ms = 0
			WHERE id = $1 AND status = $3`,
			id, Done, Running, len(r.Warnings), r.Simulations)); err != nil {
			return err
		}
		if _, err := tx.ExecContext(ctx, `DELETE FROM batches WHERE run_id = $1 AND output IS NULL`, id); err != nil {
			return err
		}
		_, err := tx.ExecContext(ctx, `INSERT INTO run_results (run_id, result) VALUES ($1, $2)`, id, result)
		return err
	})
}

// unrecorded holds the reason of each failure that its database has so far refused to store.
var unrecorded sync.Map

type failure struct {
	store *Store
	runID string
}

// FailRun ends an active run with the reason for its failure. If that cannot be written, as on a
// full disk, the run reads as failed all the same, and the caller should try again until it can.
func (s *Store) FailRun(ctx context.Context, id, reason string) error {
	err := s.endRun(ctx, id, Failed, reason)
	if err == nil || errors.Is(err, ErrNotFound) {
		unrecorded.Delete(failure{s, id})
	} else {
		unrecorded.Store(failure{s, id}, reason)
	}
	return err
}

// CancelRun ends an active run.
func (s *Store) CancelRun(ctx context.Context, id string) error {
	return s.endRun(ctx, id, Cancelled, "")
}

func (s *Store) endRun(ctx context.Context, id string, status Status, reason string) error {
	return changed(s.db.ExecContext(ctx, `UPDATE runs SET status = $2, reason = $3 WHERE id = $1 AND status IN ($4, $5)`,
		id, status, reason, Queued, Running))
}

// ResumeRun puts a failed or cancelled run back in the queue, with its batches and its progress.
func (s *Store) ResumeRun(ctx context.Context, id string) error {
	return changed(s.db.ExecContext(ctx, `
		UPDATE runs SET status = $2, reason = '', remaining_ms = 0 WHERE id = $1 AND status IN ($3, $4)`,
		id, Queued, Failed, Cancelled))
}
