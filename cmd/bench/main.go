// Bench times Spate against its targets, beside the R packages SpatialExtremes and ABCExtremes, and
// prints Markdown tables.
//
//	go run ./cmd/bench --data FOLDER [--only REGEXP]
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"

	"spate/internal/analysis/result"
)

const (
	swiss, usHeat, ontario   = "swiss-rain", "us-heat", "ontario-snow"
	stationsFile, maximaFile = "stations.csv", "maxima.csv"

	// workerVariable is set in the environment of a process that is to run drawWorker.
	workerVariable = "SPATE_BENCH_WORKER"
)

// section is a part of the benchmark that can be run alone.
type section struct {
	name    string
	measure func(*bench, context.Context) error
}

var sections = []section{
	{"draws", (*bench).draws},
	{"pairwise", (*bench).pairwise},
	{"fit", (*bench).swissFits},
	{"threads", (*bench).threads},
	{"years", (*bench).years},
	{"stations", (*bench).stations},
	{"memory", (*bench).memory},
	{"gaps", (*bench).gaps},
	{"checks", (*bench).checks},
	{"families", (*bench).families},
	{"width", (*bench).width},
	{"national", (*bench).national},
	{"estimate", (*bench).estimate},
}

// bench is one run of the benchmark. It keeps what several sections need.
type bench struct {
	findings
	data, scratch string
	timePeers     func() (peers, error)
	webapp        func() (string, error)
	runs          map[string]timedRun
}

// timedRun is an analysis, with its wall time and the part of it that the checks took.
type timedRun struct {
	*result.Result
	wall, checking time.Duration
}

func main() {
	log.SetFlags(0)
	data := flag.String("data", "", "The folder that holds "+swiss+", "+usHeat+" and "+ontario+".")
	only := flag.String("only", "", "A regular expression for the sections to run, of "+sectionNames()+". By default all.")
	flag.Parse()
	if err := run(*data, *only); err != nil {
		log.Fatal("Error: ", err)
	}
}

func sectionNames() string {
	var names []string
	for _, s := range sections {
		names = append(names, s.name)
	}
	return strings.Join(names, ", ")
}

func sectionsMatching(only string) ([]section, error) {
	pattern, err := regexp.Compile(only)
	if err != nil {
		return nil, fmt.Errorf("--only: %w", err)
	}
	chosen := slices.DeleteFunc(slices.Clone(sections), func(s section) bool { return !pattern.MatchString(s.name) })
	if len(chosen) == 0 {
		return nil, fmt.Errorf("--only: %q matches none of %s", only, sectionNames())
	}
	return chosen, nil
}

func run(data, only string) (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if _, err := os.Stat(filepath.Join(data, swiss, maximaFile)); err != nil {
		return fmt.Errorf("give --data the folder that holds %s: %w", swiss, err)
	}
	b := &bench{data: data, runs: map[string]timedRun{}}
	if os.Getenv(workerVariable) != "" {
		return b.drawWorker(ctx, os.Stdout)
	}
	chosen, err := sectionsMatching(only)
	if err != nil {
		return err
	}
	if b.scratch, err = os.MkdirTemp("", "spate-bench-"); err != nil {
		return err
	}
	b.timePeers = sync.OnceValues(func() (_ peers, err error) {
		b.peers, err = timePeers(ctx, filepath.Join(data, swiss), b.scratch)
		b.askedPeers = true
		return b.peers, err
	})
	b.webapp = sync.OnceValues(func() (string, error) { return buildWebapp(ctx, b.scratch) })
	b.load = loadAverage()
	// A section that fails costs none of the others' figures.
	for _, s := range chosen {
		start := time.Now()
		if failure := s.measure(b, ctx); failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", s.name, failure))
		}
		log.Printf("%s took %.0f s", s.name, time.Since(start).Seconds())
		if ctx.Err() != nil {
			break
		}
	}
	return errors.Join(err, b.write(os.Stdout), os.RemoveAll(b.scratch))
}

// command prepares a process whose complaints reach the user.
func command(ctx context.Context, name string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, name, args...)
	cmd.Stderr = os.Stderr
	return cmd
}
