package abcfit

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"spate/internal/abc"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/blob"
	"spate/internal/dataset"
	"spate/internal/kernel"
)

// engineConfig is what another process needs, beside the data and the spec, to build a run's engine.
type engineConfig struct {
	Family, Method      string
	Anchor, MarginsMode []float64
	// HeldAt is the plan's, where the dependence is fitted on ranks.
	HeldAt [][]float64
	// NegHessian is the likelihood's at the anchor, row after row, where each data set is to be fitted.
	// PulledFrom is then the maximum, if the priors pulled the anchor in from there.
	NegHessian, PulledFrom []float64
}

// batchRequest is the input of a [checkpoint.Batch].
type batchRequest struct {
	Config engineConfig
	Draws  abc.Batch
}

func (o batchRequest) key() string {
	// Thousands of numbers are far quicker to hash than to print.
	var bits []byte
	for _, x := range o.Draws.Parameters {
		bits = append(bits, byte(len(x)))
		for _, v := range x {
			bits = binary.LittleEndian.AppendUint64(bits, math.Float64bits(v))
		}
	}
	return checkpoint.Key(o.Config, o.Draws.Round, o.Draws.First, sha256.Sum256(bits))
}

// batchResult is the output of a [checkpoint.Batch]. A draw that has no model has an empty summary.
type batchResult struct {
	Summaries      [][]float64
	InstructionSet string
}

// batchSize returns how many draws make a [checkpoint.Batch]. It is worked out and not timed, since a resumed
// run must cut its batches as it did before.
func (e *engine) batchSize() int {
	const batchNanoseconds, perValue, perPairYear = 160e6, 30, 0.7
	values := e.model.Margins.Values
	years := float64(len(values[0]))
	cost := years * (perValue*float64(len(values)) + max(1, methodNamed(e.config.Method).summaryCost)*perPairYear*float64(len(e.model.Likelihood.Pairs)))
	cost *= e.model.Dependence.Family.Cost()
	return max(kernel.Lanes, min(8192, int(batchNanoseconds/cost)))
}

// cut splits draws into an even number of batches of like size, so that two cores end together.
func (e *engine) cut(b abc.Batch) []abc.Batch {
	draws := wanted(b)
	n := len(draws)
	count := 2 * (1 + (n-1)/(2*e.batchSize()))
	var parts []abc.Batch
	for part := range slices.Chunk(draws, kernel.Lanes*kernel.VecsFor(1+(n-1)/count)) {
		parts = append(parts, abc.Batch{Round: b.Round, First: b.First + part[0], Parameters: b.Parameters[part[0] : part[len(part)-1]+1]})
	}
	return parts
}

// share is [engine.simulate] through a store.
func (e *engine) share(ctx context.Context, store checkpoint.Store, b abc.Batch) ([][]float64, error) {
	parts := e.cut(b)
	batches := make([]checkpoint.Batch, len(parts))
	for i, part := range parts {
		o := batchRequest{e.config, part}
		input, err := blob.Encode(&o)
		if err != nil {
			return nil, err
		}
		batches[i] = checkpoint.Batch{Key: o.key(), Input: input}
	}
	summaries := make([][]float64, len(b.Parameters))
	return summaries, store.Dispatch(ctx, batches, func(i int, output []byte) error {
		d, err := blob.Decode[batchResult](output)
		if err != nil {
			return fmt.Errorf("reading a stored batch: %w", err)
		}
		for k, summary := range d.Summaries {
			if len(summary) > 0 {
				summaries[parts[i].First-b.First+k] = summary
			}
		}
		e.progress.SimulatedWith(d.InstructionSet, len(wanted(parts[i])))
		return nil
	})
}

// Executor does the batches of one run, on one core. It is not safe for concurrent use. It keeps
// its set-up from one batch to the next, so a worker should keep it too.
type Executor struct {
	plan   *plan.Plan
	engine *engine
}

// NewExecutor returns the executor for a run of spec on the data.
func NewExecutor(d *dataset.Dataset, spec spec.Spec) (*Executor, error) {
	spec.Threads = 1
	p, err := plan.New(d, spec)
	return &Executor{plan: p}, err
}

// Do returns the output of the batch that has this input.
func (p *Executor) Do(ctx context.Context, input []byte) ([]byte, error) {
	o, err := blob.Decode[batchRequest](input)
	if err != nil {
		return nil, fmt.Errorf("reading a batch: %w", err)
	}
	if p.engine == nil || checkpoint.Key(p.engine.config) != checkpoint.Key(o.Config) {
		if p.engine, err = engineOf(p.plan, o.Config); err != nil {
			return nil, err
		}
	}
	summaries, err := p.engine.simulate(ctx, o.Draws)
	if err != nil {
		return nil, err
	}
	return blob.Encode(&batchResult{summaries, kernel.Name()})
}

func engineOf(p *plan.Plan, r engineConfig) (*engine, error) {
	k := slices.IndexFunc(p.Candidates, func(d *model.Dependence) bool { return d.Family.Name == r.Family })
	if k < 0 {
		return nil, fmt.Errorf("a batch names the model %q, which its run cannot have", r.Family)
	}
	m := &model.Model{Dependence: p.Candidates[k], Margins: p.Margins, MarginsMode: r.MarginsMode}
	if ranks, ok := p.Fitter.(plan.RankFitter); ok {
		p.HeldAt = r.HeldAt
		m.Margins = ranks.Restore(r.HeldAt)
	}
	m.Likelihood = p.LikelihoodOf(m, p.Pairs)
	return engineFor(p, m, r, &checkpoint.Tracker{})
}
