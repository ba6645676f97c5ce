package choose

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"spate/internal/analysis/model"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/extremes/pairwise"
	"spate/internal/extremes/surface"
	"spate/internal/parallel"
)

const (
	// A surface gets at most maxTerms terms, and one station term for each stationsPerTerm stations.
	maxTerms        = 6
	stationsPerTerm = 4
	// wideRatio is the ratio of largest to smallest beyond which logarithms are tried.
	wideRatio = 4
)

// surfaceTerms holds the terms of the location and of the scale. The shape stays constant.
type surfaceTerms struct {
	terms [2][]string
	link  string
}

func (t surfaceTerms) in(spec spec.Spec) spec.Spec {
	formula := func(terms []string) string {
		if len(terms) == 0 {
			return "1"
		}
		return strings.Join(terms, "+")
	}
	spec.Loc, spec.Scale, spec.Shape, spec.LocLink, spec.ScaleLink = formula(t.terms[0]), formula(t.terms[1]), "1", t.link, t.link
	return spec
}

func (t surfaceTerms) with(k int, term string) surfaceTerms {
	t.terms[k] = append(slices.Clone(t.terms[k]), term)
	return t
}

func (t surfaceTerms) without(k int, term string) surfaceTerms {
	t.terms[k] = slices.DeleteFunc(slices.Clone(t.terms[k]), func(other string) bool { return other == term })
	return t
}

// key is the same for the same terms in any order.
func (t surfaceTerms) key() string {
	return t.link + " " + strings.Join(slices.Sorted(slices.Values(t.terms[0])), "+") + " " + strings.Join(slices.Sorted(slices.Values(t.terms[1])), "+")
}

func surfacesOf(d *dataset.Dataset, s spec.Spec) (*model.Margins, error) {
	formulas, err := terms.FormulasOf(d, s)
	if err != nil {
		return nil, err
	}
	return model.NewMargins(d, formulas, s, spec.Priors{}, 0)
}

// surfaceSearch is a stepwise search among response surfaces, by the independence likelihood.
type surfaceSearch struct {
	data *dataset.Dataset
	spec spec.Spec
	// scores holds the criterion of each surface so far, by key.
	scores map[string]score
	// richest is the best so far for the stations themselves.
	richest surfaceTerms
}

// score is the criterion of some surfaces, with and without its charge for the stations' scores.
type score struct{ anywhere, atStations float64 }

// shortListSurfaces returns a few specs, the most promising first, and the count of those tried.
// Their terms have values at each station of all.
func shortListSurfaces(ctx context.Context, d, all *dataset.Dataset, asked spec.Spec) ([]spec.Spec, int, error) {
	s := &surfaceSearch{data: d, spec: asked, scores: map[string]score{}}
	links, plain := []string{"identity"}, plainTerms(all)
	if spansWidely(d) {
		// The log link leads, as it keeps the scale positive between and beyond the stations.
		links = []string{"log", "identity"}
	}
	var ends []surfaceTerms
	for _, link := range links {
		end, err := s.descend(ctx, surfaceTerms{link: link}, func([]string) []string { return plain })
		if err != nil {
			return nil, 0, err
		}
		ends = append(ends, end)
	}
	linear := ends[0]
	x, y := d.Axes()
	curved, err := s.descend(ctx, linear, func(present []string) (terms []string) {
		for _, term := range present {
			if term == x || term == y {
				terms = append(terms, term+"^2")
			}
		}
		if len(terms) == 2 {
			terms = append(terms, x+"*"+y)
		}
		return terms
	})
	if err != nil {
		return nil, 0, err
	}
	steady := linear.without(0, surface.Year).without(1, surface.Year)
	standard := surfaceTerms{[2][]string{terms.DefaultTerms(d, s.spec.MarginInfo(), "loc"), terms.DefaultTerms(d, s.spec.MarginInfo(), "scale")}, "identity"}
	if _, err := s.best(ctx, []surfaceTerms{steady, standard}); err != nil {
		return nil, 0, err
	}
	var specs []spec.Spec
	seen := map[string]bool{}
	for i, t := range slices.Concat([]surfaceTerms{curved, steady, s.richest, standard}, ends) {
		if key := t.key(); i == 0 || !seen[key] && !math.IsInf(s.scores[key].anywhere, 1) {
			specs, seen[key] = append(specs, t.in(asked)), true
		}
	}
	return specs, len(s.scores), nil
}

// plainTerms lists the [terms.Terms], and the logarithms of the station columns that span a wide range.
func plainTerms(d *dataset.Dataset) []string {
	terms := terms.Terms(d)
	for _, c := range d.Covariates {
		if least := slices.Min(c.Values); least > 0 && slices.Max(c.Values) > wideRatio*least {
			terms = append(terms, "log("+c.Name+")")
		}
	}
	return terms
}

// spansWidely reports whether the stations' mean values are positive and many times apart.
func spansWidely(d *dataset.Dataset) bool {
	means := make([]float64, len(d.Stations))
	for s, series := range d.Values {
		means[s] = stat.Mean(dataset.WithoutGaps(series), nil)
	}
	return floats.Min(means) > 0 && floats.Max(means) > wideRatio*floats.Min(means)
}

// descend adds one of the terms on offer at a time, or takes one back, while the criterion falls.
func (s *surfaceSearch) descend(ctx context.Context, at surfaceTerms, offer func(present []string) []string) (surfaceTerms, error) {
	for {
		steps := []surfaceTerms{at}
		for k, present := range at.terms {
			spatial := len(at.without(k, surface.Year).terms[k])
			for _, term := range offer(present) {
				switch {
				case slices.Contains(present, term):
					steps = append(steps, at.without(k, term))
				case len(present) == maxTerms:
				case term == surface.Year || spatial < len(s.data.Stations)/stationsPerTerm:
					steps = append(steps, at.with(k, term))
				}
			}
		}
		if len(at.terms[0])+len(at.terms[1]) == 0 && len(s.data.Stations) >= stationsPerTerm {
			// Where stations differ greatly, a term helps the location only once the scale follows it.
			for _, term := range offer(nil) {
				steps = append(steps, at.with(0, term).with(1, term))
			}
		}
		next, err := s.best(ctx, steps)
		if err != nil || next.key() == at.key() {
			return at, err
		}
		at = next
	}
}

// best returns the first of the candidates that has the lowest criterion.
func (s *surfaceSearch) best(ctx context.Context, candidates []surfaceTerms) (surfaceTerms, error) {
	scores := make([]score, len(candidates))
	err := parallel.For(ctx, s.spec.Threads, len(candidates), func(_, i int) error {
		var known bool
		if scores[i], known = s.scores[candidates[i].key()]; !known {
			scores[i] = s.criterion(candidates[i])
		}
		return nil
	})
	best := 0
	for i, t := range candidates {
		if record, ok := s.scores[s.richest.key()]; !ok || scores[i].atStations < record.atStations {
			s.richest = t
		}
		if s.scores[t.key()] = scores[i]; scores[i].anywhere < scores[best].anywhere {
			best = i
		}
	}
	return candidates[best], err
}

// criterion is −2ℓ + log(years)·(tr(JH⁻¹) + 2n) + 2 tr(KH⁻¹) of the independence likelihood with n
// coefficients, or +Inf where the surfaces cannot be fitted. J is from the years' scores, with the
// BIC's weight since a search tries many terms; the 2n keeps a chance fall in its trace from paying
// for one. K is from the stations' scores: a term that only bends towards a few stations' quirks
// would not serve other places.
func (s *surfaceSearch) criterion(t surfaceTerms) score {
	impossible := score{math.Inf(1), math.Inf(1)}
	m, err := surfacesOf(s.data, t.in(s.spec))
	if err != nil {
		return impossible
	}
	mode, err := m.Mode()
	if err != nil || !mode.Converged {
		return impossible
	}
	n := len(mode.X)
	byYear, byStation, slope := mat.NewDense(m.Years, n, nil), mat.NewDense(len(m.Values), n, nil), make([]float64, n)
	for station, series := range m.Values {
		for year, y := range series {
			if math.IsNaN(y) {
				continue
			}
			d := m.At(mode.X, station, year)
			u := d.ToGumbel(y)
			clear(slope)
			m.AddGradient(slope, station, year, d, u, math.Exp(-u)-1, 1)
			floats.Add(byYear.RawRowView(year), slope)
			floats.Add(byStation.RawRowView(station), slope)
		}
	}
	trace := func(scores *mat.Dense) float64 {
		var j mat.SymDense
		j.SymOuterK(1, scores.T())
		_, trace := pairwise.Sandwich(mode.NegHessian, &j)
		return trace
	}
	atStations := -2*m.LogLik(m.Values, mode.X, nil) + math.Log(float64(m.Years))*(trace(byYear)+float64(2*n))
	return score{atStations + 2*trace(byStation), atStations}
}
