package analysis

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
	"spate/internal/fault"
	"spate/internal/newton"
	"spate/internal/parallel"
	"spate/internal/phrase"
)

// fittedSites has an entry for each station: its GEV, the coordinates of its estimate, and whether
// the prior had to steady that.
type fittedSites struct {
	Sites    []Site
	Fits     [][]float64
	Steadied []bool
}

// fitSites gives each station its own GEV, and returns margins that hold the stations at those fits.
func (p *plan) fitSites(ctx context.Context) ([]Site, *margins, error) {
	fitted, err := once(ctx, p.ledger, keyOf("sites"), func() (*fittedSites, error) { return p.fitEachSite(ctx) })
	if err != nil {
		return nil, nil, err
	}
	var names []string
	for s, station := range p.data.Stations {
		if fitted.Steadied[s] {
			names = append(names, station.ID)
		}
	}
	if len(names) > 0 && p.spec.Method == Pairwise {
		p.warnf("The likelihood has no regular maximum at %s, so the estimate there leans on the prior for the shape. ABC-cs gives those stations sounder intervals.", phrase.SomeOf("station", names))
	}
	p.siteFits = fitted.Fits
	return fitted.Sites, fixedMargins(p.data.Maxima(), p.sites, fitted.Fits), nil
}

func (p *plan) fitEachSite(ctx context.Context) (*fittedSites, error) {
	sites, fits := make([]Site, len(p.sites)), make([][]float64, len(p.sites))
	steadied := make([]bool, len(p.sites))
	err := parallel.For(ctx, p.spec.Threads, len(sites), func(_, s int) error {
		m := p.sites[s]
		mode, err := m.mode()
		if err != nil {
			return err
		}
		best, err := newton.Maximise(m.logLik, mode.X)
		if err != nil {
			return err
		}
		if !m.regularAt(best) {
			best, steadied[s] = mode, true
		}
		fits[s], sites[s].Estimate = best.X, m.theta(best.X)
		draws, err := p.drawSite(s, mode, best)
		for _, x := range draws {
			sites[s].Draws = append(sites[s].Draws, m.theta(x))
		}
		return err
	})
	return &fittedSites{sites, fits, steadied}, err
}

// drawSite draws from a station's exact posterior or, for the pairwise method, from the normal
// approximation around its best fit.
func (p *plan) drawSite(s int, mode, best newton.Maximum) ([][]float64, error) {
	m := p.sites[s]
	if m.Len() == 0 {
		return [][]float64{nil}, nil
	}
	n, rng := min(max(p.spec.ESS, 1000), 4000), abc.Stream(p.spec.Seed, stream.Site, s)
	if p.spec.Method == Pairwise {
		return normalDraws(best.X, inverse(best.Curvature), n, rng, m.Valid), nil
	}
	guess, err := abc.NewGaussian(mode.X, inverse(mode.Curvature))
	if err != nil {
		return nil, err
	}
	logPosterior := func(x []float64) float64 { return m.LogLik(m.values, x, nil) + m.logPrior(x) }
	// A prior with hard ends may exclude the mode, so look further and further for a start.
	for try := 1.0; math.IsInf(logPosterior(guess.Mean), -1); try++ {
		if try > 5000 {
			return nil, fault.Inputf("prior", "prior: station %s's values are impossible under these priors. Widen them.", p.data.Stations[s].ID)
		}
		if x := guess.Draw(rng, 1+try/500); !math.IsInf(logPosterior(x), -1) {
			guess.Mean = slices.Clone(x)
		}
	}
	return abc.Metropolis(logPosterior, guess, n, 4*m.Len(), rng), nil
}

// inverse returns the inverse of a positive definite matrix.
func inverse(a *mat.SymDense) *mat.SymDense {
	var b mat.Dense
	_ = b.Inverse(a) // The only error is a warning of ill conditioning, which shows as vast variances.
	return mat.NewSymDense(a.SymmetricDim(), b.RawMatrix().Data)
}
