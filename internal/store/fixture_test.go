package store

import (
	"bytes"
	"context"
	"database/sql"
	"errors"
	"flag"
	"fmt"
	"hash/crc32"
	"io"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"spate/internal/analysis"
	"spate/internal/analysis/abcfit"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/report"
	"spate/internal/store/storetest/pgtest"
	"spate/sampledata"
)

// Each folder of testdata holds a database as one storage version wrote it, and an account of what
// was in it. Never change a released one. After adding a migration, write the next with
//
//	go test ./internal/store -run TestWriteFixture -write-fixture
var writeFixture = flag.Bool("write-fixture", false, "write the fixture of the current storage version")

const accountName = "contents.txt"

func fixtureDir(t *testing.T) string {
	files, err := migrations.ReadDir("migrations")
	check(t, err)
	return filepath.Join("testdata", fmt.Sprintf("v%d", len(files)))
}

// account reads everything in a store and describes it.
func account(t *testing.T, s *Store) string {
	var text strings.Builder
	ctx := t.Context()
	text.WriteString(work(ctx, t, s))
	accounts, err := s.Accounts(ctx)
	check(t, err)
	for _, a := range accounts {
		key, err := s.CookieKey(ctx)
		check(t, err)
		fmt.Fprintln(&text, "account", a.Name, a.Created.UTC(), a.PasswordHash, "cookie key", key)
		tokens, err := s.Tokens(ctx, a.ID)
		check(t, err)
		for _, token := range tokens {
			fmt.Fprintln(&text, "  token", token.ID, token.Created.UTC())
		}
		text.WriteString(work(WithOwner(ctx, Owner{ID: a.ID}), t, s))
	}
	return text.String()
}

// work describes the data sets and runs of the owner in ctx.
func work(ctx context.Context, t *testing.T, s *Store) string {
	var text strings.Builder
	datasets, err := s.Datasets(ctx)
	check(t, err)
	for _, entry := range datasets {
		d, err := s.Data(ctx, entry.ID)
		check(t, err)
		in, err := s.Files(ctx, entry.ID)
		check(t, err)
		fmt.Fprintln(&text, "data set", entry.Name, entry.Created.UTC(), entry.Stations, entry.FirstYear, entry.LastYear)
		fmt.Fprintln(&text, " ", d.Stations[0].ID, d.Stations[0].X, d.Stations[0].Y, d.Covariates[0].Name, d.Covariates[0].Values, d.Years[0], d.Values[0][:3], d.Notes)
		for _, content := range append(contents(t, in.Stations), contents(t, in.Maxima)...) {
			fmt.Fprintf(&text, "  %d bytes: %.20q\n", len(content), content)
		}
	}
	runs, err := s.OwnRuns(ctx)
	check(t, err)
	for _, run := range runs {
		_, err := spec.Parse(run.Settings)
		check(t, err)
		fmt.Fprintf(&text, "run %s %q %s\n", run.Status, run.Reason, run.Settings.Encode())
		if link, err := s.ShareLink(ctx, run.ID); !errors.Is(err, ErrNotFound) {
			check(t, err)
			fmt.Fprintln(&text, "  shared as", link)
		}
		rows, err := s.db.QueryContext(ctx, `SELECT key, input, output FROM batches WHERE run_id = $1 ORDER BY key`, run.ID)
		check(t, err)
		batches, err := collect(rows, func(rows *sql.Rows) (string, error) {
			var key string
			var input, output []byte
			err := rows.Scan(&key, &input, &output)
			return fmt.Sprintf("  batch %s: input %08x, output %08x\n", key, crc32.ChecksumIEEE(input), crc32.ChecksumIEEE(output)), err
		})
		check(t, err)
		text.WriteString(strings.Join(batches, ""))
		if run.Status != Done {
			continue
		}
		r, err := s.Result(ctx, run.ID)
		check(t, err)
		fmt.Fprintln(&text, " ", r.Spec.Dependence, r.Spec.Method, r.Spec.Loc, r.Spec.Periods, r.Version, r.InstructionSet, r.Simulations, len(r.Draws), len(r.Sites), len(r.Candidates), len(r.Warnings))
		fmt.Fprintf(&text, "  ess %.5g, log-likelihood %.7g, CLIC %.7g\n", r.ESS, r.PairwiseLogLik, r.CLIC)
		describe := func(name string, s result.Summary) {
			fmt.Fprintf(&text, "  %s: %.4g ± %.4g, %.4g < %.4g < %.4g\n", name, s.Mean, s.SD, s.Lower, s.Median, s.Upper)
		}
		for _, p := range r.Parameters {
			describe(fmt.Sprintf("%s (%.4g ± %.4g, prior %q at %d points)", p.Name, p.Estimate, p.StdErr, p.Prior, len(p.PriorCurve.X)), p.Posterior)
		}
		describe("100-year level", r.AtStation(0, result.Quantity{Kind: result.Level, Period: 100}))
		for _, export := range report.RunExports(r, report.DefaultView(r)) {
			if export.ContentType != "image/png" {
				check(t, export.Write(io.Discard))
			}
		}
	}
	return text.String()
}

func TestEveryStorageVersionHasAFixture(t *testing.T) {
	files, err := migrations.ReadDir("migrations")
	check(t, err)
	for version := 1; version <= len(files); version++ {
		if _, err := os.Stat(filepath.Join("testdata", fmt.Sprintf("v%d", version), FileName)); err != nil {
			t.Errorf("storage version %d has no fixture: %v", version, err)
		}
	}
}

// eachFixture runs test on a copy of each fixture, with the description of what it holds.
func eachFixture(t *testing.T, test func(t *testing.T, fixture Location, want string)) {
	fixtures, err := filepath.Glob("testdata/v*")
	check(t, err)
	for _, fixture := range fixtures {
		t.Run(filepath.Base(fixture), func(t *testing.T) {
			dir := t.TempDir()
			check(t, os.CopyFS(dir, os.DirFS(fixture)))
			want, err := os.ReadFile(filepath.Join(dir, accountName))
			check(t, err)
			test(t, Location{Dir: dir}, strings.ReplaceAll(string(want), "\r\n", "\n"))
		})
	}
}

// transplant makes at a copy of the fixture, at the fixture's own storage version.
func transplant(t *testing.T, fixture, at Location) {
	ctx := t.Context()
	source, err := fixture.connect(ctx, false)
	check(t, err)
	defer source.Close()
	target, err := at.connect(ctx, true)
	check(t, err)
	defer target.Close()
	version, err := source.storedVersion(ctx)
	check(t, err)
	check(t, target.migrateTo(ctx, version))
	tables, err := source.workTables(ctx)
	check(t, err)
	check(t, copyTables(ctx, tables, source, target))
}

func TestEveryStorageVersionOpensWhole(t *testing.T) {
	eachFixture(t, func(t *testing.T, fixture Location, want string) {
		opens := func(t *testing.T, at Location) {
			if got := account(t, open(t, at)); got != want {
				t.Errorf("got\n%s\nwant\n%s", got, want)
			}
		}
		// This goes first, since opening the fixture upgrades it.
		t.Run("postgres", func(t *testing.T) {
			at := Location{URL: pgtest.URL(t)}
			transplant(t, fixture, at)
			opens(t, at)
		})
		t.Run("sqlite", func(t *testing.T) { opens(t, fixture) })
	})
}

// interrupted is a ledger that stops its run, as a kill would, with one batch done and one waiting.
type interrupted struct {
	store     *Store
	runID     string
	performer *abcfit.Executor
}

var errInterrupted = errors.New("interrupted")

func (interrupted) Load(context.Context, string) ([]byte, error) { return nil, nil }

func (l interrupted) Save(ctx context.Context, key string, output []byte) error {
	return l.store.SetOutput(ctx, l.runID, Output{Key: key, Bytes: output})
}

func (l interrupted) Dispatch(ctx context.Context, batches []checkpoint.Batch, done func(int, []byte) error) error {
	output, err := l.performer.Do(ctx, batches[0].Input)
	if err := errors.Join(err, l.Save(ctx, batches[0].Key, output)); err != nil {
		return err
	}
	if len(batches) == 1 {
		return done(0, output)
	}
	return errors.Join(errInterrupted, l.store.AddBatches(ctx, l.runID, batches[1:2]))
}

func TestWriteFixture(t *testing.T) {
	if !*writeFixture {
		t.Skip("needs -write-fixture")
	}
	ctx, dir := t.Context(), fixtureDir(t)
	if _, err := os.Stat(dir); err == nil {
		t.Fatalf("%s exists already", dir)
	}
	s := open(t, Location{Dir: dir})

	// The first six stations of the simulated sample keep the file small.
	in := sampledata.Named("simulated-smith").Input
	lines := bytes.SplitAfter([]byte(contents(t, in.Stations)[1]), []byte("\n"))
	in.Stations = []dataset.File{dataset.FromBytes("stations.csv", bytes.Join(lines[:7], nil))}
	d, err := dataset.Read(in)
	check(t, err)
	datasetID, err := s.CreateDataset(ctx, "Six gauges", in, d)
	check(t, err)

	for _, settings := range []url.Values{
		{"dependence": {"schlather"}, "loc": {"x"}, "scale": {"1"}, "scale-link": {"log"}, "fix": {"smooth=1"}, "prior": {"range=uniform(1,300)"}, "ess": {"100"}},
		{"method": {"pairwise"}, "margins": {"at-site"}},
	} {
		id, spec := addRun(t, s, datasetID, settings)
		check(t, s.StartRun(ctx, id))
		result, err := analysis.Run(ctx, d, spec, analysis.Options{})
		check(t, err)
		check(t, s.FinishRun(ctx, id, result))
		check(t, s.Share(ctx, id))
	}
	failed, _ := addRun(t, s, datasetID, nil)
	check(t, s.FailRun(ctx, failed, "A reason."))
	addRun(t, s, datasetID, url.Values{"seed": {"2"}})
	halfDone, spec := addRun(t, s, datasetID, url.Values{"dependence": {"schlather"}, "seed": {"3"}})
	check(t, s.StartRun(ctx, halfDone))
	performer, err := abcfit.NewExecutor(d, spec)
	check(t, err)
	if _, err := analysis.Run(ctx, d, spec, analysis.Options{Checkpoints: interrupted{s, halfDone, performer}}); !errors.Is(err, errInterrupted) {
		t.Fatalf("the run was not interrupted: %v", err)
	}
	addAccount(t, s)
	check(t, os.WriteFile(filepath.Join(dir, accountName), []byte(account(t, s)), 0o644))
	check(t, s.Close())
	check(t, os.Remove(filepath.Join(dir, lockName)))
}
