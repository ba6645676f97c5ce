package store

import (
	"database/sql"
	"errors"
	"io"
	"math"
	"math/rand/v2"
	"net/url"
	"path/filepath"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/store/storetest/pgtest"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// onBoth runs test on a new SQLite folder and on an empty PostgreSQL schema.
func onBoth(t *testing.T, test func(t *testing.T, at Location)) {
	t.Run("sqlite", func(t *testing.T) { test(t, Location{Dir: filepath.Join(t.TempDir(), "50% of #1 données")}) })
	t.Run("postgres", func(t *testing.T) { test(t, Location{URL: pgtest.URL(t)}) })
}

func open(t *testing.T, at Location) *Store {
	t.Helper()
	s, err := at.Open(t.Context())
	check(t, err)
	t.Cleanup(func() { check(t, s.Close()) })
	return s
}

func addDataset(t *testing.T, s *Store) string {
	t.Helper()
	id, err := s.CreateDataset(t.Context(), "Höhe", dataset.Input{
		Stations: []dataset.File{dataset.FromBytes("s.csv", []byte("\xff\xfes\x00"))},
		Maxima:   []dataset.File{dataset.FromBytes("b.csv", []byte("1\r\n")), dataset.FromBytes("a.csv", nil)},
	}, &dataset.Dataset{Stations: []dataset.Station{{ID: "023000"}}, Years: []int{1990, 1994}, Values: [][]float64{{math.NaN(), 3}}})
	check(t, err)
	return id
}

func addRun(t *testing.T, s *Store, datasetID string, settings url.Values) (string, spec.Spec) {
	t.Helper()
	spec, err := spec.Parse(settings)
	check(t, err)
	id, err := s.CreateRun(t.Context(), datasetID, "run", spec, nil)
	check(t, err)
	return id, spec
}

func contents(t *testing.T, files []dataset.File) (all []string) {
	t.Helper()
	for _, f := range files {
		r, err := f.Open()
		check(t, err)
		content, err := io.ReadAll(r)
		check(t, errors.Join(err, r.Close()))
		all = append(all, f.Name, string(content))
	}
	return all
}

func TestDatasetSurvivesReopening(t *testing.T) {
	onBoth(t, func(t *testing.T, at Location) {
		first := open(t, at)
		id := addDataset(t, first)
		check(t, first.Close())

		s := open(t, at)
		entry, err := s.Dataset(t.Context(), id)
		check(t, err)
		if entry.Name != "Höhe" || entry.Stations != 1 || entry.FirstYear != 1990 || entry.LastYear != 1994 {
			t.Errorf("entry = %+v", entry)
		}
		d, err := s.Data(t.Context(), id)
		check(t, err)
		if d.Stations[0].ID != "023000" || !math.IsNaN(d.Values[0][0]) || d.Values[0][1] != 3 {
			t.Errorf("data = %+v", d)
		}
		in, err := s.Files(t.Context(), id)
		check(t, err)
		got := [][]string{contents(t, in.Stations), contents(t, in.Maxima)}
		if want := [][]string{{"s.csv", "\xff\xfes\x00"}, {"b.csv", "1\r\n", "a.csv", ""}}; !reflect.DeepEqual(got, want) {
			t.Errorf("files = %q, want %q", got, want)
		}
	})
}

func TestFileOfManyPartsComesBackWhole(t *testing.T) {
	onBoth(t, func(t *testing.T, at Location) {
		s, content := open(t, at), make([]byte, 5*partSize/2)
		_, err := rand.NewChaCha8([32]byte{}).Read(content)
		check(t, err)
		id, err := s.CreateDraft(t.Context(), "noise", dataset.Input{Maxima: []dataset.File{dataset.FromBytes("m.xlsx", content)}}, &fault.Input{})
		check(t, err)
		in, err := s.Files(t.Context(), id)
		check(t, err)
		if got := contents(t, in.Maxima); len(got) != 2 || got[1] != string(content) {
			t.Error("the file changed")
		}
	})
}

func TestOnlyOldDraftsExpire(t *testing.T) {
	onBoth(t, func(t *testing.T, at Location) {
		s, ctx := open(t, at), t.Context()
		addDataset(t, s)
		_, err := s.CreateDraft(ctx, "draft", dataset.Input{}, &fault.Input{Message: "Which?"})
		check(t, err)
		for i, age := range []time.Duration{DraftLife - time.Hour, DraftLife + time.Hour} {
			check(t, s.ExpireDrafts(ctx, time.Now().Add(age)))
			if left, err := s.Datasets(ctx); len(left) != 2-i || left[len(left)-1].Draft() {
				t.Errorf("after %v there are %+v, %v", age, left, err)
			}
		}
	})
}

func TestRunKeepsItsSpecAndEndsOnce(t *testing.T) {
	onBoth(t, func(t *testing.T, at Location) {
		s, ctx := open(t, at), t.Context()
		id, want := addRun(t, s, addDataset(t, s), url.Values{"loc": {"x", "y^2"}, "prior": {"range=uniform(0,20)", "smooth=gamma(2,1)"}})
		run, err := s.Run(ctx, id)
		check(t, err)
		if got, err := spec.Parse(run.Settings); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("spec = %+v, %v; want %+v", got, err, want)
		}
		check(t, s.StartRun(ctx, id))
		check(t, s.CancelRun(ctx, id))
		_, resultErr := s.Result(ctx, id)
		for call, err := range map[string]error{
			"start": s.StartRun(ctx, id), "progress": s.SetProgress(ctx, id, checkpoint.Progress{}), "result": resultErr,
			"finish": s.FinishRun(ctx, id, &result.Result{}), "fail": s.FailRun(ctx, id, "late"),
		} {
			if !errors.Is(err, ErrNotFound) {
				t.Errorf("%s of a cancelled run: %v, want ErrNotFound", call, err)
			}
		}
	})
}

func TestRunIsNotStoredIfItsOtherStepFails(t *testing.T) {
	onBoth(t, func(t *testing.T, at Location) {
		s, refused := open(t, at), errors.New("refused")
		_, err := s.CreateRun(t.Context(), addDataset(t, s), "run", spec.Spec{}, func(*sql.Tx, string) error { return refused })
		runs, listErr := s.OwnRuns(t.Context())
		if !errors.Is(err, refused) || listErr != nil || len(runs) != 0 {
			t.Errorf("got %v and runs %v, %v", err, runs, listErr)
		}
	})
}

func TestDeletingADatasetLeavesNothing(t *testing.T) {
	onBoth(t, func(t *testing.T, at Location) {
		s, ctx := open(t, at), t.Context()
		datasetID := addDataset(t, s)
		id, _ := addRun(t, s, datasetID, nil)
		check(t, s.StartRun(ctx, id))
		check(t, s.FinishRun(ctx, id, &result.Result{}))
		check(t, s.DeleteDataset(ctx, datasetID))
		for _, table := range []string{"datasets", "dataset_files", "runs", "run_results"} {
			var n int
			check(t, s.db.QueryRowContext(ctx, "SELECT count(*) FROM "+table).Scan(&n))
			if n != 0 {
				t.Errorf("%s has %d rows left", table, n)
			}
		}
	})
}

func TestConcurrentWritesAllSucceed(t *testing.T) {
	onBoth(t, func(t *testing.T, at Location) {
		s := open(t, at)
		datasetID := addDataset(t, s)
		var writers sync.WaitGroup
		for range 40 {
			writers.Go(func() {
				if _, err := s.CreateRun(t.Context(), datasetID, "run", spec.Spec{}, nil); err != nil {
					t.Error(err)
				}
			})
		}
		writers.Wait()
		if runs, err := s.RunsOf(t.Context(), datasetID); len(runs) != 40 {
			t.Errorf("stored %d of 40 runs: %v", len(runs), err)
		}
	})
}

func TestAwkwardTextIsNoError(t *testing.T) {
	onBoth(t, func(t *testing.T, at Location) {
		s, ctx := open(t, at), t.Context()
		const awkward = "a\x00b\xffc"
		_, datasetErr := s.Dataset(ctx, awkward)
		_, runErr := s.Run(ctx, awkward)
		for _, err := range []error{datasetErr, runErr, s.DeleteRun(ctx, awkward)} {
			if !errors.Is(err, ErrNotFound) {
				t.Errorf("got %v, want ErrNotFound", err)
			}
		}
		id, err := s.CreateDraft(ctx, awkward, dataset.Input{Maxima: []dataset.File{dataset.FromBytes(awkward, []byte(awkward))}}, &fault.Input{Message: awkward})
		check(t, err)
		entry, err := s.Dataset(ctx, id)
		check(t, err)
		in, err := s.Files(ctx, id)
		check(t, err)
		if file := contents(t, in.Maxima); !strings.HasSuffix(entry.Name, "c") || !strings.HasSuffix(entry.Problem.Message, "c") || file[1] != awkward {
			t.Errorf("got %+v with the file %q", entry, file)
		}
	})
}

func TestReadersDoNotWaitForAWriter(t *testing.T) {
	onBoth(t, func(t *testing.T, at Location) {
		s, ctx := open(t, at), t.Context()
		id := addDataset(t, s)
		check(t, s.transact(ctx, func(tx *sql.Tx) error {
			check(t, changed(tx.ExecContext(ctx, `UPDATE datasets SET name = 'uncommitted'`)))
			entry, err := s.Dataset(ctx, id)
			if entry.Name != "Höhe" {
				t.Errorf("read the name %q", entry.Name)
			}
			return err
		}))
	})
}

func TestSQLiteSyncsEveryCommit(t *testing.T) {
	var mode string
	var synchronous int
	db := open(t, Location{Dir: t.TempDir()}).DB()
	check(t, db.QueryRowContext(t.Context(), `SELECT * FROM pragma_journal_mode, pragma_synchronous`).Scan(&mode, &synchronous))
	if mode != "wal" || synchronous != 2 {
		t.Errorf("journal mode %s and synchronous %d, want wal and 2 (FULL)", mode, synchronous)
	}
}
