package sitefit

import (
	"context"
	"math"
	"slices"

	"spate/internal/abc"
	"spate/internal/analysis/checkpoint"
	"spate/internal/analysis/model"
	"spate/internal/analysis/result"
	"spate/internal/analysis/stream"
	"spate/internal/extremes/surface"
	"spate/internal/fault"
	"spate/internal/newton"
	"spate/internal/parallel"
	"spate/internal/phrase"
)

// fittedSites has an entry for each station: its GEV, the coordinates of its estimate, and whether
// the prior had to steady that.
type fittedSites struct {
	Sites    []result.Site
	Fits     [][]float64
	Steadied []bool
}

// fitSites gives each station its own GEV, and returns margins that hold the stations at those fits.
func (f *siteFitter) fitSites(ctx context.Context) ([]result.Site, *model.Margins, error) {
	p := f.plan
	fitted, err := checkpoint.Once(ctx, p.Checkpoints, checkpoint.Key("sites"), func() (*fittedSites, error) { return f.fitEachSite(ctx) })
	if err != nil {
		return nil, nil, err
	}
	var names []string
	for s, station := range p.Data.Stations {
		if fitted.Steadied[s] {
			names = append(names, station.ID)
		}
	}
	if len(names) > 0 && p.Spec.MethodInfo().PointEstimate {
		p.Warnf("The likelihood has no regular maximum at %s, so the estimate there leans on the prior for the shape. ABC-cs gives those stations sounder intervals.", phrase.SomeOf("station", names))
	}
	p.HeldAt = fitted.Fits
	return fitted.Sites, f.Restore(fitted.Fits), nil
}

func (f *siteFitter) fitEachSite(ctx context.Context) (*fittedSites, error) {
	p := f.plan
	sites, fits := make([]result.Site, len(f.sites)), make([][]float64, len(f.sites))
	steadied := make([]bool, len(f.sites))
	err := parallel.For(ctx, p.Spec.Threads, len(sites), func(_, s int) error {
		m := f.sites[s]
		mode, err := m.Mode()
		if err != nil {
			return err
		}
		best, err := newton.Maximise(m.IndependenceLogLik, mode.X)
		if err != nil {
			return err
		}
		if !m.RegularAt(best) {
			best, steadied[s] = mode, true
		}
		fits[s], sites[s].Estimate = best.X, m.Theta(best.X)
		draws, err := f.drawSite(s, mode, best)
		for _, x := range draws {
			sites[s].Draws = append(sites[s].Draws, m.Theta(x))
		}
		return err
	})
	return &fittedSites{sites, fits, steadied}, err
}

// drawSite draws from a station's exact posterior or, for the pairwise method, from the normal
// approximation around its best fit.
func (f *siteFitter) drawSite(s int, mode, best newton.Maximum) ([][]float64, error) {
	p, m := f.plan, f.sites[s]
	if m.Len() == 0 {
		return [][]float64{nil}, nil
	}
	n, rng := min(max(p.Spec.ESS, 1000), 4000), abc.Stream(p.Spec.Seed, stream.Site, s)
	if p.Spec.MethodInfo().PointEstimate {
		return model.NormalDraws(best.X, model.Inverse(best.NegHessian), n, rng, m.Valid), nil
	}
	approx, err := abc.NewGaussian(mode.X, model.Inverse(mode.NegHessian))
	if err != nil {
		return nil, err
	}
	logPosterior := func(x []float64) float64 { return m.LogLik(m.Values, x, nil) + m.LogPrior(x) }
	// A prior with hard ends may exclude the mode, so look further and further for a start.
	for try := 1.0; math.IsInf(logPosterior(approx.Mean), -1); try++ {
		if try > 5000 {
			return nil, fault.Inputf("prior", "prior: station %s's values are impossible under these priors. Widen them.", p.Data.Stations[s].ID)
		}
		if x := approx.Draw(rng, 1+try/500); !math.IsInf(logPosterior(x), -1) {
			approx.Mean = slices.Clone(x)
		}
	}
	return abc.Metropolis(logPosterior, approx, n, 4*m.Len(), rng), nil
}

// fixedMargins returns margins without coefficients, which hold each station at its own fit.
func fixedMargins(values [][]float64, sites []*model.Margins, fits [][]float64) *model.Margins {
	m := &model.Margins{Margins: surface.Margins{Years: sites[0].Years}, Values: values}
	for k := range m.Designs {
		d := &m.Designs[k]
		d.ByYear = sites[0].Designs[k].ByYear
		for s, site := range sites {
			for row := range site.Designs[k].Rows {
				d.Rows = append(d.Rows, nil)
				d.Offset = append(d.Offset, site.Designs[k].Value(row, site.Split(fits[s])[k]))
			}
		}
	}
	return m
}
