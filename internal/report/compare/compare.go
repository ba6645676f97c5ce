// Package compare sets runs, and candidate models, side by side.
package compare

import (
	"slices"
	"strings"

	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report"
	"spate/internal/report/plots"
	"spate/internal/seq"
)

// Compared is one run of a [Comparison].
type Compared struct {
	ID, Name string
	*result.Result
}

// MaxCompared is the most runs that the figures can keep apart.
const MaxCompared = 6

// Comparison is from one to [MaxCompared] runs on one data set.
type Comparison []Compared

// Letter returns the letter by which run i goes.
func Letter(i int) string { return string(rune('A' + i)) }

// Label returns the letter of run i with its model and method.
func (c Comparison) Label(i int) string {
	if !c[i].Traits().Network {
		return Letter(i) + ": " + report.FrequencyLabel(c[i].Result)
	}
	model := plots.ModelName(c[i].Spec.Dependence)
	if c[i].Traits().RandomFields {
		model += ", " + c[i].Spec.Margins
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
func (run Compared) Level(id string, period float64) result.Summary {
	return run.AtStation(run.station(id), result.Quantity{Kind: result.Level, Period: period})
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
// unless the run has a pairwise fit.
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
