package report

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"spate/internal/analysis"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// ExactLabel names the method of a frequency analysis.
const ExactLabel = "Exact posterior, by MCMC"

// The stems of the files that only a frequency analysis has.
const (
	methodsName           = "frequency-levels"
	methodParametersName  = "frequency-parameters"
	methodCurvesName      = "frequency-curves"
	methodPosteriorsName  = "frequency-posteriors"
	recordName            = "frequency-record"
	logPearsonReservation = "Log-Pearson III is fitted by the moments of the logarithms with the station’s own skew. " +
		"That is not the whole Bulletin 17C procedure: there is no regional skew, no test for low outliers and no use of historical floods."
)

// frequencyExports is [RunExports] for one station.
func frequencyExports(r *analysis.Result, v View) []Export {
	return slices.Concat([]Export{
		summaryTable(r), levelsTable(r), methodsTable(r), methodParametersTable(r), stationGEVTable(r), coefficientsTable(r), drawsTable(r), runExport(r),
		notesExport(r.Data, r.Warnings), screeningTable(r.Data), resultExport(r),
	}, CheckTables(r), seq.Map(RunFigures(r, v), Figure.Export))
}

// methodRows adds a row for each key of each method. One that has no fit has a single row, with its reason.
func methodRows(r *analysis.Result, add func(...string), of func(analysis.FrequencyFit) (keys []string, values []analysis.Interval)) {
	for _, fit := range r.Frequency.Fits {
		keys, values := of(fit)
		if len(values) == 0 {
			add(fit.Name, "", "", "", "", fit.Note)
		}
		for k, v := range values {
			add(fit.Name, keys[k], cell(v.Median), cell(v.Lower), cell(v.Upper), fit.Note)
		}
	}
}

func methodsTable(r *analysis.Result) Export {
	return table(methodsName+".csv", "Return levels by each method", []string{"method", "period", "estimate", "lower", "upper", "note"}, func(add func(...string)) {
		methodRows(r, add, func(f analysis.FrequencyFit) ([]string, []analysis.Interval) {
			return seq.Map(r.Spec.Periods, phrase.Exact), f.Levels
		})
	})
}

func methodParametersTable(r *analysis.Result) Export {
	return table(methodParametersName+".csv", "Parameters by each method", []string{"method", "parameter", "estimate", "lower", "upper", "note"}, func(add func(...string)) {
		methodRows(r, add, func(f analysis.FrequencyFit) ([]string, []analysis.Interval) { return f.ParameterNames, f.Parameters })
	})
}

// tabledPeriod returns the index of the run's period that is nearest to one that a reader chose.
func tabledPeriod(r *analysis.Result, period float64) int {
	gaps := seq.Map(r.Spec.Periods, func(t float64) float64 { return math.Abs(math.Log(t / period)) })
	return slices.Index(gaps, slices.Min(gaps))
}

// MethodsShown lays the methods of a frequency analysis side by side, at the run's period that is nearest to the one given.
func MethodsShown(r *analysis.Result, period float64) Table {
	i := tabledPeriod(r, period)
	t := Table{
		Name: methodsName, Title: "The " + levelName(r.Spec.Periods[i]) + inYear(r) + " by each method",
		Caption: "The exact posterior is the run’s answer, and the rest are cross-checks. Each interval takes its own distribution to be right: " +
			"Gumbel’s is narrow because it assumes the shape. The download has all the run’s return periods.",
		Columns: labelled("Method", WithUnit("Level", r.Data), "95% interval", "Note"),
	}
	for _, fit := range r.Frequency.Fits {
		row := []Cell{TextCell(fit.Label), NumberCell(math.NaN()), NumberCell(math.NaN()), TextCell(fit.Note)}
		if len(fit.Levels) > 0 {
			level := fit.Levels[i]
			row[1], row[2] = NumberCell(level.Median), intervalCell(analysis.Summary{Lower: level.Lower, Upper: level.Upper})
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// frequencyWords is [Words] for one station.
func frequencyWords(r *analysis.Result) []string {
	d := r.Data
	model := fmt.Sprintf("A GEV distribution was fitted to the %s annual %s of station %s, %d to %d.",
		phrase.Integer(len(d.Years)), SenseOf(d).Extremes, stationName(d.Stations[0]), d.Years[0], d.Years[len(d.Years)-1])
	if r.HasTrend() {
		var changing []string
		for k, formula := range []string{r.Spec.Loc, r.Spec.Scale, r.Spec.Shape} {
			if strings.Contains(formula, "year") {
				changing = append(changing, []string{"location", "scale", "shape"}[k])
			}
		}
		model += fmt.Sprintf(" There is a trend in its %s, and levels are for %d.", phrase.List(changing), r.Spec.Year)
	}
	return slices.DeleteFunc([]string{model, levelWords(r), tailWords(r), crossCheckWords(r), chainWords(r)}, func(p string) bool { return p == "" })
}

func crossCheckWords(r *analysis.Result) string {
	i := tabledPeriod(r, DefaultView(r).Period)
	var levels []string
	for _, fit := range r.Frequency.Fits {
		name := map[string]string{
			analysis.LikelihoodFit: "maximum likelihood", analysis.LMomentsFit: "L-moments", analysis.GumbelFit: "Gumbel", analysis.LogPearsonFit: "log-Pearson III",
		}[fit.Name]
		if name != "" && len(fit.Levels) > 0 && !fit.Rough {
			levels = append(levels, phrase.Number(fit.Levels[i].Median)+" by "+name)
		}
	}
	if levels == nil {
		return ""
	}
	return "As a cross-check, the " + levelName(r.Spec.Periods[i]) + " is " + phrase.List(levels) + "."
}

func chainWords(r *analysis.Result) string {
	return fmt.Sprintf("The posterior uses the exact likelihood. It rests on %s from Markov chains, which are worth %s independent ones.", phrase.Count(len(r.Draws), "draw"), phrase.Integer(int(r.ESS)))
}

// asFrequency turns the parts of report.html that speak of a network into those of one station.
func (doc *document) asFrequency(r *analysis.Result, source Source) {
	// The command spells out defaults, but must not name a method or a model that played no part.
	s := &source.Spec
	s.Dependence, s.Correlation, s.Margins, s.Method, s.Summary, s.Sampler, s.Adjust, s.Kernel, s.Pairs = "", "", "", "", "", "", "", "", ""
	doc.Command = source.command()
	statements := doc.Model
	statements[1].Words = "Years are independent. The coefficients are in the table of parameters."
	doc.Model = append(statements, statement{Words: "The other methods are cross-checks. Maximum likelihood has profile intervals, the fits by moments have intervals by simulation, " +
		"and ABC has the priors of the exact posterior. " + logPearsonReservation})
	doc.Title, doc.Method, doc.About = "Frequency analysis of annual "+SenseOf(r.Data).Extremes, "the exact posterior, by MCMC", chainWords(r)
	doc.Extent = "Station " + stationName(r.Data.Stations[0]) + ", " + strconv.Itoa(r.Data.Years[0]) + "–" + strconv.Itoa(r.Data.Years[len(r.Data.Years)-1])
	doc.Results = slices.DeleteFunc(doc.Results, func(p picture) bool { return p.Name == recordName })
	doc.Levels = append(doc.Levels, MethodsShown(r, DefaultView(r).Period))
	// A lone gauge needs no coordinates, and often has none.
	doc.Stations.Columns = slices.Delete(doc.Stations.Columns, 1, 3)
	doc.Stations.Rows[0] = slices.Delete(doc.Stations.Rows[0], 1, 3)
}

// frequencyLabel tells the frequency analyses of a comparison apart.
func frequencyLabel(r *analysis.Result) string {
	label := "GEV"
	if r.HasTrend() {
		label += " with a trend"
	}
	if r.Spec.ExcludeYears != "" {
		return label + ", without " + r.Spec.ExcludeYears
	}
	return label + ", " + phrase.Count(len(r.Data.Years), "year")
}
