package analysis

import (
	"cmp"
	"context"

	"spate/internal/abc"
	"spate/internal/extremes/block"
	"spate/internal/extremes/simulate"
	"spate/internal/fault"
	"spate/internal/kernel"
	"spate/internal/parallel"
	"spate/internal/seq"
)

// engine simulates data sets from a model and summarises them, on all cores.
type engine struct {
	model    *model
	spec     Spec
	pattern  *block.Pattern
	observed []float64
	progress *tracker
	recipe   recipe
	// ledger is nil where the engine does all its work itself.
	ledger Ledger
	// leader, if not nil, is the engine whose ledger this one uses in place of its own.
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
// anchor. ABC-cp and ABC-il get the scores from which their fits start: see [plan.useEstimates].
func (p *plan) newEngine(m *model, method string, anchor []float64, progress *tracker) (*engine, error) {
	return p.engineFor(m, recipe{Family: m.dependence.family.Name, Method: method, Anchor: anchor, MarginsMode: m.marginsMode, SiteFits: p.siteFits}, progress)
}

func (p *plan) engineFor(m *model, r recipe, progress *tracker) (*engine, error) {
	e := &engine{
		model: m, spec: p.spec, pattern: block.PatternOf(p.data.Values), progress: progress,
		recipe: r, ledger: p.ledger, workers: make([]*worker, parallel.Workers(p.spec.Threads)),
	}
	dependence, reference := m.split(r.Anchor)
	var form block.Form
	var err error
	if e.newSimulator, form, err = simulate.For(m.dependence.model(dependence), p.data.Points(), e.pattern); err != nil {
		return nil, err
	}
	if r.Method == ABCCoefficient {
		reference = m.marginsMode
	}
	margins, err := newReferenceMargins(e.pattern, &m.margins.Margins, reference)
	if err != nil {
		return nil, err
	}
	u := m.margins.gumbelScale(reference)
	s := &summariser{margins: margins.Margins, ranked: p.sites != nil}
	switch {
	case r.Method == ABCCoefficient:
		s.summary, err = p.newTripletSummary(m, e.pattern, margins, dependence, u)
		s.ranked = true
	case r.Method == ABCRobust:
		if s, err = p.robustSummariser(m, e.pattern, form, r.Anchor); err == nil {
			s.margins = margins.Margins
		}
	case len(r.Curvature) > 0:
		s.summary, err = p.newRefitSummary(m, r, e.pattern, form, margins, u)
	case r.Method == cheapMethod && len(reference) > 0:
		s.summary = marginsSummary(margins)
	case r.Method == cheapMethod:
		s.summary, err = p.newScoreSummary(p.likelihoodOf(m, seq.Thin(p.pairs, cheapPairs*len(u))), e.pattern, form, margins, dependence, u)
	default:
		s.summary, err = p.newScoreSummary(m.likelihood, e.pattern, form, margins, dependence, u)
	}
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
	defer e.progress.time()()
	draws := wanted(b)
	if ledger := cmp.Or(e.leader, e).ledger; ledger != nil && len(draws) > 0 {
		return e.share(ctx, ledger, b)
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
		e.progress.simulatedWith(kernel.Name(), len(lanes))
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
		dependence, coefficients := e.model.split(b.Parameters[i])
		model := e.model.dependence.model(dependence)
		if model == nil || !e.model.margins.Valid(coefficients) {
			continue
		}
		w.rng.Seed(e.spec.Seed, uint64(b.Round), uint64(b.First+i))
		drawn[lane] = w.simulate(&w.rng, model, w.block, lane) == nil
		if w.margins != nil {
			c := withOffsets(&e.model.margins.Margins, coefficients)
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
