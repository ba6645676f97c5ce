package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/kernel"
)

// drawCase is one row of the table of draws.
type drawCase struct {
	label, settings string
	// peerSteps names the steps of peers.R that add up to the same draw.
	peerSteps []string
	// gain is how many times as fast as the peer a draw should be.
	gain float64
}

var drawCases = []drawCase{
	{"Smith, ABC-cs", "dependence=smith", []string{"smith-simulate", "smith-likelihood"}, 60},
	{"Schlather, ABC-cs", "dependence=schlather", []string{"schlather-simulate", "schlather-likelihood"}, 35},
	{"Smith, ABC-ec", "dependence=smith&method=abc-ec", []string{"smith-simulate", "triplets"}, 2500},
}

// window is the stretch of a run's simulations that is timed.
type window struct{ simulations, from, to int }

var (
	// A run starts with a pilot at the estimate: a tenth of its simulations, or 512 at most. These
	// windows lie in the batch after it, whose parameters are the sampler's proposals.
	longWindow, shortWindow = window{20_000, 512, 3500}, window{2000, 200, 480}
	// pilotWindow lies in the pilot, so it suits draws that are too slow to wait for.
	pilotWindow = window{2000, 0, 200}
)

// instructionSet is one column of the table of draws.
type instructionSet struct {
	name, label string
	window      window
	repeats     int
}

var instructionSets = []instructionSet{
	{"avx512", "AVX-512", longWindow, 3},
	{"avx2", "AVX2", longWindow, 2},
	{"go", "Plain Go", shortWindow, 1},
}

// drawSeconds returns the wall time of a draw on one thread, in a real run that it stops after the window.
func drawSeconds(ctx context.Context, d *dataset.Dataset, settings string, w window) (float64, error) {
	running, stop := context.WithCancel(ctx)
	defer stop()
	var start time.Time
	var first int
	var seconds float64
	_, err := analyse(running, d, fmt.Sprintf("%s&threads=1&simulations=%d", settings, w.simulations), func(p checkpoint.Progress) {
		switch {
		case p.Simulations <= w.from || seconds > 0:
		case first == 0:
			start, first = time.Now(), p.Simulations
		case p.Simulations >= w.to:
			seconds = time.Since(start).Seconds() / float64(p.Simulations-first)
			stop()
		}
	})
	if seconds == 0 {
		return 0, errors.Join(fmt.Errorf("%s stopped before %d simulations", settings, w.to), err)
	}
	return seconds, nil
}

// draws fills the table of draws, and judges the fastest instruction set that the processor has.
func (b *bench) draws(ctx context.Context) error {
	p, err := b.timePeers()
	if err != nil {
		return err
	}
	var columns [][]float64
	for _, set := range instructionSets {
		seconds, err := b.timeDraws(ctx, set)
		if err != nil {
			return err
		}
		columns = append(columns, seconds)
	}
	b.drawTimes = columns
	best := slices.IndexFunc(columns, func(seconds []float64) bool { return seconds != nil })
	for i, c := range drawCases {
		steps, err := p.seconds(c.peerSteps)
		if err != nil {
			return err
		}
		own := columns[best][i]
		b.add(faster("One draw, Swiss, "+c.label+", "+instructionSets[best].label, milliseconds(own), floats.Sum(steps)/own, c.gain))
	}
	return nil
}

// timeDraws returns the seconds that a draw takes in each of drawCases, or nil if the processor
// lacks the set. Kernels are chosen at start-up, so each set needs a process of its own.
func (b *bench) timeDraws(ctx context.Context, set instructionSet) ([]float64, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	cmd := command(ctx, self, "--data", b.data)
	// With one processor, the garbage collector's time counts too.
	cmd.Env = append(os.Environ(), workerVariable+"=1", "SPATE_KERNEL="+set.name, "GOMAXPROCS=1")
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("timing draws with %s: %w", set.label, err)
	}
	var seconds []float64
	err = json.Unmarshal(out, &seconds)
	return seconds, err
}

// drawWorker is the process that timeDraws starts.
func (b *bench) drawWorker(ctx context.Context, out io.Writer) error {
	d, err := b.read(swiss)
	if err != nil {
		return err
	}
	var seconds []float64
	for _, set := range instructionSets {
		if set.name != kernel.Name() || set.name != os.Getenv("SPATE_KERNEL") {
			continue
		}
		for _, c := range drawCases {
			best := math.Inf(1)
			for range set.repeats {
				t, err := drawSeconds(ctx, d, c.settings, set.window)
				if err != nil {
					return err
				}
				best = min(best, t)
			}
			seconds = append(seconds, best)
		}
	}
	return json.NewEncoder(out).Encode(seconds)
}

// families times the draws of the models that have no peer among drawCases.
func (b *bench) families(ctx context.Context) error {
	d, err := b.read(swiss)
	if err != nil {
		return err
	}
	for _, family := range []string{"extremal-t", "brown-resnick"} {
		seconds, err := drawSeconds(ctx, d, "dependence="+family, shortWindow)
		if err != nil {
			return err
		}
		b.add(target{measure: "One draw, Swiss, " + labelOf(family) + ", ABC-cs", measured: milliseconds(seconds)})
	}
	return nil
}

func labelOf(family string) string { return spec.FieldNamed("dependence").LabelOf(family) }
