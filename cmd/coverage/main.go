// Command coverage measures how often intervals hold the truth, on simulated networks of rain gauges and
// of rivers whose margins are rough. It makes the table of coverage in docs/regional.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net/url"
	"runtime"
	"sync"

	"spate/internal/parallel"
	"spate/internal/study"
)

func main() { study.Main("coverage", run) }

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	flags := flag.NewFlagSet("coverage", flag.ContinueOnError)
	flags.SetOutput(stderr)
	networks := flags.Int("networks", 120, "networks to simulate, rain and rivers in turn")
	first := flags.Int("first", 1000, "the number of the first network; those below 1000 were seen while the model was made")
	settings := flags.String("settings", "", `fields of the model form for every run, such as "margins=at-site&checks=none"`)
	if err := flags.Parse(args); err != nil {
		return err
	}
	if flags.NArg() > 0 || *networks < 1 || *first < 0 {
		return errors.New("give only flags, with one network or more, and a first that is not negative")
	}
	extra, err := url.ParseQuery(*settings)
	if err != nil {
		return fmt.Errorf("--settings: %w", err)
	}
	trials := make([]trial, *networks)
	var progress sync.Mutex
	if err := parallel.For(ctx, runtime.GOMAXPROCS(0), *networks, func(_, i int) (err error) {
		trials[i], err = try(ctx, *first+i, extra)
		progress.Lock()
		defer progress.Unlock()
		fmt.Fprintln(stderr, "Network", *first+i, trials[i].failed)
		return err
	}); err != nil {
		return err
	}
	_, err = fmt.Fprintf(stdout, "%s\n%s", coverageTable(trials), failureTable(trials))
	return err
}
