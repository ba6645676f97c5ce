package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// Words returns a summary of a run for a hydrologist, one short paragraph to an item. It leaves the
// warnings to the caller.
func Words(r *analysis.Result) []string {
	if r.Frequency != nil {
		return frequencyWords(r)
	}
	paragraphs := []string{modelWords(r), latentWords(r), levelWords(r), tailWords(r), reachWords(r), choiceWords(r), effortWords(r)}
	return slices.DeleteFunc(paragraphs, func(p string) bool { return p == "" })
}

func modelName(dependence string) string {
	return analysis.FieldNamed("dependence").LabelOf(dependence)
}

func modelWords(r *analysis.Result) string {
	d, model := r.Data, modelName(r.Spec.Dependence)+" model"
	if r.HasCorrelation() {
		model += " (" + analysis.FieldNamed("correlation").LabelOf(r.Spec.Correlation) + " correlation)"
	}
	text := fmt.Sprintf("The %s was fitted by %s to %s annual %s from %s, %d to %d. ", model, methodWords(r.Spec),
		phrase.Integer(int(floats.Sum(recordLengths(d)))), SenseOf(d).Extremes, phrase.Count(len(d.Stations), "station"), d.Years[0], d.Years[len(d.Years)-1])
	if r.Spec.Margins == analysis.AtSiteMargins {
		text += "Each station has its own GEV distribution."
	} else if r.Latent != nil {
		text += fmt.Sprintf("In the response surfaces, the GEV location %s; the scale %s; the shape %s.", termWords(r.Spec.Loc), termWords(r.Spec.Scale), termWords(r.Spec.Shape))
	} else {
		text += fmt.Sprintf("The GEV location %s; the scale %s; the shape %s.", termWords(r.Spec.Loc), termWords(r.Spec.Scale), termWords(r.Spec.Shape))
	}
	if r.HasTrend() {
		text += fmt.Sprintf(" There is a trend, and levels are for %d.", r.Spec.Year)
	}
	return text
}

// methodPhrases has the methods whose labels do not read well within a sentence.
var methodPhrases = map[string]string{
	analysis.Pairwise:            "pairwise likelihood",
	analysis.ABCRobust:           "robust ABC",
	analysis.Synthetic:           "synthetic likelihood",
	analysis.CompositeCurvature:  "the curvature-adjusted composite posterior",
	analysis.CompositeMagnitude:  "the magnitude-adjusted composite posterior",
	analysis.CompositeUnadjusted: "the unadjusted composite posterior",
}

// methodWords completes "fitted by".
func methodWords(s analysis.Spec) string {
	if s.Independent() {
		return "its ordinary likelihood"
	}
	label := analysis.FieldNamed("method").LabelOf(s.Method)
	return cmp.Or(methodPhrases[s.Method], label) + strings.TrimPrefix(s.MethodName(), label)
}

func termWords(formula string) string {
	terms := slices.DeleteFunc(seq.Map(strings.Split(formula, "+"), strings.TrimSpace), func(t string) bool { return t == "" || t == "1" })
	if len(terms) == 0 {
		return "is the same everywhere"
	}
	return "varies with " + phrase.List(terms)
}

// spread describes a quantity from the station where it is lowest to that where it is highest. It
// also returns the summaries of the stations that have one.
func spread(r *analysis.Result, stations []analysis.Summary) (text string, all []analysis.Summary) {
	var names []string
	for s, summary := range stations {
		if finite(summary.Median) {
			all, names = append(all, summary), append(names, stationName(r.Data.Stations[s]))
		}
	}
	if len(all) == 0 {
		return "", nil
	}
	lo, hi := floats.MinIdx(medians(all)), floats.MaxIdx(medians(all))
	a, b, interval := all[lo], all[hi], vocabularyOf(r).interval+" interval"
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

func levelWords(r *analysis.Result) string {
	period := DefaultView(r).Period
	text, all := spread(r, atStations(r, analysis.Quantity{Kind: analysis.Level, Period: period}))
	if all == nil {
		return ""
	}
	text = fmt.Sprintf("The %s%s %s, %s.", levelName(period), inYear(r), text, UnitPhrase(r.Data))
	if r.Data.Minima {
		text += fmt.Sprintf(" A year’s minimum falls below it with a chance of 1 in %s.", phrase.Exact(period))
	}
	return text
}

func tailWords(r *analysis.Result) string {
	shapes := atStations(r, analysis.Quantity{Kind: analysis.Shape})
	// A constant shape is a parameter, and should read as it does in the table of parameters.
	j := slices.IndexFunc(r.Parameters, func(p analysis.Parameter) bool { return p.Name == "shape.intercept" })
	if j >= 0 && len(variablesBehind(r.Spec, analysis.Shape)) == 0 && !r.HasField(analysis.Shape) {
		shapes = []analysis.Summary{r.Parameters[j].Posterior}
	}
	text, all := spread(r, shapes)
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
	sense := SenseOf(r.Data)
	switch {
	case heavy == len(all):
		verdict = fmt.Sprintf("The tail is heavy: rare levels %s faster than a Gumbel distribution would have them, with no %s limit.", sense.move, sense.tail)
	case bounded == len(all):
		verdict = "The tail is bounded: rare levels flatten out towards their " + sense.tail + " limit."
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
func reachWords(r *analysis.Result) string {
	if r.Spec.Independent() {
		return "The model takes every place to be independent of every other, however close. Real storms reach several gauges, so it is for comparison only."
	}
	reach, unit := networkWidth(r.Data), DistanceUnit(r.Data)
	if reach == 0 {
		return ""
	}
	along := func(angle float64) string {
		coefficient := coefficientAlong(r, angle)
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
	opening := "When one place has a very rare " + SenseOf(r.Data).Extreme + ", the model’s chance that another has one in the same year "
	if !r.Directional() {
		return opening + along(0) + "."
	}
	major, minor := r.Axes()
	return fmt.Sprintf("%sdepends on direction. Along the storms (%s) it %s. Across them it %s.", opening, compass(major), along(major), along(minor))
}

func choiceWords(r *analysis.Result) string {
	if len(r.Candidates) < 2 {
		return ""
	}
	best := r.Candidates[0]
	others := seq.Map(r.Candidates[1:], func(c analysis.Candidate) string {
		return phrase.Number(c.CLIC-best.CLIC) + " below that of " + modelName(c.Dependence)
	})
	tried := "tried"
	if r.Latent != nil {
		tried += " with each station at its own margins"
	}
	return fmt.Sprintf("The %s model was chosen automatically, as the best of those %s: its information criterion (CLIC) is %s.",
		modelName(best.Dependence), tried, phrase.List(others))
}

func effortWords(r *analysis.Result) string {
	if r.Spec.Method == analysis.Pairwise {
		return "The intervals come from a normal approximation with sandwich errors, and tend to be too narrow. Use ABC-cs for design values."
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
		return ""
	}
	text := fmt.Sprintf("The posterior rests on %s, which are worth %s independent draws (the effective sample size).", basis, phrase.Integer(int(r.ESS)))
	if r.Spec.Independent() {
		return text + " Its intervals count each station’s record as separate evidence, so they are too narrow."
	}
	if r.Latent != nil && r.Spec.Method == analysis.CompositeCurvature {
		return text
	}
	switch r.Spec.Method {
	case analysis.CompositeUnadjusted:
		text += " Its intervals are far too narrow, and are for comparison only."
	case analysis.CompositeCurvature, analysis.CompositeMagnitude:
		text += " It takes its width from the sandwich errors, which tend to be too small where records are short."
	case analysis.ABCRobust:
		text += " The pairwise estimates beside it leave out only the wildest readings, so other doubtful ones may set the two apart."
	}
	return text
}
