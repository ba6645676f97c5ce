package store

import (
	"context"
	"database/sql"
	"errors"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"spate/internal/analysis/checkpoint"
)

// Output is a finished batch, or a step that a run took itself.
type Output struct {
	Key   string
	Bytes []byte
	// Took is how long its worker spent on it.
	Took time.Duration
}

// AddBatches stores the inputs of a run's batches. One that the run already has stays as it is.
func (s *Store) AddBatches(ctx context.Context, runID string, batches []checkpoint.Batch) error {
	return s.transact(ctx, func(tx *sql.Tx) error {
		for _, b := range batches {
			if _, err := tx.ExecContext(ctx, `
				INSERT INTO batches (run_id, key, input) SELECT id, $2, $3 FROM runs WHERE id = $1
				ON CONFLICT (run_id, key) DO NOTHING`, runID, b.Key, b.Input); err != nil {
				return err
			}
		}
		return nil
	})
}

// BatchInput returns the input of a batch. [ErrNotFound] says that there is nothing to do: the
// batch is done, or its run has ended.
func (s *Store) BatchInput(ctx context.Context, runID, key string) (input []byte, err error) {
	err = s.db.QueryRowContext(ctx, `
		SELECT b.input FROM batches b JOIN runs r ON r.id = b.run_id
		WHERE b.run_id = $1 AND b.key = $2 AND b.output IS NULL AND r.status = $3`, runID, key, Running).Scan(&input)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, ErrNotFound
	}
	return input, err
}

// SetOutput stores an output and drops its input. The first output under a key stays, so a batch
// that was done twice, perhaps with two instruction sets, reads the same ever after.
func (s *Store) SetOutput(ctx context.Context, runID string, o Output) error {
	_, err := s.db.ExecContext(ctx, `
		INSERT INTO batches (run_id, key, output, took_ms) SELECT id, $2, $3, $4 FROM runs WHERE id = $1
		ON CONFLICT (run_id, key) DO UPDATE SET output = excluded.output, took_ms = excluded.took_ms, input = NULL
		WHERE batches.output IS NULL`, runID, o.Key, o.Bytes, o.Took.Milliseconds())
	return err
}

// Outputs returns those that a run has under any of the keys, of which there must be at least one.
func (s *Store) Outputs(ctx context.Context, runID string, keys []string) ([]Output, error) {
	args, marks := []any{runID}, make([]string, len(keys))
	for i, key := range keys {
		args, marks[i] = append(args, key), "$"+strconv.Itoa(i+2)
	}
	rows, err := s.db.QueryContext(ctx, `
		SELECT key, output, took_ms FROM batches
		WHERE run_id = $1 AND output IS NOT NULL AND key IN (`+strings.Join(marks, ",")+`)`, args...)
	if err != nil {
		return nil, err
	}
	return collect(rows, func(rows *sql.Rows) (o Output, err error) {
		var took int64
		err = rows.Scan(&o.Key, &o.Bytes, &took)
		o.Took = time.Duration(took) * time.Millisecond
		return o, err
	})
}

// InheritOutputs returns the step of [Store.CreateRun] that gives the new run a copy of another's
// outputs, so that either can be deleted alone.
func InheritOutputs(ctx context.Context, from string) func(tx *sql.Tx, id string) error {
	return func(tx *sql.Tx, id string) error {
		_, err := tx.ExecContext(ctx, `
			INSERT INTO batches (run_id, key, output, took_ms)
			SELECT $1, key, output, took_ms FROM batches WHERE run_id = $2 AND output IS NOT NULL`, id, from)
		return err
	}
}

// SetServerVersion records the version of the server that is starting.
func (s *Store) SetServerVersion(ctx context.Context, version string) error {
	_, err := s.db.ExecContext(ctx, `
		INSERT INTO server_version (id, version) VALUES (1, $1) ON CONFLICT (id) DO UPDATE SET version = excluded.version`, version)
	return err
}

// ServerVersion returns the version of the last server to start, or "" if none has.
func (s *Store) ServerVersion(ctx context.Context) (version string, err error) {
	err = s.db.QueryRowContext(ctx, `SELECT COALESCE(max(version), '') FROM server_version`).Scan(&version)
	return version, err
}

// IsFull reports whether err says that the database has no room left.
func IsFull(err error) bool {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code() == sqlite3.SQLITE_FULL
	}
	const diskFull = "53100"
	e, ok := errors.AsType[*pgconn.PgError](err)
	return ok && e.Code == diskFull
}
