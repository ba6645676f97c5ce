package store

import (
	"bytes"
	"compress/gzip"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/result"
)

// addAccount adds one that takes over the work so far, and returns it with a token's secret.
func addAccount(t *testing.T, s *Store) (Account, string) {
	t.Helper()
	_, err := s.CreateAccount(t.Context(), "owner", "a-password-hash")
	check(t, err)
	a, err := s.AccountNamed(t.Context(), "owner")
	check(t, err)
	_, token, err := s.CreateToken(t.Context(), a.ID)
	check(t, err)
	return a, token
}

func backupOf(t *testing.T, at Location) []byte {
	t.Helper()
	dir := t.TempDir()
	path := filepath.Join(dir, "backup")
	check(t, at.Backup(t.Context(), path))
	if err := at.Backup(t.Context(), path); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a backup over another: %v", err)
	}
	if left, err := os.ReadDir(dir); len(left) != 1 {
		t.Errorf("the backup left %v, %v", left, err)
	}
	content, err := os.ReadFile(path)
	check(t, err)
	return content
}

// dump returns every row of the tables, sorted, with its table's name.
func dump(t *testing.T, s *Store, tables []table) (all []string) {
	t.Helper()
	for _, table := range tables {
		rows, err := s.db.QueryContext(t.Context(), "SELECT * FROM "+table.name)
		check(t, err)
		lines, err := collect(rows, func(rows *sql.Rows) (string, error) {
			values, pointers := make([]any, len(table.columns)), []any{}
			for i := range values {
				pointers = append(pointers, &values[i])
			}
			err := rows.Scan(pointers...)
			for i, c := range table.columns {
				values[i] = c.portable(values[i])
			}
			return fmt.Sprintf("%s %#v", table.name, values), err
		})
		check(t, err)
		all = append(all, lines...)
	}
	slices.Sort(all)
	return all
}

func TestBackupOfALiveStoreRestoresToEitherDatabase(t *testing.T) {
	tables, err := open(t, Location{Dir: t.TempDir()}).workTables(t.Context())
	check(t, err)
	onBoth(t, func(t *testing.T, from Location) {
		s, ctx := open(t, from), t.Context()
		id, _ := addRun(t, s, addDataset(t, s), nil)
		check(t, s.StartRun(ctx, id))
		check(t, s.FinishRun(ctx, id, &result.Result{Simulations: 7}))
		check(t, s.Share(ctx, id))
		check(t, s.AddBatches(ctx, id, []checkpoint.Batch{{Key: "waiting", Input: []byte{0, 0xff}}}))
		check(t, s.SetOutput(ctx, id, Output{Key: "empty", Bytes: []byte{}}))
		owner, token := addAccount(t, s)
		session, err := s.CreateSession(ctx, owner, time.Now().Add(time.Hour))
		check(t, err)
		want := dump(t, s, tables)
		var backup []byte
		// A write that is under way neither holds the backup up nor gets into it.
		check(t, s.transact(ctx, func(tx *sql.Tx) error {
			_, err := tx.ExecContext(ctx, `DELETE FROM datasets`)
			backup = backupOf(t, from)
			return err
		}))

		onBoth(t, func(t *testing.T, to Location) {
			// A database that a server has only started on is still empty.
			started := open(t, to)
			check(t, errors.Join(started.SetServerVersion(ctx, "any"), started.Close()))
			check(t, to.Restore(ctx, bytes.NewReader(backup)))
			if err := to.Restore(ctx, bytes.NewReader(backup)); !errors.Is(err, ErrNotEmpty) {
				t.Errorf("a restore over work: %v", err)
			}
			restored := open(t, to)
			if got := dump(t, restored, tables); !slices.Equal(got, want) {
				t.Errorf("got\n%v\nwant\n%v", got, want)
			}
			r, err := restored.Result(ctx, id)
			check(t, err)
			a, err := restored.TokenAccount(ctx, token)
			check(t, err)
			if _, err := restored.SessionAccount(ctx, session); r.Simulations != 7 || a != owner || !errors.Is(err, ErrNotFound) {
				t.Errorf("%d simulations, account %+v, session %v", r.Simulations, a, err)
			}
		})
	})
}

func TestBackupIsOfOneMoment(t *testing.T) {
	onBoth(t, func(t *testing.T, from Location) {
		s, ctx := open(t, from), t.Context()
		addRun(t, s, addDataset(t, s), nil)
		// The two names only ever change together.
		rename := func(n int) error {
			return s.transact(ctx, func(tx *sql.Tx) error {
				return errors.Join(
					changed(tx.ExecContext(ctx, `UPDATE datasets SET name = $1`, fmt.Sprint(n))),
					changed(tx.ExecContext(ctx, `UPDATE runs SET name = $1`, fmt.Sprint(n))))
			})
		}
		check(t, rename(0))
		stop, stopped := make(chan error, 1), make(chan error, 1)
		go func() {
			var err error
			for n := 1; err == nil && len(stop) == 0; n++ {
				err = rename(n)
			}
			stopped <- err
		}()
		var backups [][]byte
		for range 5 {
			backups = append(backups, backupOf(t, from))
		}
		stop <- nil
		check(t, <-stopped)
		for _, backup := range backups {
			to := Location{Dir: t.TempDir()}
			check(t, to.Restore(ctx, bytes.NewReader(backup)))
			if runs, err := open(t, to).OwnRuns(ctx); len(runs) != 1 || runs[0].Name != runs[0].DatasetName {
				t.Errorf("restored %+v, %v", runs, err)
			}
		}
	})
}

func TestBackupOfEveryStorageVersionRestores(t *testing.T) {
	eachFixture(t, func(t *testing.T, fixture Location, want string) {
		backup := backupOf(t, fixture)
		onBoth(t, func(t *testing.T, to Location) {
			check(t, to.Restore(t.Context(), bytes.NewReader(backup)))
			if got := account(t, open(t, to)); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		})
	})
}

func TestDamagedBackupRestoresNothing(t *testing.T) {
	from := Location{Dir: t.TempDir()}
	addDataset(t, open(t, from))
	whole := backupOf(t, from)
	zipped := func(text string) []byte {
		var b bytes.Buffer
		w := gzip.NewWriter(&b)
		_, err := w.Write([]byte(text))
		check(t, errors.Join(err, w.Close()))
		return b.Bytes()
	}
	flipped := slices.Clone(whole)
	flipped[len(whole)-6] ^= 1
	for name, backup := range map[string][]byte{
		"empty": nil, "cut short": whole[:len(whole)-1], "one bit changed": flipped, "text": []byte("year,A\n"),
		"zipped text": zipped("year,A\n"), "zipped nothing": zipped(""),
	} {
		to := Location{Dir: filepath.Join(t.TempDir(), "new")}
		err := to.Restore(t.Context(), bytes.NewReader(backup))
		if _, made := os.Stat(to.Dir); !errors.Is(err, ErrDamaged) || made == nil {
			t.Errorf("%s: got %v, and of the folder %v", name, err, made)
		}
	}
}
