package regionalfit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"spate/internal/analysis/result"
	"spate/internal/extremes/regional"
	"spate/internal/extremes/surface"
	"spate/internal/phrase"
	"spate/internal/seq"
)

func (m *reader) Describe() result.Description {
	return result.Description{
		Summary:       "The margins are regional: each gauge keeps its own character, and borrows strength from the rest.",
		Findings:      []string{m.findings()},
		Statements:    m.statements(),
		ParameterNote: "The index, lcv and lskew stand for the mean, the spread and the skewness of the annual extremes. The file station-gev.csv has each station’s own GEV.",
	}
}

// findings says how the size of the extremes changes with each term, and how much that leaves to the place itself.
func (m *reader) findings() string {
	subject := "the mean annual maximum"
	if m.posterior.Minima {
		subject = "the mean annual minimum"
	}
	clear, weak := m.effects(regional.Index)
	var sentences []string
	if clear != nil {
		sentences = append(sentences, phrase.Capital(subject)+" "+strings.Join(clear, "; it ")+".")
	} else if weak != nil {
		sentences = append(sentences, "These records do not show clearly how "+subject+" changes with "+phrase.List(weak)+".")
	} else {
		sentences = append(sentences, phrase.Capital(subject)+" has no terms.")
	}
	if n := len(weak); clear != nil && n > 0 {
		verb := "add"
		if n == 1 {
			verb = "adds"
		}
		sentences = append(sentences, "In these records, "+phrase.List(weak)+" "+verb+" little.")
	}
	if clear, _ := m.effects(regional.LCV); clear != nil {
		sentences = append(sentences, "The spread from year to year ("+m.spreadName()+") "+strings.Join(clear, "; it ")+".")
	}
	index := &m.posterior.Fields[regional.Index]
	return strings.Join(append(sentences, fmt.Sprintf("Beyond that, the mean typically differs by %s from district to district, over distances of about %s %s, and by a further %s from site to site.",
		m.change(regional.Index, math.Sqrt(seq.Median(index.Sill))), twoDigits(seq.Median(index.Range)), m.result.Data.DistanceName(), m.change(regional.Index, math.Sqrt(seq.Median(index.Nugget))))), " ")
}

func (m *reader) spreadName() string {
	if m.posterior.Logarithmic {
		return "L-CV"
	}
	return "L-scale"
}

// multiplies reports whether a summary is a logarithm, so that its terms multiply.
func (m *reader) multiplies(summary int) bool {
	return m.posterior.Logarithmic || summary == regional.LCV
}

// change writes the size of a change in a summary, as a percentage where that is a logarithm.
func (m *reader) change(summary int, by float64) string {
	if m.multiplies(summary) {
		return twoDigits(100*math.Abs(math.Expm1(by))) + "%"
	}
	return strings.TrimSpace(twoDigits(math.Abs(by)) + " " + m.result.Data.Unit)
}

func twoDigits(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'g', 2, 64), 64)
	return phrase.TrueMinus(phrase.Exact(rounded))
}

// effects returns a clause for each term of a summary whose 95% interval leaves out 0, the strongest first, and the names of the others.
func (m *reader) effects(summary int) (clear, weak []string) {
	f := &m.posterior.Fields[summary]
	slopes := seq.Map(seq.Indices(len(f.Terms)), func(j int) result.Interval {
		return result.IntervalOf(equallyWeighted(seq.Map(f.Slopes, func(draw []float64) float64 { return draw[j] })))
	})
	strength := func(j int) float64 { return math.Abs(slopes[j].Median) * f.TermSDs[j] }
	for _, j := range slices.SortedStableFunc(slices.Values(seq.Indices(len(slopes))), func(a, b int) int { return cmp.Compare(strength(b), strength(a)) }) {
		term := m.spatial[summary][j]
		if slopes[j].Lower*slopes[j].Upper > 0 {
			clear = append(clear, m.effect(summary, term, slopes[j], f.TermSDs[j]))
		} else {
			weak = append(weak, m.termName(term))
		}
	}
	if !m.formulas[summary].ByYear() {
		return clear, weak
	}
	trend := result.IntervalOf(equallyWeighted(f.Trend))
	if trend.Lower*trend.Upper <= 0 {
		return clear, append(weak, "the year")
	}
	return append(clear, m.slope(summary, trend, 10, "a decade")), weak
}

func (m *reader) termName(t surface.Term) string {
	if len(t) > 1 || t[0].Power > 1 {
		return t.String()
	}
	return cmp.Or(map[string]string{"lon": "longitude", "lat": "latitude"}[t[0].Variable], t[0].Variable)
}

func (m *reader) effect(summary int, t surface.Term, slope result.Interval, sd float64) string {
	plain := len(t) == 1 && t[0].Power <= 1
	switch {
	case plain && t[0].Log && m.multiplies(summary):
		verb := "grows"
		if slope.Median < 0 {
			verb = "falls"
		}
		power := func(x float64) string {
			if math.Abs(x) < 0.1 {
				return twoDigits(x)
			}
			return phrase.TrueMinus(fmt.Sprintf("%.2f", x))
		}
		return fmt.Sprintf("%s as %s^%s (95%% interval %s to %s)", verb, t[0].Variable, power(slope.Median), power(slope.Lower), power(slope.Upper))
	case plain && t[0].Log:
		return m.slope(summary, slope, math.Ln2, "as "+t[0].Variable+" doubles")
	}
	step := math.Pow10(int(math.Floor(math.Log10(2 * sd))))
	per := "for each rise of " + phrase.Exact(step) + " in " + m.termName(t)
	if direction := map[string]string{"lon": "east", "lat": "north"}[t.String()]; direction != "" {
		per = "for each " + phrase.Exact(step) + "° to the " + direction
	}
	return m.slope(summary, slope, step, per)
}

func (m *reader) slope(summary int, slope result.Interval, step float64, per string) string {
	verb, least, most := "rises", slope.Lower, slope.Upper
	if slope.Median < 0 {
		verb, least, most = "falls", slope.Upper, slope.Lower
	}
	return fmt.Sprintf("%s by %s (%s to %s) %s", verb, m.change(summary, step*slope.Median), m.change(summary, step*least), m.change(summary, step*most), per)
}

func (m *reader) statements() []result.Statement {
	symbols := [3]string{"λ₁", "log λ₂", "τ₃"}
	if m.posterior.Logarithmic {
		symbols = [3]string{"log λ₁", "log(λ₂/λ₁)", "τ₃"}
	}
	surfaces := result.Statement{Words: "A place’s GEV is the one with its mean λ₁, L-scale λ₂ and L-skewness τ₃. Each follows a response surface, whose coefficients are in the table of parameters, plus a spatial process S and an effect U of the site’s own."}
	for k, name := range [3]string{"index", "lcv", "lskew"} {
		sum := []string{name + ".intercept"}
		for _, t := range m.spatial[k] {
			sum = append(sum, name+"."+t.String()+" × "+t.String())
		}
		if m.formulas[k].ByYear() {
			sum = append(sum, fmt.Sprintf("%s.year × (year − %.1f)", name, m.posterior.ReferenceYear))
		}
		surfaces.Equations = append(surfaces.Equations, symbols[k]+" = "+strings.Join(sum, " + ")+" + S(x) + U(x)")
	}
	return []result.Statement{surfaces, {
		Words: "Each of the three has its own S and U, which are normal with mean 0. A record’s sample L-moments are its true ones plus a bias and a normal error. " +
			"Stations share their storms, so their errors are correlated, as networks simulated under the fitted dependence show. Distances h are in " + m.result.Data.DistanceName() + ".",
		Equations: []string{"Cov[S(x), S(x + h)] = sill × exp(−‖h‖/range)", "Var U(x) = nugget"},
	}}
}
