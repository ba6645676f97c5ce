package checkpoint

import (
	"slices"
	"strings"
	"sync"
	"time"

	"spate/internal/kernel"
)

// Progress is the state of a run under way.
type Progress struct {
	// Stage says in a few words what is being done.
	Stage string
	// Fraction is the share of the work that is done, from 0 to 1. It never falls.
	Fraction float64
	// Remaining is an estimate of the time left, or 0 while there is none.
	Remaining time.Duration
	// Simulations counts the data sets simulated so far.
	Simulations int
}

// Simulation takes the part of the progress bar between these two fractions.
const SimulationFrom, SimulationTo = 0.08, 0.94

// Tracker turns the events of a run into [Progress].
type Tracker struct {
	Report func(Progress)

	mu          sync.Mutex
	state       Progress
	Simulations int
	expected    int
	kernels     []string
	// Simulating is the time spent in finished batches, and started is when the first began.
	Simulating time.Duration
	started    time.Time
}

func (t *Tracker) Begin(stage string, fraction float64) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.state.Stage, t.state.Remaining = stage, 0
	t.send(fraction)
}

// Expect sets how many simulations the whole run is likely to take.
func (t *Tracker) Expect(simulations int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.expected = simulations
}

// Time starts to time a batch of simulations. The function that it returns adds the time to the total.
func (t *Tracker) Time() (stop func()) {
	start := time.Now()
	if t.started.IsZero() {
		t.started = start
	}
	return func() { t.Simulating += time.Since(start) }
}

// InstructionSet names the kernels that the run has used, joined by + if its workers differ.
func (t *Tracker) InstructionSet() string {
	names := append(slices.Clone(t.kernels), kernel.Name())
	slices.Sort(names)
	return strings.Join(slices.Compact(names), "+")
}

// SimulatedWith counts n more simulations, made with the kernels of that name.
func (t *Tracker) SimulatedWith(kernels string, n int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if !slices.Contains(t.kernels, kernels) {
		t.kernels = append(t.kernels, kernels)
	}
	t.Simulations += n
	done := float64(t.Simulations) / float64(max(t.expected, t.Simulations))
	t.state.Simulations = t.Simulations
	t.state.Remaining = time.Duration(float64(time.Since(t.started)) * (1 - done) / done)
	t.send(SimulationFrom + done*(SimulationTo-SimulationFrom))
}

func (t *Tracker) send(fraction float64) {
	t.state.Fraction = max(t.state.Fraction, fraction)
	if t.Report != nil {
		t.Report(t.state)
	}
}

// Stepped counts one more of the steps that chains have taken since they began, and reports progress.
func (t *Tracker) Stepped(began time.Time, steps *int, expected int) {
	t.mu.Lock()
	defer t.mu.Unlock()
	*steps++
	done := float64(*steps) / float64(max(expected, *steps))
	t.state.Remaining = time.Duration(float64(time.Since(began)) * (1 - done) / done)
	t.send(SimulationFrom + done*(SimulationTo-SimulationFrom))
}
