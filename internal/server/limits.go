package server

import (
	"errors"
	"fmt"

	"github.com/labstack/echo/v4"

	"spate/internal/analysis/spec"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/store"
)

// uploadFiles is the size of the largest upload without accounts, in files of the largest size.
const uploadFiles = 5

// uploadLimits returns the sizes in bytes of the largest file and the largest upload.
func (s *server) uploadLimits(c echo.Context) (file, all int64) {
	if viewer(c).SignedIn() {
		return min(s.maxFile, s.config.Limits.UploadBytes), s.config.Limits.UploadBytes
	}
	return s.maxFile, uploadFiles * s.maxFile
}

// storageLimits states an account's limits on files. Without accounts it is empty.
func (s *server) storageLimits(c echo.Context) (string, error) {
	if !viewer(c).SignedIn() {
		return "", nil
	}
	stored, err := s.store.Stored(c.Request().Context())
	return fmt.Sprintf("An upload may have %s in all. Your data sets take %s of the %s that you may store.",
		megabytes(s.config.Limits.UploadBytes), megabytes(stored), megabytes(s.config.Limits.StoredBytes)), err
}

// explainRoom turns [store.ErrNoRoom] into a refusal, and leaves any other error as it is.
func (s *server) explainRoom(err error) error {
	if errors.Is(err, store.ErrNoRoom) {
		return fault.Inputf("", "These files would take you beyond the %s that you may store. Delete data sets that you no longer need, or ask this server’s administrator for more room.",
			megabytes(s.config.Limits.StoredBytes))
	}
	return err
}

// megabytes rounds up, so that something never reads as nothing.
func megabytes(bytes int64) string { return phrase.Integer(int((bytes+1<<20-1)>>20)) + " MB" }

// runLimits states an account's limits on runs. Without accounts it is empty.
func (s *server) runLimits(c echo.Context) string {
	if !viewer(c).SignedIn() {
		return ""
	}
	return "You may have " + phrase.Count(s.config.Limits.ActiveRuns, "run") + " queued or running, each of up to " + phrase.Count(s.config.Limits.Simulations, "simulation") + "."
}

// withinLimits calls enqueue, unless the account may not have one more run with that spec.
func (s *server) withinLimits(c echo.Context, spec spec.Spec, enqueue func() error) error {
	if !viewer(c).SignedIn() {
		return enqueue()
	}
	limits := s.config.Limits
	if most := spec.MostSimulations(); most > limits.Simulations {
		return fault.Inputf("simulations", "This run could make %s in all, and this server allows %s. Ask for fewer under Simulations, or ask its administrator for a higher limit.",
			phrase.Count(most, "simulation"), phrase.Integer(limits.Simulations))
	}
	s.enqueuing.Lock()
	defer s.enqueuing.Unlock()
	runs, err := s.store.OwnRuns(c.Request().Context())
	if err != nil {
		return err
	}
	active := 0
	for _, run := range runs {
		if run.Status.Active() {
			active++
		}
	}
	if active >= limits.ActiveRuns {
		return fault.Inputf("", "You have %s queued or running, and this server allows %d. Wait for one to end, or cancel one.", phrase.Count(active, "run"), limits.ActiveRuns)
	}
	return enqueue()
}
