package abcfit

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/abc"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/dataset"
	"spate/internal/extremes/block"
	"spate/internal/extremes/extcoef"
	"spate/internal/extremes/maxstable"
	"spate/internal/fault"
	"spate/internal/kernel"
	"spate/internal/newton"
)

// By default, triplets fall into this many groups. Smith's model needs more, as direction matters to it.
const plainGroups, directionalGroups = 20, 48

// trainingSize data sets teach ABC-ec how the triplet coefficients bear on the parameters.
const trainingSize = 3072

// tripletSummary is the summary of ABC-ec: the mean extremal coefficient in each group of triplets,
// from the ranks, and then the margins' scores with the values taken as independent.
type tripletSummary struct {
	// triplets and reranker are nil where the dependence is not summarised.
	triplets *extcoef.Triplets
	reranker *block.Reranker
	margins  referenceMargins
	out      []kernel.Vec
}

// marginsSummary returns the margins' scores alone.
func marginsSummary(margins referenceMargins) *tripletSummary {
	return &tripletSummary{margins: margins, out: make([]kernel.Vec, len(margins.free))}
}

// tripletStatistic is the summary of ABC-ec.
func tripletStatistic(in statisticInput) (*summariser, error) {
	triplets, err := newTripletSummary(in.plan, in.model, in.pattern, in.margins, in.dependence, in.u)
	s := in.summariser(triplets)
	s.ranked = true
	return s, err
}

// newTripletSummary returns the summary for data whose observed values are u.
func newTripletSummary(p *plan.Plan, m *model.Model, pattern *block.Pattern, margins referenceMargins, dependence []float64, u [][]float64) (s *tripletSummary, err error) {
	s = marginsSummary(margins)
	if len(dependence) == 0 {
		return s, nil
	}
	groups := plainGroups
	_, directional := m.Dependence.Model(dependence).(maxstable.Directional)
	if directional {
		groups = directionalGroups
	}
	options := extcoef.Options{Groups: cmp.Or(p.Spec.Groups, groups), Directional: directional, MinYears: dataset.MinYears, Max: triplets(p.Spec, len(p.Data.Stations))}
	s.triplets, err = extcoef.NewTriplets(p.Data.Points(), pattern, options)
	switch {
	case errors.Is(err, extcoef.ErrNoPairs):
		return nil, fault.Inputf("method", "method: ABC-ec needs two stations that share at least five years, and none do. Use ABC-cs.")
	case err != nil:
		return nil, err
	case s.triplets.Groups() < p.Spec.Groups:
		return nil, fault.Inputf("groups", "groups: the triangles between these stations fill only %d of the %d groups, since too few differ in shape. Ask for fewer groups, or leave the setting out.", s.triplets.Groups(), p.Spec.Groups)
	case p.Spec.Groups > 0 && p.Spec.Groups < len(dependence):
		return nil, fault.Inputf("groups", "groups: %d group means cannot tell %d dependence parameters apart. Ask for at least %[2]d groups, or leave the setting out.", p.Spec.Groups, len(dependence))
	}
	noteTriplets(p, s.triplets)
	s.out = make([]kernel.Vec, s.triplets.Groups()+len(margins.free))
	s.reranker, err = block.NewReranker(pattern, extcoef.RankTable(u))
	return s, err
}

func (s *tripletSummary) clone() summary {
	c := &tripletSummary{margins: s.margins.clone(), out: kernel.NewVecs(len(s.out))}
	if s.triplets != nil {
		c.triplets, c.reranker = s.triplets.Clone(), s.reranker.Clone()
	}
	return c
}

func (s *tripletSummary) summarise(b *block.Block) {
	if s.margins.Margins != nil {
		s.margins.Independence(b, s.margins.scores)
		s.margins.collect(s.out[len(s.out)-len(s.margins.free):])
	}
	if s.triplets != nil {
		s.reranker.Rerank(b)
		s.triplets.Means(b, s.out)
	}
}

func (s *tripletSummary) lane(lane int) []float64 { return laneOf(s.out, lane) }

// useTriplets changes a problem's summaries to those of ABC-ec.
//
// In the papers' form the distance comes from the group means themselves, which then follow the
// other summaries. Their projection serves only the checks, the proposals and any adjustment.
func useTriplets(ctx context.Context, p *plan.Plan, q *abcProblem, _ newton.Maximum) (err error) {
	m := q.engine.model
	if q.engine, err = newEngine(p, m, spec.ABCCoefficient, q.engine.config.Anchor, q.engine.progress); err != nil {
		return err
	}
	groups := len(q.engine.observed) - m.Margins.Len()
	if groups == 0 {
		_, err = useSummaries(ctx, p, q, slices.Clone)
		return err
	}
	project, err := projection(ctx, p, q, groups)
	if err != nil {
		return err
	}
	if p.Spec.Summary != spec.GroupsSummary {
		_, err = useSummaries(ctx, p, q, project)
		return err
	}
	pilot, err := useSummaries(ctx, p, q, func(s []float64) []float64 { return append(project(s), s[:groups]...) })
	if err == nil {
		q.Distance = groupsDistance(q.Problem, pilot, len(m.Dependence.Free), groups)
	}
	return err
}

// projection returns the function that turns the group means into one summary for each dependence
// coordinate, by a regression on a training batch. The margins' scores take no part in it: if they
// did, a misfit in the dependence would drag the margins with it.
func projection(ctx context.Context, p *plan.Plan, q *abcProblem, groups int) (func([]float64) []float64, error) {
	e := q.engine
	training := abc.Proposals(q.approx, p.Spec.Seed, stream.Training, 0, min(trainingSize, p.Spec.Budget()/5))
	summaries, err := onSamplerScale(q.reparam, e.simulate)(ctx, training)
	if err != nil {
		return nil, err
	}
	var means, targets [][]float64
	for i, s := range summaries {
		if s != nil {
			dependence, _ := e.model.Split(training.Parameters[i])
			means, targets = append(means, s[:groups]), append(targets, dependence)
		}
	}
	if len(means) <= groups {
		return nil, abc.ErrNoDraws
	}
	regression := abc.Project(means, targets, e.observed[:groups])
	return func(s []float64) []float64 { return append(regression.Apply(s[:groups]), s[groups:]...) }, nil
}

// groupsDistance returns the distance of Erhardt and Smith, the sum of the absolute differences
// between the group means, which are the last summaries. It is scaled to count for as much as the
// dependence does in the metric, and the margins' whitened scores are added in quadrature.
func groupsDistance(problem abc.Problem, pilot [][]float64, dependence, groups int) func([]float64) float64 {
	first := len(problem.Observed) - groups
	centre, _ := abc.Moments(pilot, nil)
	var meanSquare float64
	for _, s := range pilot {
		meanSquare += math.Pow(floats.Distance(s[first:], centre[first:], 1), 2) / float64(len(pilot))
	}
	// The floor is the rounding of the means, which is all that varies under complete dependence.
	gain := dependenceWeight * float64(dependence) / max(meanSquare, 1e-14)
	return func(s []float64) float64 {
		apart := floats.Distance(s[first:], problem.Observed[first:], 1)
		sum := gain * apart * apart
		for k, z := range problem.Metric.Whiten(floats.SubTo(make([]float64, len(s)), s, problem.Observed)) {
			if problem.Metric.Summaries[k] >= dependence {
				sum += z * z
			}
		}
		return math.Sqrt(sum)
	}
}
