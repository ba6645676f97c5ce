// Package choose ranks response surfaces and dependence models for a data set.
package choose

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
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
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

// SuggestFields names the [spec.Fields] that bear on [Suggest].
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
	Spec                 spec.Spec
	Parameters           int
	PairwiseLogLik, CLIC float64
	// Delta is the CLIC less that of the first row, and DeltaErr its standard error from year to year.
	Delta, DeltaErr float64
	Converged       bool
	// Doubt says why the CLIC is not to be relied on, or is empty.
	Doubt string
	// Yearly holds each year's part of the log-likelihood.
	Yearly []float64
}

// Suggest ranks models by CLIC. It fits every dependence family on the response surfaces that
// screen best, and the best family on a few others. Of spec it heeds only the [SuggestFields].
func Suggest(ctx context.Context, d *dataset.Dataset, asked spec.Spec) (*Ranking, error) {
	p, err := barePlan(d, asked)
	if err != nil {
		return nil, err
	}
	ranking := &Ranking{Notes: slices.Concat(p.Data.Notes[len(d.Notes):], p.Warnings)}
	if kind := asked.MarginInfo(); !kind.PairwiseFit {
		ranking.Notes = append(ranking.Notes, "This ranking is of response surfaces alone. "+phrase.Capital(kind.Noun)+" add their fields to the row that you choose, and then need fewer terms.")
	}
	// Terms must have a value at every station that a run would fit or predict.
	all := cmp.Or(p.Whole, p.Data)
	if most := int(math.Sqrt(2 * maxPairYears / float64(len(p.Data.Years)))); len(p.Data.Stations) > most {
		ranking.Notes = append(ranking.Notes, fmt.Sprintf("To be quick, this ranking uses the %d longest records of the %d, so a run on them all will have another CLIC.", most, len(p.Data.Stations)))
		if p, err = longestRecords(p, most); err != nil {
			return nil, err
		}
	}
	shortList := []spec.Spec{p.Spec}
	if !p.Ranked() {
		if shortList, ranking.Screened, err = shortListSurfaces(ctx, p.Data, all, p.Spec); err != nil {
			return nil, err
		}
	}
	rows, models, err := fitSuggestions(ctx, p, shortList[:1], p.Candidates, nil)
	if err != nil {
		return nil, err
	}
	if len(rows) == 0 {
		return nil, fault.Inputf("", "No model could be fitted to these data. Check them for values in the wrong unit.")
	}
	best := models[slices.IndexFunc(rows, func(s Suggestion) bool { return bySuggestion(s, slices.MinFunc(rows, bySuggestion)) == 0 })]
	start, _ := best.Split(best.Fit.X)
	more, _, err := fitSuggestions(ctx, p, shortList[1:], []*model.Dependence{best.Dependence}, start)
	if err != nil {
		return nil, err
	}
	ranking.Rows = append(rows, more...)
	slices.SortStableFunc(ranking.Rows, bySuggestion)
	first := ranking.Rows[0]
	for i := range ranking.Rows {
		s := &ranking.Rows[i]
		differences := floats.SubTo(make([]float64, len(s.Yearly)), s.Yearly, first.Yearly)
		s.Delta, s.DeltaErr = s.CLIC-first.CLIC, 2*stat.StdDev(differences, nil)*math.Sqrt(float64(len(differences)))
		s.Spec = withModel(asked, s.Spec)
	}
	if years := len(p.Data.Years); years < 3*first.Parameters {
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
func withModel(s spec.Spec, m spec.Spec) spec.Spec {
	s.Dependence, s.Loc, s.Scale, s.Shape, s.LocLink, s.ScaleLink = m.Dependence, m.Loc, m.Scale, m.Shape, m.LocLink, m.ScaleLink
	s.Priors, s.Fixes = nil, nil
	return s
}

// barePlan plans every dependence family, under its default priors, on constant surfaces.
func barePlan(d *dataset.Dataset, s spec.Spec) (*plan.Plan, error) {
	// Margins that have no CLIC leave their surfaces and the dependence to be chosen without their fields.
	if !s.MarginInfo().PairwiseFit {
		var err error
		s, err = spec.Parse(s.WithMargins(spec.Spec{Margins: spec.SurfaceMargins}.MarginInfo()))
		if err != nil {
			return nil, err
		}
	}
	p, err := plan.New(d, withModel(s, spec.Spec{Dependence: spec.Auto, Loc: "1", Scale: "1", Shape: "1", LocLink: "identity", ScaleLink: "identity"}))
	if err == nil && len(p.Data.Stations) == 1 {
		return nil, fault.Inputf("", "One station leaves no dependence model and no surfaces to choose among. Run it as it is, for a frequency analysis.")
	}
	return p, err
}

// longestRecords returns the plan for the n stations that have most values. The seed breaks ties.
func longestRecords(p *plan.Plan, n int) (*plan.Plan, error) {
	lengths := make([]int, len(p.Data.Stations))
	for s, series := range p.Data.Values {
		lengths[s] = len(dataset.WithoutGaps(series))
	}
	order := abc.Stream(p.Spec.Seed, stream.Subset, 0).Perm(len(lengths))
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(lengths[b], lengths[a]) })
	spec := p.Spec
	spec.ExcludeStations, spec.ExcludeYears, spec.HoldOut, spec.HoldOutRandom = nil, "", nil, 0
	return plan.New(p.Data.WithoutStations(order[n:]), spec)
}

// fitSuggestions fits each family on each spec's surfaces, from the dependence coordinates given, if any.
func fitSuggestions(ctx context.Context, p *plan.Plan, specs []spec.Spec, families []*model.Dependence, from []float64) (rows []Suggestion, models []*model.Model, err error) {
	for _, spec := range specs {
		var m *model.Margins
		if ranks, ok := p.Fitter.(plan.RankFitter); ok {
			m, err = ranks.Hold(ctx)
		} else {
			m, err = surfacesOf(p.Data, spec)
		}
		if err != nil {
			return nil, nil, err
		}
		mode, err := m.Mode()
		if err != nil {
			return nil, nil, err
		}
		for _, d := range families {
			starts := d.Starts()
			if from != nil {
				starts = append(starts, from)
			}
			for i := range starts {
				starts[i] = slices.Concat(starts[i], mode.X)
			}
			fitted := &model.Model{Dependence: d, Margins: m, Likelihood: &pairwise.Likelihood{
				Values: m.Values, Pairs: p.Pairs, Margins: &m.Margins, Model: d.Model, Dependence: len(d.Free), Threads: p.Spec.Threads,
			}}
			if fitted.Fit, err = fitted.Likelihood.Maximise(ctx, starts); errors.Is(err, newton.ErrStart) {
				continue
			} else if err != nil {
				return nil, nil, err
			}
			row, err := suggestion(ctx, fitted, spec)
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

func suggestion(ctx context.Context, m *model.Model, spec spec.Spec) (Suggestion, error) {
	spec.Dependence = m.Dependence.Family.Name
	s := Suggestion{Spec: spec, Parameters: len(m.Fit.X), PairwiseLogLik: m.Fit.Value, CLIC: m.Fit.CLIC, Converged: m.Fit.Converged}
	d, _ := m.Split(m.Fit.X)
	if !s.Converged {
		s.Doubt = "The fit did not converge, so its CLIC is not to be trusted."
	} else if edges := m.Dependence.AtEdge(d); len(edges) > 0 {
		s.Doubt = "The fit is at the edge of what is possible for " + phrase.AllOf("parameter", edges) + ", so its CLIC is rough."
	}
	// A year's log-likelihood is that of the data with gaps in all the other years.
	s.Yearly = make([]float64, m.Margins.Years)
	return s, parallel.For(ctx, m.Likelihood.Threads, len(s.Yearly), func(_, t int) (err error) {
		one := *m.Likelihood
		one.Threads, one.Values = 1, make([][]float64, len(one.Values))
		for station, series := range m.Likelihood.Values {
			one.Values[station] = slices.Repeat([]float64{math.NaN()}, len(series))
			one.Values[station][t] = series[t]
		}
		s.Yearly[t], _, err = one.Yearly(ctx, m.Fit.X)
		return err
	})
}
