package analysis

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"spate/internal/abc"
	"spate/internal/blob"
	"spate/internal/dataset"
	"spate/internal/kernel"
)

// recipe is what another process needs, beside the data and the spec, to build a run's engine.
type recipe struct {
	Family, Method      string
	Anchor, MarginsMode []float64
	// SiteFits has each station's coordinates under at-site margins.
	SiteFits [][]float64
	// Curvature is the likelihood's at the anchor, row after row, where each data set is to be fitted.
	// PulledFrom is then the maximum, if the priors pulled the anchor in from there.
	Curvature, PulledFrom []float64
}

// order is the input of a [Batch].
type order struct {
	Recipe recipe
	Draws  abc.Batch
}

func (o order) key() string {
	// Thousands of numbers are far quicker to hash than to print.
	var bits []byte
	for _, x := range o.Draws.Parameters {
		bits = append(bits, byte(len(x)))
		for _, v := range x {
			bits = binary.LittleEndian.AppendUint64(bits, math.Float64bits(v))
		}
	}
	return keyOf(o.Recipe, o.Draws.Round, o.Draws.First, sha256.Sum256(bits))
}

// delivery is the output of a [Batch]. A draw that has no model has an empty summary.
type delivery struct {
	Summaries      [][]float64
	InstructionSet string
}

// summaryCost returns about how many times the score of ABC-cs a method's summary costs, where that
// summary is a fit, and otherwise 1.
func summaryCost(method string) float64 {
	switch method {
	case ABCEstimate:
		return 20
	case ABCLikelihood:
		return 28
	}
	return 1
}

// batchSize returns how many draws make a [Batch]. It is worked out and not timed, since a resumed
// run must cut its batches as it did before.
func (e *engine) batchSize() int {
	const batchNanoseconds, perValue, perPairYear = 160e6, 30, 0.7
	values := e.model.margins.values
	years := float64(len(values[0]))
	cost := years * (perValue*float64(len(values)) + summaryCost(e.recipe.Method)*perPairYear*float64(len(e.model.likelihood.Pairs)))
	if e.recipe.Family != "smith" {
		cost *= 2
	}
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

// share is [engine.simulate] through a ledger.
func (e *engine) share(ctx context.Context, ledger Ledger, b abc.Batch) ([][]float64, error) {
	parts := e.cut(b)
	batches := make([]Batch, len(parts))
	for i, part := range parts {
		o := order{e.recipe, part}
		input, err := blob.Encode(&o)
		if err != nil {
			return nil, err
		}
		batches[i] = Batch{Key: o.key(), Input: input}
	}
	summaries := make([][]float64, len(b.Parameters))
	return summaries, ledger.Share(ctx, batches, func(i int, output []byte) error {
		d, err := blob.Decode[delivery](output)
		if err != nil {
			return fmt.Errorf("reading a stored batch: %w", err)
		}
		for k, summary := range d.Summaries {
			if len(summary) > 0 {
				summaries[parts[i].First-b.First+k] = summary
			}
		}
		e.progress.simulatedWith(d.InstructionSet, len(wanted(parts[i])))
		return nil
	})
}

// Performer does the batches of one run, on one core. It is not safe for concurrent use. It keeps
// its set-up from one batch to the next, so a worker should keep it too.
type Performer struct {
	plan   *plan
	engine *engine
}

// NewPerformer returns the performer for a run of spec on the data.
func NewPerformer(d *dataset.Dataset, spec Spec) (*Performer, error) {
	spec.Threads = 1
	p, err := newPlan(d, spec)
	return &Performer{plan: p}, err
}

// Do returns the output of the batch that has this input.
func (p *Performer) Do(ctx context.Context, input []byte) ([]byte, error) {
	o, err := blob.Decode[order](input)
	if err != nil {
		return nil, fmt.Errorf("reading a batch: %w", err)
	}
	if p.engine == nil || keyOf(p.engine.recipe) != keyOf(o.Recipe) {
		if p.engine, err = p.plan.engineOf(o.Recipe); err != nil {
			return nil, err
		}
	}
	summaries, err := p.engine.simulate(ctx, o.Draws)
	if err != nil {
		return nil, err
	}
	return blob.Encode(&delivery{summaries, kernel.Name()})
}

func (p *plan) engineOf(r recipe) (*engine, error) {
	k := slices.IndexFunc(p.candidates, func(d *dependence) bool { return d.family.Name == r.Family })
	if k < 0 {
		return nil, fmt.Errorf("a batch names the model %q, which its run cannot have", r.Family)
	}
	m := &model{dependence: p.candidates[k], margins: p.margins, marginsMode: r.MarginsMode}
	if p.sites != nil {
		p.siteFits, m.margins = r.SiteFits, fixedMargins(p.data.Maxima(), p.sites, r.SiteFits)
	}
	m.likelihood = p.likelihoodOf(m, p.pairs)
	return p.engineFor(m, r, &tracker{})
}
