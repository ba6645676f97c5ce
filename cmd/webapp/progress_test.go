package main

import (
	"strings"
	"testing"
	"time"

	"spate/internal/analysis/checkpoint"
)

func TestProgressRewritesATerminalLine(t *testing.T) {
	var out strings.Builder
	line := &progressLine{w: &out, terminal: true}
	line.show(checkpoint.Progress{Stage: "Go", Fraction: 0.5, Remaining: 3200 * time.Millisecond})
	line.show(checkpoint.Progress{Stage: "Go", Fraction: 0.501, Remaining: 3100 * time.Millisecond})
	line.show(checkpoint.Progress{Stage: "End", Fraction: 1})
	line.clear()
	if want := "\r 50%  Go, about 3s left" + "\r100%  End              " + "\r         \r"; out.String() != want {
		t.Errorf("got %q, want %q", out.String(), want)
	}
}

func TestProgressIsSparseInALog(t *testing.T) {
	var out strings.Builder
	line := newProgressLine(&out)
	for i := range 1001 {
		line.show(checkpoint.Progress{Stage: "Simulating", Fraction: float64(i) / 1000})
	}
	line.clear()
	if got := out.String(); strings.Count(got, "\n") != 11 || strings.Contains(got, "\r") {
		t.Errorf("want a plain line at the start and at each tenth, got %q", got)
	}
}
