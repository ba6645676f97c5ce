package report

import (
	"slices"
	"strings"

	"spate/internal/analysis"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// Compared is one run of a [Comparison].
type Compared struct {
	ID, Name string
	*analysis.Result
}

// MaxCompared is the most runs that the figures can keep apart.
const MaxCompared = 6

// Comparison is from one to [MaxCompared] runs on one data set.
type Comparison []Compared

// Letter returns the letter by which run i goes.
func Letter(i int) string { return string(rune('A' + i)) }

// Label returns the letter of run i with its model and method.
func (c Comparison) Label(i int) string {
	if c[i].Frequency != nil {
		return Letter(i) + ": " + frequencyLabel(c[i].Result)
	}
	model := modelName(c[i].Spec.Dependence)
	if c[i].Latent != nil {
		model += ", latent"
	}
	return Letter(i) + ": " + model + ", " + c[i].Spec.MethodName()
}

// Stations lists the stations that every run fitted.
func (c Comparison) Stations() []dataset.Station {
	return slices.DeleteFunc(slices.Clone(c[0].Data.Stations), func(s dataset.Station) bool {
		return slices.ContainsFunc(c, func(run Compared) bool { return run.station(s.ID) < 0 })
	})
}

func (run Compared) station(id string) int {
	return slices.IndexFunc(run.Data.Stations, func(s dataset.Station) bool { return s.ID == id })
}

// Level describes the return level at a station that the run fitted.
func (run Compared) Level(id string, period float64) analysis.Summary {
	return run.AtStation(run.station(id), analysis.Quantity{Kind: analysis.Level, Period: period})
}

// Standing places a run among those whose scores are of the same data.
type Standing struct {
	// Peers lists those runs, itself among them.
	Peers []int
	// Note says which runs it cannot be compared with, and why. It may be empty.
	Note string
}

// standing sorts the runs by differs, which returns how another is unlike run i, or "".
func (c Comparison) standing(i int, differs func(a, b Compared) string) Standing {
	var s Standing
	var reasons []string
	others := map[string][]string{}
	for j := range c {
		reason := differs(c[i], c[j])
		if reason == "" {
			s.Peers = append(s.Peers, j)
			continue
		}
		if others[reason] == nil {
			reasons = append(reasons, reason)
		}
		others[reason] = append(others[reason], Letter(j))
	}
	if len(reasons) > 0 {
		s.Note = "Not comparable with " + strings.Join(seq.Map(reasons, func(r string) string { return phrase.List(others[r]) + " (" + r + ")" }), ", nor with ") + "."
	}
	return s
}

// CLIC returns how far run i's CLIC is above the lowest among its peers. It means nothing
// unless the run [analysis.Result.HasPairwiseFit].
func (c Comparison) CLIC(i int) (delta float64, s Standing) {
	s = c.standing(i, func(a, b Compared) string { return a.LikelihoodDiffers(b.Result) })
	return c[i].CLIC - slices.Min(seq.Map(s.Peers, func(j int) float64 { return c[j].CLIC })), s
}

// HeldOut returns the standing of the held-out scores of run i, which must have some.
func (c Comparison) HeldOut(i int) Standing {
	return c.standing(i, func(a, b Compared) string {
		if b.Checks.HeldOut == nil {
			return "none held out"
		}
		if reason := a.Checks.HeldOut.Data.Differs(b.Checks.HeldOut.Data); reason != "" {
			return reason + " held out"
		}
		return ""
	})
}

// Tables lists the comparison's CSV files. Its return levels are for the period given.
func (c Comparison) Tables(period float64) []Export {
	return []Export{c.runsTable(),
		table("compare-levels.csv", "Return levels", summaryHeader("run", "station", "period"), func(add func(...string)) {
			for i, run := range c {
				for s, station := range run.Data.Stations {
					add(summaryRow(run.Level(station.ID, period), Letter(i), stationCell(run.Data, s), phrase.Exact(period))...)
				}
			}
		}),
		table("compare-parameters.csv", "Parameters", summaryHeader("run", "parameter"), func(add func(...string)) {
			for i, run := range c {
				for _, p := range run.Parameters {
					if !p.Fixed {
						add(summaryRow(p.Posterior, Letter(i), dataset.SafeCell(p.Name))...)
					}
				}
			}
		}),
	}
}

func (c Comparison) runsTable() Export {
	header := []string{"run", "id", "name", "dependence", "method", "clic", "delta_clic", "clic_group", "crps", "group_crps", "log_score", "held_out_group", "warnings", "summary", "sampler", "adjust", "kernel"}
	return table("compare-runs.csv", "Runs and their scores", header, func(add func(...string)) {
		for i, run := range c {
			delta, standing := c.CLIC(i)
			scores := make([]string, 4)
			if h := run.Checks.HeldOut; h != nil {
				scores = []string{cell(h.CRPS), cell(h.GroupCRPS), cell(h.LogScore), Letter(c.HeldOut(i).Peers[0])}
			}
			clic := []string{formatCell(run.CLIC, 12), cell(delta), Letter(standing.Peers[0])}
			if !run.HasPairwiseFit() {
				clic = make([]string, len(clic))
			}
			add(slices.Concat([]string{
				Letter(i), run.ID, dataset.SafeCell(run.Name), run.Spec.Dependence, run.Spec.Method,
			}, clic, scores, []string{dataset.SafeCell(strings.Join(run.Warnings, " "))}, methodParts(run.Spec))...)
		}
	})
}

// methodParts returns the summary, sampler, adjustment and kernel, each empty where the method has no such choice.
func methodParts(s analysis.Spec) []string {
	parts := seq.Map([]string{s.Summary, s.Sampler, s.Adjust, s.Kernel}, func(part string) string { return strings.TrimPrefix(part, analysis.Auto) })
	if parts[2] == "" {
		parts[3] = ""
	}
	return parts
}
