package store_test

import (
	"errors"
	"reflect"
	"testing"
	"time"

	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/store"
	"spate/internal/store/storetest"
)

func TestTheLifeOfABatch(t *testing.T) {
	storetest.Each(t, func(t *testing.T, open func() *store.Store) {
		s, ctx := open(), t.Context()
		expect := func(want, err error) {
			t.Helper()
			if !errors.Is(err, want) {
				t.Fatalf("got %v, want %v", err, want)
			}
		}
		rows := func(clause string) (n int) {
			expect(nil, s.DB().QueryRowContext(ctx, `SELECT count(*) FROM batches `+clause).Scan(&n))
			return n
		}
		datasetID, err := s.CreateDataset(ctx, "one gauge", dataset.Input{},
			&dataset.Dataset{Stations: []dataset.Station{{ID: "a"}}, Years: []int{2000}, Values: [][]float64{{1}}})
		expect(nil, err)
		id, err := s.CreateRun(ctx, datasetID, "run", spec.Spec{}, nil)
		expect(nil, err)
		expect(nil, s.StartRun(ctx, id))
		batches := []checkpoint.Batch{{Key: "a", Input: []byte{0, 255}}, {Key: "b", Input: []byte{2}}}
		expect(nil, s.AddBatches(ctx, id, batches))
		if input, err := s.BatchInput(ctx, id, "a"); err != nil || !reflect.DeepEqual(input, batches[0].Input) {
			t.Errorf("the input is %v, %v", input, err)
		}

		first := store.Output{Key: "a", Bytes: []byte{255, 0}, Took: time.Second}
		expect(nil, s.SetOutput(ctx, id, first))
		expect(nil, s.SetOutput(ctx, id, store.Output{Key: "a", Bytes: []byte("late")}))
		expect(nil, s.AddBatches(ctx, id, batches))
		_, err = s.BatchInput(ctx, id, "a")
		expect(store.ErrNotFound, err)

		expect(store.ErrNotFound, s.ResumeRun(ctx, id))
		expect(nil, s.CancelRun(ctx, id))
		_, err = s.BatchInput(ctx, id, "b")
		expect(store.ErrNotFound, err)
		expect(nil, s.ResumeRun(ctx, id))
		expect(nil, s.StartRun(ctx, id))
		expect(nil, s.FinishRun(ctx, id, &result.Result{}))
		expect(store.ErrNotFound, s.ResumeRun(ctx, id))
		if n := rows(`WHERE input IS NOT NULL`); n != 0 {
			t.Errorf("a finished run keeps %d inputs", n)
		}

		heir, err := s.CreateRun(ctx, datasetID, "longer", spec.Spec{}, store.InheritOutputs(ctx, id))
		expect(nil, err)
		expect(nil, s.DeleteRun(ctx, id))
		expect(nil, s.SetOutput(ctx, id, first))
		if got, err := s.Outputs(ctx, heir, []string{"a", "b"}); err != nil || !reflect.DeepEqual(got, []store.Output{first}) {
			t.Errorf("the heir has %v, %v; want only the first output", got, err)
		}
		expect(nil, s.DeleteRun(ctx, heir))
		if n := rows(""); n != 0 {
			t.Errorf("%d batches outlive their runs", n)
		}
	})
}
