package server

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"testing"
	"time"

	"spate/internal/analysis"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/question"
	"spate/internal/report/artifact"
	"spate/internal/store"
)

// echoing returns a rig whose one question repeats its input once release is closed, and that question's path.
func echoing(t *testing.T, release chan struct{}) (rig, string) {
	r := newRig(t, func(ctx context.Context, d *dataset.Dataset, spec spec.Spec, o analysis.Options) (*result.Result, error) {
		result, err := analysis.Run(ctx, d, spec, o)
		if err == nil {
			result.Warnings = []string{"The run is in doubt."}
		}
		return result, err
	})
	r.server.runner.questions = []question.Question{{
		Name: "echo", Title: "What did I say?",
		Fields: []question.Field{
			{Name: "word", Label: "Word", Default: "hello"},
			{Name: "table", Label: "Table", Kind: question.File},
			{Name: "place", Label: "Places", Kind: question.Points},
		},
		Ask: func(ctx context.Context, _ *result.Result, in question.Input, progress func(float64)) (*question.Answer, error) {
			progress(0.4)
			select {
			case <-release:
			case <-ctx.Done():
				return nil, ctx.Err()
			}
			switch in.Get("word") {
			case "bad":
				return nil, fault.Inputf("word", "That word is bad.")
			case "panic":
				panic("a fault of ours")
			}
			return &question.Answer{Words: []string{"You said " + in.Get("word")}, Tables: []artifact.Table{{
				Name: "said", Title: "Said", Columns: []artifact.Column{{Name: "file", Label: "File"}},
				Rows: [][]artifact.Cell{{artifact.TextCell(string(in.Files["table"].Data))}},
			}}}, nil
		},
	}}
	run := r.post(r.sample()+"/runs", url.Values{"method": {"pairwise"}, "dependence": {"smith"}, "checks": {"none"}}).location()
	r.await(run, store.Done)
	return r, run + "/questions/echo"
}

func withoutQuery(address string) string {
	path, _, _ := strings.Cut(address, "?")
	return path
}

func TestQuestionKeepsItsEntriesAndFiles(t *testing.T) {
	release := make(chan struct{})
	close(release)
	r, path := echoing(t, release)
	r.server.runner.patience = time.Minute

	entries := r.postParts(path, map[string]string{"word": "bad", "place": "1,2"}, map[string]string{"table": "first"}).
		is(http.StatusUnprocessableEntity, "That word is bad.", "table.csv").entries()
	if entries.Get("word") != "bad" || entries.Get("place") != "1,2" {
		t.Errorf("the form holds %v", entries)
	}
	entries.Set("word", "")
	answer := r.post(path, entries).location()
	r.get(answer).is(http.StatusOK, "You said hello", "The run is in doubt.")
	r.get(withoutQuery(answer)+"/answer.txt").is(http.StatusOK, "Warning: The run is in doubt.")
	other := r.postParts(path, map[string]string{"place": "1,2"}, map[string]string{"table": "second"}).location()
	r.get(withoutQuery(other)+"/said.csv").is(http.StatusOK, "file\nsecond\n")
	r.get(withoutQuery(answer)+"/said.csv").is(http.StatusOK, "file\nfirst\n")

	clicked := r.get(r.post(path, url.Values{"place": {"1,2"}, "place-map-wide.x": {"300"}, "place-map-wide.y": {"200"}}).location()).entries()
	if lines := strings.Fields(clicked.Get("place")); len(lines) != 2 || lines[0] != "1,2" {
		t.Errorf("a click left the places %q", lines)
	}
	r.post(path, url.Values{"place-map-wide.x": {"0"}, "place-map-wide.y": {"0"}}).is(http.StatusUnprocessableEntity, "outside the map")
	r.post(path, url.Values{"word": {"panic"}}).is(http.StatusInternalServerError)
	r.get(path + "-unknown").is(http.StatusNotFound)

	for n := range keptAnswers {
		r.post(path, url.Values{"word": {fmt.Sprint(n)}}).location()
	}
	if got := r.get(answer).is(http.StatusNotFound, "Ask again").entries(); got.Get("place") != "1,2" {
		t.Errorf("the form of a forgotten answer holds %v", got)
	}
	r.post(path, entries).is(http.StatusUnprocessableEntity, "Choose it again")
}

func TestSlowAnswersShowProgressAndTakeTurns(t *testing.T) {
	release := make(chan struct{})
	r, path := echoing(t, release)
	r.server.runner.patience = 0
	ask := func(word string) string { return r.post(path, url.Values{"word": {word}}).location() }
	awaitWork := func(answer string) {
		for !strings.Contains(r.get(answer).is(http.StatusOK, `http-equiv="refresh"`).Body.String(), "40% done") {
			time.Sleep(5 * time.Millisecond)
		}
	}
	first, second := ask("one"), ask("bad")
	awaitWork(first)
	awaitWork(second)
	third := ask("three")
	r.get(third).is(http.StatusOK, "Waiting for other answers")

	r.get(r.post(withoutQuery(first)+"/cancel", nil).location()).is(http.StatusOK, "was cancelled")
	awaitWork(third)
	close(release)
	r.get(withoutQuery(third)+"/answer.txt").is(http.StatusOK, "You said three")
	r.get(withoutQuery(second) + "/answer.txt").is(http.StatusUnprocessableEntity)
	r.get(second).is(http.StatusUnprocessableEntity, "That word is bad.")
	r.get(withoutQuery(ask("one"))+"/answer.txt").is(http.StatusOK, "You said one")
}
