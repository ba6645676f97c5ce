package plan

import (
	"context"
	"math"
	"time"

	"spate/internal/analysis/model"
	"spate/internal/extremes/pairwise"
	"spate/internal/seq"
)

const (
	// timedPairs bounds the pairs over which a likelihood is timed.
	timedPairs = 600
	// timingBudget ends the repeats of a step that has been timed twice.
	timingBudget = 100 * time.Millisecond
)

// Work is the processor time that drawing a posterior is likely to take.
type Work struct {
	Seconds float64
	// Field and Summary are the seconds to simulate one data set and to summarise it, where those were timed.
	Field, Summary float64
}

// Costed is what can forecast its own work, for a model of whose fit only the coordinates are set.
// A [MarginFitter] that is one takes the place of the method in a forecast.
type Costed interface {
	Cost(ctx context.Context, p *Plan, m *model.Model) (Work, error)
}

// LikelihoodSeconds returns the time of one likelihood with its gradient.
func (p *Plan) LikelihoodSeconds(ctx context.Context, m *model.Model) (seconds float64, err error) {
	some := seq.Thin(p.Pairs, timedPairs)
	value := func(pairs []pairwise.Pair) float64 {
		l := p.LikelihoodOf(m, pairs)
		return Fastest(3, func() {
			if _, _, failure := l.Yearly(ctx, m.Fit.X); failure != nil {
				err = failure
			}
		})
	}
	fixed := value(some[:1])
	if p.Spec.Independent() {
		return fixed, err
	}
	seconds = fixed + max(0, value(some)-fixed)*float64(len(p.Pairs))/float64(len(some))
	return seconds, err
}

// Fastest returns the least seconds that step takes in up to so many tries, which leaves out the
// delays from cold caches and from other work on the machine.
func Fastest(tries int, step func()) float64 {
	least, begun := math.Inf(1), time.Now()
	for try := 0; try < tries && (try < 2 || time.Since(begun) < timingBudget); try++ {
		start := time.Now()
		step()
		least = min(least, time.Since(start).Seconds())
	}
	return least
}
