package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
	"spate/internal/dataset"
	"spate/internal/extremes/pairwise"
	"spate/internal/fault"
	"spate/internal/newton"
	"spate/internal/parallel"
	"spate/internal/phrase"
)

// maxPairYears bounds the work of one pairwise likelihood in [Suggest].
const maxPairYears = 200_000

// SuggestFields names the [Fields] that bear on [Suggest].
var SuggestFields = []string{"correlation", "margins", "exclude-stations", "exclude-years", "hold-out", "hold-out-random", "seed", "threads"}

// Ranking is the candidate models for some data.
type Ranking struct {
	// Rows are in order of CLIC, except that fits which did not converge come last.
	Rows []Suggestion
	// Screened counts the response surfaces that were tried.
	Screened int
	// Notes are sentences on the data that were used, and on the limits of the ranking.
	Notes []string
}

// Suggestion is one candidate, fitted by pairwise likelihood.
type Suggestion struct {
	// Spec has the candidate's dependence, formulas and links, and no priors or fixed values.
	Spec                 Spec
	Parameters           int
	PairwiseLogLik, CLIC float64
	// Delta is the CLIC less that of the first row, and DeltaErr its standard error from year to year.
	Delta, DeltaErr float64
	Converged       bool
	// Doubt says why the CLIC is not to be relied on, or is empty.
	Doubt string

	yearly []float64
}

// Suggest ranks models by CLIC. It fits every dependence family on the response surfaces that
// screen best, and the best family on a few others. Of spec it heeds only the [SuggestFields].
func Suggest(ctx context.Context, d *dataset.Dataset, spec Spec) (*Ranking, error) {
	p, err := barePlan(d, spec)
	if err != nil {
		return nil, err
	}
	ranking := &Ranking{Notes: slices.Concat(p.data.Notes[len(d.Notes):], p.warnings)}
	if spec.Margins == LatentMargins {
		ranking.Notes = append(ranking.Notes, "This ranking is of response surfaces alone. Latent margins add their fields to the row that you choose, and then need fewer terms.")
	}
	// Terms must have a value at every station that a run would fit or predict.
	all := cmp.Or(p.whole, p.data)
	if most := int(math.Sqrt(2 * maxPairYears / float64(len(p.data.Years)))); len(p.data.Stations) > most {
		ranking.Notes = append(ranking.Notes, fmt.Sprintf("To be quick, this ranking uses the %d longest records of the %d, so a run on them all will have another CLIC.", most, len(p.data.Stations)))
		if p, err = p.longestRecords(most); err != nil {
			return nil, err
		}
	}
	shortList := []Spec{p.spec}
	if p.sites == nil {
		if shortList, ranking.Screened, err = shortListSurfaces(ctx, p.data, all, p.spec); err != nil {
			return nil, err
		}
	}
	rows, models, err := p.fitSuggestions(ctx, shortList[:1], p.candidates, nil)
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, fault.Inputf("", "No model could be fitted to these data. Check them for values in the wrong unit.")
	}
	best := models[slices.IndexFunc(rows, func(s Suggestion) bool { return bySuggestion(s, slices.MinFunc(rows, bySuggestion)) == 0 })]
	start, _ := best.split(best.fit.X)
	more, _, err := p.fitSuggestions(ctx, shortList[1:], []*dependence{best.dependence}, start)
	if err != nil {
		return nil, err
	}
	ranking.Rows = append(rows, more...)
	slices.SortStableFunc(ranking.Rows, bySuggestion)
	first := ranking.Rows[0]
	for i := range ranking.Rows {
		s := &ranking.Rows[i]
		differences := floats.SubTo(make([]float64, len(s.yearly)), s.yearly, first.yearly)
		s.Delta, s.DeltaErr = s.CLIC-first.CLIC, 2*stat.StdDev(differences, nil)*math.Sqrt(float64(len(differences)))
		s.Spec = spec.withModel(s.Spec)
	}
	if years := len(p.data.Years); years < 3*first.Parameters {
		ranking.Notes = append(ranking.Notes, fmt.Sprintf("With %d years for %d parameters, CLIC tends to favour too many terms. Among close rows, prefer the simpler.", years, first.Parameters))
	}
	return ranking, nil
}

func bySuggestion(a, b Suggestion) int {
	switch {
	case a.Converged == b.Converged:
		return cmp.Compare(a.CLIC, b.CLIC)
	case a.Converged:
		return -1
	}
	return 1
}

// withModel returns s with the model of another spec. Priors and fixed values go with the old model.
func (s Spec) withModel(m Spec) Spec {
	s.Dependence, s.Loc, s.Scale, s.Shape, s.LocLink, s.ScaleLink = m.Dependence, m.Loc, m.Scale, m.Shape, m.LocLink, m.ScaleLink
	s.Priors, s.Fixes = nil, nil
	return s
}

// barePlan plans every dependence family, under its default priors, on constant surfaces.
func barePlan(d *dataset.Dataset, spec Spec) (*plan, error) {
	// Latent fields have no CLIC, so their surfaces and the dependence are chosen without them.
	if spec.Margins == LatentMargins {
		values := spec.Values()
		for _, name := range []string{"margins", "method", "sampler", "latent-shape"} {
			values.Del(name)
		}
		var err error
		if spec, err = ParseSpec(values); err != nil {
			return nil, err
		}
	}
	p, err := newPlan(d, spec.withModel(Spec{Dependence: Auto, Loc: "1", Scale: "1", Shape: "1", LocLink: "identity", ScaleLink: "identity"}))
	if err == nil && len(p.data.Stations) == 1 {
		return nil, fault.Inputf("", "One station leaves no dependence model and no surfaces to choose among. Run it as it is, for a frequency analysis.")
	}
	return p, err
}

// longestRecords returns the plan for the n stations that have most values. The seed breaks ties.
func (p *plan) longestRecords(n int) (*plan, error) {
	lengths := make([]int, len(p.data.Stations))
	for s, series := range p.data.Values {
		lengths[s] = len(dataset.WithoutGaps(series))
	}
	order := abc.Stream(p.spec.Seed, stream.Subset, 0).Perm(len(lengths))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(lengths[b], lengths[a]) })
	spec := p.spec
	spec.ExcludeStations, spec.ExcludeYears, spec.HoldOut, spec.HoldOutRandom = nil, "", nil, 0
	return newPlan(p.data.WithoutStations(order[n:]), spec)
}

// fitSuggestions fits each family on each spec's surfaces, from the dependence coordinates given, if any.
func (p *plan) fitSuggestions(ctx context.Context, specs []Spec, families []*dependence, from []float64) (rows []Suggestion, models []*model, err error) {
	for _, spec := range specs {
		var m *margins
		if p.sites != nil {
			_, m, err = p.fitSites(ctx)
		} else {
			m, err = surfacesOf(p.data, spec)
		}
		if err != nil {
			return nil, nil, err
		}
		mode, err := m.mode()
		if err != nil {
			return nil, nil, err
		}
		for _, d := range families {
			starts := d.starts()
			if from != nil {
				starts = append(starts, from)
			}
			for i := range starts {
				starts[i] = slices.Concat(starts[i], mode.X)
			}
			fitted := &model{dependence: d, margins: m, likelihood: &pairwise.Likelihood{
				Values: m.values, Pairs: p.pairs, Margins: &m.Margins, Model: d.model, Dependence: len(d.free), Threads: p.spec.Threads,
			}}
			if fitted.fit, err = fitted.likelihood.Maximise(ctx, starts); errors.Is(err, newton.ErrStart) {
				continue
			} else if err != nil {
				return nil, nil, err
			}
			row, err := fitted.suggestion(ctx, spec)
			if err != nil {
				return nil, nil, err
			}
			if !math.IsNaN(row.CLIC) && !math.IsInf(row.CLIC, 0) {
				rows, models = append(rows, row), append(models, fitted)
			}
		}
	}
	return rows, models, nil
}

func (m *model) suggestion(ctx context.Context, spec Spec) (Suggestion, error) {
	spec.Dependence = m.dependence.family.Name
	s := Suggestion{Spec: spec, Parameters: len(m.fit.X), PairwiseLogLik: m.fit.Value, CLIC: m.fit.CLIC, Converged: m.fit.Converged}
	d, _ := m.split(m.fit.X)
	if !s.Converged {
		s.Doubt = "The fit did not converge, so its CLIC is not to be trusted."
	} else if edges := m.dependence.atEdge(d); len(edges) > 0 {
		s.Doubt = "The fit is at the edge of what is possible for " + phrase.AllOf("parameter", edges) + ", so its CLIC is rough."
	}
	// A year's log-likelihood is that of the data with gaps in all the other years.
	s.yearly = make([]float64, m.margins.Years)
	return s, parallel.For(ctx, m.likelihood.Threads, len(s.yearly), func(_, t int) (err error) {
		one := *m.likelihood
		one.Threads, one.Values = 1, make([][]float64, len(one.Values))
		for station, series := range m.likelihood.Values {
			one.Values[station] = slices.Repeat([]float64{math.NaN()}, len(series))
			one.Values[station][t] = series[t]
		}
		s.yearly[t], _, err = one.Yearly(ctx, m.fit.X)
		return err
	})
}
