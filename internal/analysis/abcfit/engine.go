package abcfit

import (
	"cmp"
	"context"

	"spate/internal/abc"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/extremes/block"
	"spate/internal/extremes/simulate"
	"spate/internal/fault"
	"spate/internal/kernel"
	"spate/internal/parallel"
)

// engine simulates data sets from a model and summarises them, on all cores.
type engine struct {
	model    *model.Model
	spec     spec.Spec
	pattern  *block.Pattern
	observed []float64
	progress *checkpoint.Tracker
	config   engineConfig
	// checkpoints is nil where the engine does all its work itself.
	checkpoints checkpoint.Store
	// leader, if not nil, is the engine whose store this one uses in place of its own.
	leader *engine

	summariser   *summariser
	newSimulator func() simulate.Simulator
	workers      []*worker
}

// worker is the scratch memory of one goroutine.
type worker struct {
	*summariser
	simulate simulate.Simulator
	block    *block.Block
	rng      kernel.Rand
}

// newEngine returns the engine of a method's summaries, whose scores are taken at the coordinates
// anchor. ABC-cp and ABC-il get the scores from which their fits start: see [useEstimates].
func newEngine(p *plan.Plan, m *model.Model, method string, anchor []float64, progress *checkpoint.Tracker) (*engine, error) {
	return engineFor(p, m, engineConfig{Family: m.Dependence.Family.Name, Method: method, Anchor: anchor, MarginsMode: m.MarginsMode, HeldAt: p.HeldAt}, progress)
}

func engineFor(p *plan.Plan, m *model.Model, r engineConfig, progress *checkpoint.Tracker) (*engine, error) {
	e := &engine{
		model: m, spec: p.Spec, pattern: block.PatternOf(p.Data.Values), progress: progress,
		config: r, checkpoints: p.Checkpoints, workers: make([]*worker, parallel.Workers(p.Spec.Threads)),
	}
	dependence, reference := m.Split(r.Anchor)
	var form block.Form
	var err error
	if e.newSimulator, form, err = simulate.For(m.Dependence.Model(dependence), p.Data.Points(), e.pattern); err != nil {
		return nil, err
	}
	method := methodNamed(r.Method)
	if method.atMode {
		reference = m.MarginsMode
	}
	margins, err := newReferenceMargins(e.pattern, &m.Margins.Margins, reference)
	if err != nil {
		return nil, err
	}
	u := m.Margins.GumbelScale(reference)
	statistic := method.statistic
	if statistic == nil {
		statistic = scoreStatistic
	}
	s, err := statistic(statisticInput{p, m, r, e.pattern, form, dependence, margins, u})
	if err != nil {
		return nil, err
	}
	if e.summariser, e.observed = s, s.observed(e.pattern, u); e.observed == nil {
		return nil, fault.Inputf("", "The data's own summaries overflow under this model. Check the data for values in the wrong unit, or simplify the surfaces.")
	}
	return e, nil
}

// simulate is an [abc.Simulator] on the model's coordinates.
func (e *engine) simulate(ctx context.Context, b abc.Batch) ([][]float64, error) {
	defer e.progress.Time()()
	draws := wanted(b)
	if store := cmp.Or(e.leader, e).checkpoints; store != nil && len(draws) > 0 {
		return e.share(ctx, store, b)
	}
	summaries := make([][]float64, len(b.Parameters))
	return summaries, parallel.For(ctx, e.spec.Threads, kernel.VecsFor(len(draws)), func(id, i int) error {
		if e.workers[id] == nil {
			e.workers[id] = &worker{summariser: e.summariser.clone(), simulate: e.newSimulator(), block: block.New(e.pattern)}
		}
		lanes := draws[i*kernel.Lanes : min((i+1)*kernel.Lanes, len(draws))]
		for lane, summary := range e.simulateBlock(e.workers[id], b, lanes) {
			summaries[lanes[lane]] = summary
		}
		e.progress.SimulatedWith(kernel.Name(), len(lanes))
		return nil
	})
}

// wanted returns the places in a batch of the draws that have parameters.
func wanted(b abc.Batch) []int {
	draws := make([]int, 0, len(b.Parameters))
	for i, x := range b.Parameters {
		if len(x) > 0 {
			draws = append(draws, i)
		}
	}
	return draws
}

// simulateBlock returns the summaries of the draws at some places in a batch, one for each lane.
func (e *engine) simulateBlock(w *worker, b abc.Batch, draws []int) [][]float64 {
	var drawn [kernel.Lanes]bool
	for lane, i := range draws {
		dependence, coefficients := e.model.Split(b.Parameters[i])
		model := e.model.Dependence.Model(dependence)
		if model == nil || !e.model.Margins.Valid(coefficients) {
			continue
		}
		w.rng.Seed(e.spec.Seed, uint64(b.Round), uint64(b.First+i))
		drawn[lane] = w.simulate(&w.rng, model, w.block, lane) == nil
		if w.margins != nil {
			c := withOffsets(&e.model.Margins.Margins, coefficients)
			w.margins.SetLane(lane, c[0], c[1], c[2])
		}
	}
	if w.margins != nil {
		w.margins.Transform(w.block)
	} else if !w.ranked {
		clampBlock(w.block)
	}
	if s, ok := w.summary.(selective); ok {
		s.only(drawn)
	}
	w.summarise(w.block)
	summaries := make([][]float64, len(draws))
	for lane := range summaries {
		if drawn[lane] {
			summaries[lane] = w.lane(lane)
		}
	}
	return summaries
}

// clampBlock brings values within the kernels' bounds, where no change of margins has done so.
func clampBlock(b *block.Block) {
	values := kernel.Floats(b.Cells)
	for i, u := range values {
		values[i] = max(block.MinU, min(block.MaxU, u))
	}
}
