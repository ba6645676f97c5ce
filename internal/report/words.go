package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// Words returns a summary of a run for a hydrologist, one short paragraph to an item. It leaves the
// warnings to the caller.
func Words(r *result.Result) []string {
	return slices.DeleteFunc(layoutOf(r).words(r), func(p string) bool { return p == "" })
}

func (networkLayout) words(r *result.Result) []string {
	margins := r.MarginModel().Describe()
	return slices.Concat([]string{modelWords(r, margins.Summary)}, margins.Findings, []string{levelWords(r) + pointWords(r), tailWords(r), validationWords(r), agreementWords(r), reachWords(r), choiceWords(r), EffortWords(r)})
}

func modelWords(r *result.Result, margins string) string {
	d, model := r.Data, plots.ModelName(r.Spec.Dependence)+" model"
	if r.HasCorrelation() {
		model += " (" + spec.FieldNamed("correlation").LabelOf(r.Spec.Correlation) + " correlation)"
	}
	text := fmt.Sprintf("The %s was fitted by %s to %s annual %s from %s, %d to %d. ", model, r.Spec.MethodPhrase(),
		phrase.Integer(int(floats.Sum(recordLengths(d)))), plots.TailOf(d).Extremes, phrase.Count(len(d.Stations), "station"), d.Years[0], d.Years[len(d.Years)-1])
	text += margins
	if r.HasTrend() {
		text += fmt.Sprintf(" There is a trend, and levels are for %d.", r.Spec.Year)
	}
	return text
}

// rangeText describes a quantity from the station where it is lowest to that where it is highest. It
// also returns the summaries of the stations that have one.
func rangeText(r *result.Result, stations []result.Summary) (text string, all []result.Summary) {
	var names []string
	for s, summary := range stations {
		if artifact.Finite(summary.Median) {
			all, names = append(all, summary), append(names, plots.StationName(r.Data.Stations[s]))
		}
	}
	if len(all) == 0 {
		return "", nil
	}
	lo, hi := floats.MinIdx(plots.Medians(all)), floats.MaxIdx(plots.Medians(all))
	a, b, interval := all[lo], all[hi], plots.VocabularyOf(r).Interval+" interval"
	switch {
	case a.Median == b.Median && a.Lower == a.Upper:
		return "is fixed at " + phrase.Number(a.Median), all
	case a.Median == b.Median:
		return fmt.Sprintf("is %s (%s %s to %s)", phrase.Number(a.Median), interval, phrase.Number(a.Lower), phrase.Number(a.Upper)), all
	}
	return fmt.Sprintf("runs from %s (%s %s to %s) at station %s to %s (%s to %s) at station %s",
		phrase.Number(a.Median), interval, phrase.Number(a.Lower), phrase.Number(a.Upper), names[lo],
		phrase.Number(b.Median), phrase.Number(b.Lower), phrase.Number(b.Upper), names[hi]), all
}

func levelWords(r *result.Result) string {
	period := DefaultView(r).Period
	text, all := rangeText(r, atStations(r, result.Quantity{Kind: result.Level, Period: period}))
	if all == nil {
		return ""
	}
	text = fmt.Sprintf("The %s%s %s, %s.", plots.LevelName(period), plots.InRunYear(r), text, plots.UnitPhrase(r.Data))
	if r.Data.Minima {
		text += fmt.Sprintf(" A year’s minimum falls below it with a chance of 1 in %s.", phrase.Exact(period))
	}
	return text
}

// pointWords gives the level at the first few of the run's ungauged points, each after a space.
func pointWords(r *result.Result) (text string) {
	const few = 3
	q := result.Quantity{Kind: result.Level, Period: DefaultView(r).Period}
	for _, p := range r.Spec.Points[:min(few, len(r.Spec.Points))] {
		if margins, err := r.Margins([]spec.Point{p}, r.Spec.Year); err == nil {
			s := margins[0].Summary(q)
			text += fmt.Sprintf(" At %s it is %s (%s to %s).", p.ID, phrase.Number(s.Median), phrase.Number(s.Lower), phrase.Number(s.Upper))
		}
	}
	return text
}

func tailWords(r *result.Result) string {
	shapes := atStations(r, result.Quantity{Kind: result.Shape})
	// A constant shape is a parameter, and should read as it does in the table of parameters.
	j := slices.IndexFunc(r.Parameters, func(p result.Parameter) bool { return p.Name == "shape.intercept" })
	if j >= 0 && len(r.MarginModel().Variables(result.Shape)) == 0 && !r.HasField(result.Shape) {
		shapes = []result.Summary{r.Parameters[j].Posterior}
	}
	text, all := rangeText(r, shapes)
	if all == nil {
		return ""
	}
	heavy, bounded := 0, 0
	for _, s := range all {
		if s.Lower > 0 {
			heavy++
		}
		if s.Upper < 0 {
			bounded++
		}
	}
	var verdict string
	sense := plots.TailOf(r.Data)
	switch {
	case heavy == len(all):
		verdict = fmt.Sprintf("The tail is heavy: rare levels %s faster than a Gumbel distribution would have them, with no %s limit.", sense.Move, sense.Tail)
	case bounded == len(all):
		verdict = "The tail is bounded: rare levels flatten out towards their " + sense.Tail + " limit."
	case heavy+bounded > 0:
		verdict = fmt.Sprintf("Of the %d stations, the tail is clearly heavy at %s and clearly bounded at %s.", len(all), orNone(heavy), orNone(bounded))
	case all[0].Lower == all[0].Upper:
		verdict = "The tail is that of a Gumbel distribution."
	default:
		verdict = "The data do not settle whether the tail is heavy or bounded."
	}
	return fmt.Sprintf("The shape %s. %s", text, verdict)
}

func orNone(n int) string {
	if n == 0 {
		return "none"
	}
	return phrase.Integer(n)
}

// reachWords uses the fact that 2 less the extremal coefficient is the limit, for rare levels, of
// the chance that one station exceeds its level in a year in which the other does.
func reachWords(r *result.Result) string {
	if r.Spec.Independent() {
		return "The model takes every place to be independent of every other, however close. Real storms reach several gauges, so it is for comparison only."
	}
	reach, unit := plots.NetworkWidth(r.Data), plots.DistanceUnit(r.Data)
	if reach == 0 {
		return ""
	}
	along := func(angle float64) string {
		coefficient := plots.CoefficientAlong(r, angle)
		chance := func(d float64) float64 { return 2 - coefficient(d).Median }
		near, far := 1e-6*reach, reach
		across := phrase.Percent(chance(far))
		switch {
		case chance(far) >= 0.5:
			return fmt.Sprintf("is still %s at %s %s, the width of the network", across, phrase.Number(reach), unit)
		case chance(near) <= 0.5:
			return fmt.Sprintf("is under a half even close by, and %s at the width of the network", across)
		}
		for far/near > 1.001 {
			if middle := math.Sqrt(near * far); chance(middle) > 0.5 {
				near = middle
			} else {
				far = middle
			}
		}
		return fmt.Sprintf("falls to a half at about %s %s, and is %s at the width of the network", phrase.Number(far), unit, across)
	}
	opening := "When one place has a very rare " + plots.TailOf(r.Data).Extreme + ", the model’s chance that another has one in the same year "
	if !r.Directional() {
		return opening + along(0) + "."
	}
	major, minor := r.Axes()
	return fmt.Sprintf("%sdepends on direction. Along the storms (%s) it %s. Across them it %s.", opening, compass(major), along(major), along(minor))
}

func choiceWords(r *result.Result) string {
	if len(r.Candidates) < 2 {
		return ""
	}
	best := r.Candidates[0]
	others := seq.Map(r.Candidates[1:], func(c result.Candidate) string {
		return phrase.Number(c.CLIC-best.CLIC) + " below that of " + plots.ModelName(c.Dependence)
	})
	tried := "tried"
	if !r.Traits().PairwiseFit {
		tried += " with each station at its own margins"
	}
	return fmt.Sprintf("The %s model was chosen automatically, as the best of those %s: its information criterion (CLIC) is %s.",
		plots.ModelName(best.Dependence), tried, phrase.List(others))
}

func EffortWords(r *result.Result) string {
	if r.Traits().PointEstimate {
		return r.Spec.MethodCaveat()
	}
	var basis string
	switch c := r.Chains; {
	case c != nil && r.Simulations > 0:
		basis = phrase.Count(r.Simulations, "simulated data set") + " in " + phrase.Count(c.Count, "Markov chain")
	case c != nil:
		basis = phrase.Count(c.Count, "Markov chain") + " of " + phrase.Count(c.Steps, "step")
	case r.Simulations > 0:
		basis = phrase.Count(r.Simulations, "simulated data set")
	default:
		return r.Spec.MethodCaveat()
	}
	subject := "posterior"
	if r.Spec.MarginInfo().Ranked && r.Traits().RandomFields {
		subject = "posterior of the dependence"
	}
	text := fmt.Sprintf("The %s rests on %s, which are worth %s independent draws (the effective sample size).", subject, basis, phrase.Integer(int(r.ESS)))
	return strings.TrimSpace(text + " " + r.Spec.MethodCaveat())
}

// Warnings returns a run's warnings and their heading. Where the levels are condemned, the heading says so
// and the first warning says why, also for a run that was stored without that warning.
func Warnings(r *result.Result) (title string, warnings []string) {
	reason := r.Condemned()
	if reason == "" {
		return "Before you use these results", r.Warnings
	}
	return result.DoNotUse, append([]string{reason}, r.Warnings[r.Checks.VerdictWarnings:]...)
}
