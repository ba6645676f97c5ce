package templates

import (
	"fmt"
	"strings"
	"time"

	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/store"
)

// ProgressPage is the page of a run that has no result: not yet, or not ever.
type ProgressPage struct {
	Run store.Run
	// Problem says why the run was not resumed.
	Problem *fault.Input
	// Settings are the run's main choices.
	Settings []Fact
}

func (p ProgressPage) stage() string {
	switch {
	case p.Run.Status == store.Queued:
		return "Waiting for a turn"
	case p.Run.Progress.Stage == "":
		return "Starting"
	}
	return p.Run.Progress.Stage
}

func (p ProgressPage) detail() string {
	progress := p.Run.Progress
	parts := []string{fmt.Sprintf("%d%% done", int(100*progress.Fraction))}
	if progress.Remaining > 0 {
		parts = append(parts, "about "+Duration(progress.Remaining)+" left")
	}
	if progress.Simulations > 0 {
		parts = append(parts, phrase.Count(progress.Simulations, "simulation")+" so far")
	}
	return strings.Join(parts, " · ")
}

// Duration writes a length of time in the largest unit that keeps it telling.
func Duration(d time.Duration) string {
	switch {
	case d < 100*time.Second:
		return phrase.Count(max(1, int(d.Round(time.Second).Seconds())), "second")
	case d < 100*time.Minute:
		return phrase.Count(int(d.Round(time.Minute).Minutes()), "minute")
	}
	return phrase.Count(int(d.Round(time.Hour).Hours()), "hour")
}
