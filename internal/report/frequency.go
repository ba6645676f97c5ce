package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// ExactLabel names the method of a frequency analysis.
const ExactLabel = "Exact posterior, by MCMC"

// The stems of the files that only a frequency analysis has.
const (
	MethodsName           = "frequency-levels"
	MethodParametersName  = "frequency-parameters"
	methodCurvesName      = "frequency-curves"
	methodPosteriorsName  = "frequency-posteriors"
	RecordName            = "frequency-record"
	LogPearsonReservation = "Log-Pearson III is fitted by the moments of the logarithms with the station’s own skew. " +
		"That is not the whole Bulletin 17C procedure: there is no regional skew, no test for low outliers and no use of historical floods."
)

// methodRows adds a row for each key of each method. One that has no fit has a single row, with its reason.
func methodRows(r *result.Result, add func(...string), of func(result.FrequencyFit) (keys []string, values []result.Interval)) {
	for _, fit := range r.Frequency.Fits {
		keys, values := of(fit)
		if len(values) == 0 {
			add(fit.Name, "", "", "", "", fit.Note)
		}
		for k, v := range values {
			add(fit.Name, keys[k], artifact.FormatNumber(v.Median), artifact.FormatNumber(v.Lower), artifact.FormatNumber(v.Upper), fit.Note)
		}
	}
}

func methodsTable(r *result.Result) artifact.Export {
	return artifact.CSV(MethodsName+".csv", "Return levels by each method", []string{"method", "period", "estimate", "lower", "upper", "note"}, func(add func(...string)) {
		methodRows(r, add, func(f result.FrequencyFit) ([]string, []result.Interval) {
			return seq.Map(r.Spec.Periods, phrase.Exact), f.Levels
		})
	})
}

func methodParametersTable(r *result.Result) artifact.Export {
	return artifact.CSV(MethodParametersName+".csv", "Parameters by each method", []string{"method", "parameter", "estimate", "lower", "upper", "note"}, func(add func(...string)) {
		methodRows(r, add, func(f result.FrequencyFit) ([]string, []result.Interval) { return f.ParameterNames, f.Parameters })
	})
}

// tabledPeriod returns the index of the run's period that is nearest to one that a reader chose.
func tabledPeriod(r *result.Result, period float64) int {
	gaps := seq.Map(r.Spec.Periods, func(t float64) float64 { return math.Abs(math.Log(t / period)) })
	return slices.Index(gaps, slices.Min(gaps))
}

// MethodsShown lays the methods of a frequency analysis side by side, at the run's period that is nearest to the one given.
func MethodsShown(r *result.Result, period float64) artifact.Table {
	i := tabledPeriod(r, period)
	t := artifact.Table{
		Name: MethodsName, Title: "The " + plots.LevelName(r.Spec.Periods[i]) + plots.InRunYear(r) + " by each method",
		Caption: "The exact posterior is the run’s answer, and the rest are cross-checks. Each interval takes its own distribution to be right: " +
			"Gumbel’s is narrow because it assumes the shape. The download has all the run’s return periods.",
		Columns: artifact.Labelled("Method", plots.WithUnit("Level", r.Data), "95% interval"),
	}
	for _, fit := range r.Frequency.Fits {
		row := []artifact.Cell{{Shown: fit.Label, Help: fit.Note}, artifact.NumberCell(math.NaN()), artifact.NumberCell(math.NaN())}
		if len(fit.Levels) > 0 {
			level := fit.Levels[i]
			row[1], row[2] = artifact.NumberCell(level.Median), artifact.IntervalCell(level.Lower, level.Upper)
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

func (gaugeLayout) words(r *result.Result) []string {
	d := r.Data
	model := fmt.Sprintf("A GEV distribution was fitted to the %s annual %s of station %s, %d to %d.",
		phrase.Integer(len(d.Years)), plots.TailOf(d).Extremes, plots.StationName(d.Stations[0]), d.Years[0], d.Years[len(d.Years)-1])
	if r.HasTrend() {
		var changing []string
		for k, formula := range []string{r.Spec.Loc, r.Spec.Scale, r.Spec.Shape} {
			if strings.Contains(formula, "year") {
				changing = append(changing, []string{"location", "scale", "shape"}[k])
			}
		}
		model += fmt.Sprintf(" There is a trend in its %s, and levels are for %d.", phrase.List(changing), r.Spec.Year)
	}
	return []string{model, levelWords(r), tailWords(r), crossCheckWords(r), ChainWords(r)}
}

func crossCheckWords(r *result.Result) string {
	i := tabledPeriod(r, DefaultView(r).Period)
	var levels []string
	for _, fit := range r.Frequency.Fits {
		name := map[string]string{
			result.LikelihoodFit: "maximum likelihood", result.LMomentsFit: "L-moments", result.GumbelFit: "Gumbel", result.LogPearsonFit: "log-Pearson III",
		}[fit.Name]
		if name != "" && len(fit.Levels) > 0 && !fit.Rough {
			levels = append(levels, phrase.Number(fit.Levels[i].Median)+" by "+name)
		}
	}
	if levels == nil {
		return ""
	}
	return "As a cross-check, the " + plots.LevelName(r.Spec.Periods[i]) + " is " + phrase.List(levels) + "."
}

func ChainWords(r *result.Result) string {
	return fmt.Sprintf("The posterior uses the exact likelihood. It rests on %s from Markov chains, which are worth %s independent ones.", phrase.Count(len(r.Draws), "draw"), phrase.Integer(int(r.ESS)))
}

// FrequencyLabel tells the frequency analyses of a comparison apart.
func FrequencyLabel(r *result.Result) string {
	label := "GEV"
	if r.HasTrend() {
		label += " with a trend"
	}
	if r.Spec.ExcludeYears != "" {
		return label + ", without " + r.Spec.ExcludeYears
	}
	return label + ", " + phrase.Count(len(r.Data.Years), "year")
}
