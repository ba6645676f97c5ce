package regional

import (
	"context"
	"slices"
	"sync"

	"spate/internal/parallel"
)

const (
	// The warm-up has three stages of so many draws a chain. The proposals are refitted after each, and the
	// errors are simulated again, at the smoothed values, after the second.
	stageDraws, stages = 40, 3
	// The shares of the work, for [Options.Progress].
	simulationShare, samplingShare, predictionShare = 0.25, 0.65, 0.1
)

// Fit samples the posterior of a network's margins. Its errors are those of [Validate], that of
// [Options.Simulate], and that of ctx if it ends first.
func Fit(ctx context.Context, net Network, opts Options) (*Posterior, error) {
	if err := Validate(net, opts); err != nil {
		return nil, err
	}
	m := newModel(net, opts)
	replicates, err := m.simulate(ctx, m.link.dist(m.networkMean()).Shape)
	if err != nil {
		return nil, err
	}
	m.shared, err = m.sharedErrors(ctx, replicates)
	if err != nil {
		return nil, err
	}
	m.trend.fit(replicates)
	m.own = m.trend.summaries()
	m.setSurfaces()

	s := newSampler(m)
	if err := s.warmUp(ctx); err != nil {
		return nil, err
	}
	draws, err := s.run(ctx, m.opts.Draws/Chains)
	if err != nil {
		return nil, err
	}
	// The chains' matrices make way for those of the predictions.
	clear(s.chains[:])
	m.setLevels(draws, replicates)
	p := m.posterior(draws, s.errs)
	p.LeaveOneOut, err = m.leaveOneOut(ctx, s.likelihood, s.errs, draws)
	if err != nil {
		return nil, err
	}
	m.progress.add(1)
	return p, nil
}

// sampler runs the chains side by side.
type sampler struct {
	*model
	chains     [Chains]*gibbs
	proposals  [3]proposal
	errs       []samplingError
	likelihood *likelihood
}

func newSampler(m *model) *sampler {
	s := &sampler{model: m}
	for c := range s.chains {
		s.chains[c] = newGibbs(newRand(m.opts.Seed, chainStream, c), m.surfaces, m.distances)
	}
	for k, f := range m.surfaces {
		s.proposals[k] = firstProposal(f.free)
	}
	return s
}

func (s *sampler) warmUp(ctx context.Context) error {
	if err := s.simulateErrorsAt(ctx, s.firstGuesses()); err != nil {
		return err
	}
	var settled [][3]state
	for stage := range stages {
		draws, err := s.run(ctx, stageDraws)
		if err != nil {
			return err
		}
		for i, draw := range draws {
			if stage > 0 || i%stageDraws >= stageDraws/2 {
				settled = append(settled, draw)
			}
		}
		for k, f := range s.surfaces {
			var hypers []hyperparameters
			for _, draw := range settled {
				hypers = append(hypers, draw[k].hyper)
			}
			s.proposals[k] = fitProposal(f.free, hypers)
		}
		if stage == stages-2 {
			if err := s.simulateErrorsAt(ctx, meanTruth(draws)); err != nil {
				return err
			}
		}
	}
	return nil
}

// simulateErrorsAt gives the chains the likelihood that holds near some true values.
func (s *sampler) simulateErrorsAt(ctx context.Context, guesses []Summaries) error {
	var err error
	s.errs, err = s.samplingErrors(ctx, guesses)
	if err != nil {
		return err
	}
	s.likelihood, err = s.model.likelihood(ctx, s.errs)
	if err != nil {
		return err
	}
	return parallel.For(ctx, s.opts.Threads, Chains, func(_, c int) error { return s.chains[c].setLikelihood(ctx, s.likelihood) })
}

// sweepsPerDraw is higher for a small network, whose sweeps are cheap and whose posterior is further from normal.
func sweepsPerDraw(stations int) int { return max(1, min(2, 120/stations)) }

// run returns some draws from each chain, chain after chain.
func (s *sampler) run(ctx context.Context, each int) ([][3]state, error) {
	var draws [Chains][][3]state
	total := float64(s.opts.Draws + Chains*stages*stageDraws)
	err := parallel.For(ctx, s.opts.Threads, Chains, func(_, c int) error {
		for range each {
			for range sweepsPerDraw(len(s.lengths)) {
				if err := s.chains[c].sweep(ctx, s.proposals); err != nil {
					return err
				}
			}
			draws[c] = append(draws[c], s.chains[c].states())
			s.progress.add(samplingShare / total)
		}
		return nil
	})
	return slices.Concat(draws[:]...), err
}

func meanTruth(draws [][3]state) []Summaries {
	means := make([]Summaries, len(draws[0][Index].truth))
	for _, draw := range draws {
		for k := range draw {
			for s, x := range draw[k].truth {
				means[s][k] += x / float64(len(draws))
			}
		}
	}
	return means
}

// progress adds up the work that several goroutines have done.
type progress struct {
	mu     sync.Mutex
	done   float64
	report func(done float64)
}

func (p *progress) add(share float64) {
	if p.report == nil {
		return
	}
	p.mu.Lock()
	defer p.mu.Unlock()
	p.done = min(1, p.done+share)
	p.report(p.done)
}
