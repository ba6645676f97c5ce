package jobs

import (
	"context"
	"crypto/rand"
	"fmt"
	"os"
	"strconv"
	"testing"
	"time"

	"spate/internal/analysis"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
)

// BenchmarkBatchOnPostgres measures what one batch costs the database. The workers have one core
// each, and sleep where they would simulate, so that a few real cores can stand for many.
//
// It needs Linux, and a PostgreSQL on this machine that does nothing else and has loaded
// pg_stat_statements.
func BenchmarkBatchOnPostgres(b *testing.B) {
	// These are like the batches of a Smith run on the Swiss network. Both are stored compressed.
	const size, length = 28_000, 160 * time.Millisecond
	for _, workers := range []int{2, 8, 32} {
		b.Run(fmt.Sprint("workers=", workers), func(b *testing.B) {
			r, join := cluster(b)
			r.exec(`CREATE EXTENSION pg_stat_statements`)
			for range workers {
				join(quiet, WithCores(1), performing(func(ctx context.Context, input []byte) ([]byte, error) {
					sleep(ctx, length)
					return input, nil
				}))
			}
			q := r.start(func(ctx context.Context, _ *dataset.Dataset, spec spec.Spec, o analysis.Options) (*result.Result, error) {
				batches := make([]checkpoint.Batch, spec.Seed)
				for i := range batches {
					batches[i] = checkpoint.Batch{Key: rand.Text(), Input: make([]byte, size)}
					rand.Read(batches[i].Input)
				}
				return &result.Result{}, o.Checkpoints.Dispatch(ctx, batches, func(int, []byte) error { return nil })
			}, WithCores(0))
			run := func(batches int) {
				id := r.submit(q, batches)
				// It looks as often as a page of progress does.
				r.until("the run", func() bool {
					time.Sleep(500 * time.Millisecond)
					run, err := r.store.Run(b.Context(), id)
					check(b, err)
					return ended(run)
				})
				r.result(id)
			}
			run(10 * workers)
			before, batches := r.spent(), 0
			for b.Loop() {
				run(50 * workers)
				batches += 50 * workers
			}
			for unit, total := range r.spent() {
				b.ReportMetric((total-before[unit])/float64(batches), unit+"/batch")
			}
			b.ReportMetric(float64(batches)/b.Elapsed().Seconds(), "batches/s")
			b.ReportMetric(float64(r.count(`SELECT count(*) FROM pg_stat_activity WHERE backend_type = 'client backend'`)), "connections")
		})
	}
}

// spent returns PostgreSQL's running totals, by their units.
func (r rig) spent() map[string]float64 {
	totals := map[string]float64{
		"statements": float64(r.count(`SELECT sum(calls)::bigint FROM pg_stat_statements`)),
		"WAL-kB":     float64(r.count(`SELECT (pg_current_wal_lsn() - '0/0')::bigint`)) / 1000,
	}
	rows, err := r.store.DB().QueryContext(r.Context(), `SELECT pid FROM pg_stat_activity`)
	check(r, err)
	defer rows.Close()
	for rows.Next() {
		var pid int
		check(r, rows.Scan(&pid))
		stat, err := os.ReadFile("/proc/" + strconv.Itoa(pid) + "/schedstat")
		check(r, err)
		var nanoseconds float64
		_, err = fmt.Sscan(string(stat), &nanoseconds)
		check(r, err)
		totals["db-cpu-ms"] += nanoseconds / 1e6
	}
	check(r, rows.Err())
	return totals
}
