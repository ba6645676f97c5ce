package templates

import (
	"net/url"
	"slices"
	"strings"
	"time"

	"github.com/a-h/templ"

	"spate/internal/analysis/eta"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/extremes/maxstable"
	"spate/internal/fault"
	"spate/internal/seq"
	"spate/internal/store"
)

// ModelPage is the form that starts a run.
type ModelPage struct {
	Dataset   store.Dataset
	Data      *dataset.Dataset
	Screening Screening
	// Values are the entries so far. A field without one shows its default.
	Values  url.Values
	Problem *fault.Input
	// Forecast is zero until it is asked for.
	Forecast eta.RunTime
	// Limits states those of the account, if there is one.
	Limits string
}

const (
	// PresetMethod is the hidden field in which the form names the method that it ticks by default.
	PresetMethod = "preset-method"
	// ChosenBy is the form's choice of who picks the terms, and PresetTerms its hidden field for the [TermsKey] of what it ticks by default.
	ChosenBy, PresetTerms = "terms", "preset-terms"
)

var chosenByField = spec.Field{
	Name: ChosenBy, Label: "What the extremes vary with", Help: "The terms of the response surfaces, such as the coordinates, a column of the station table or the year.",
	Choices: []spec.Choice{
		{Value: spec.Auto, Label: "Chosen by Spate", Help: "The coordinates and, under regional margins, the station table’s columns, in logs where that suits. No trend."},
		{Value: "own", Label: "My own choice", Help: "Tick the terms yourself, the year among them."},
	},
}

// TermsKey is equal for two sets of entries if they have the same terms in each formula.
func TermsKey(entries url.Values) string {
	return strings.Join(seq.Map(spec.SurfaceNames[:], func(name string) string {
		names := strings.FieldsFunc(strings.Join(entries[name], "+"), func(r rune) bool { return r == '+' || r == ' ' })
		return strings.Join(slices.Sorted(slices.Values(slices.DeleteFunc(names, func(term string) bool { return term == "1" }))), "+")
	}), ";")
}

func (p ModelPage) margins() spec.MarginInfo {
	_, chosen := p.choices("margins")
	return spec.Spec{Margins: chosen}.MarginInfo()
}

func (p ModelPage) presetTerms() string {
	preset := url.Values{}
	for _, name := range spec.SurfaceNames {
		preset[name] = terms.DefaultTerms(p.Data, p.margins(), name)
	}
	return TermsKey(preset)
}

func (p ModelPage) chosenBy() string {
	if p.touched(spec.SurfaceNames[:]) {
		return "own"
	}
	return spec.Auto
}

// offeredTerms lists the terms that have a tick box: the plain ones, and those that any kind of margins takes by default.
func (p ModelPage) offeredTerms() []string {
	offered := terms.Terms(p.Data)
	for _, kind := range spec.MarginInfos() {
		for _, term := range terms.DefaultTerms(p.Data, kind, "loc") {
			if !slices.Contains(offered, term) {
				offered = slices.Insert(offered, len(offered)-1, term)
			}
		}
	}
	return offered
}

var effortChoices = []spec.Choice{
	{Value: "300", Label: "Quick", Help: "300 effective draws, for a first look."},
	{Value: "1000", Label: "Standard", Help: "1,000, enough for most work."},
	{Value: "4000", Label: "Thorough", Help: "4,000, for a final report."},
}

// The fields that are folded away until they are needed.
var (
	exclusionFields = []string{"exclude-stations", "exclude-years"}
	holdOutFields   = []string{"hold-out", "hold-out-random"}
	methodParts     = []string{"summary", "sampler", "adjust", "kernel"}
	priorFields     = []string{"prior", "fix"}
	samplerFields   = []string{"simulations", "keep", "pairs", "seed", "threads"}
)

// ownFields names the fields that only one kind of margins heeds.
func ownFields(kind spec.MarginInfo) (names []string) {
	for _, f := range spec.Fields {
		if f.Margins == kind.Value {
			names = append(names, f.Name)
		}
	}
	return names
}

// entry returns the values of a field that are not blank, joined by separator, or else its default.
func (p ModelPage) entry(name, separator string) string {
	given := slices.DeleteFunc(slices.Clone(p.Values[name]), func(v string) bool { return strings.TrimSpace(v) == "" })
	if len(given) == 0 {
		return spec.FieldNamed(name).Default
	}
	return strings.Join(given, separator)
}

// choices returns a field's radio buttons and the value that is chosen.
func (p ModelPage) choices(name string) (choices []spec.Choice, chosen string) {
	entries := strings.Split(p.entry(name, "\n"), "\n")
	chosen = strings.ToLower(strings.TrimSpace(entries[len(entries)-1]))
	choices = spec.FieldNamed(name).Choices
	if name == "ess" {
		choices = effortChoices
	}
	if !offers(choices, chosen) {
		choices = append(slices.Clone(choices), spec.Choice{Value: chosen, Label: chosen, Help: "As you gave it."})
	}
	return choices, chosen
}

func offers(choices []spec.Choice, value string) bool {
	return slices.ContainsFunc(choices, func(c spec.Choice) bool { return c.Value == value })
}

// terms splits a formula into the terms that have a tick box and the others.
func (p ModelPage) terms(name string) (ticked []string, others string) {
	names := terms.DefaultTerms(p.Data, p.margins(), name)
	if formula := p.entry(name, "+"); formula != "" {
		names = strings.Split(formula, "+")
	}
	offered := p.offeredTerms()
	var rest []string
	for _, term := range names {
		switch term = strings.TrimSpace(term); {
		case slices.Contains(offered, term):
			ticked = append(ticked, term)
		case term != "1":
			rest = append(rest, term)
		}
	}
	return ticked, strings.Join(rest, " + ")
}

// excluded returns the ids of the stations to leave out.
func (p ModelPage) excluded() []string {
	return stationIDs(p.Data.Stations, p.Values["exclude-stations"])
}

// stationIDs splits entries, each of which is one id or several with commas between.
func stationIDs(stations []dataset.Station, entries []string) (ids []string) {
	for _, entry := range entries {
		if slices.ContainsFunc(stations, func(s dataset.Station) bool { return s.ID == entry }) {
			ids = append(ids, entry)
			continue
		}
		for id := range strings.SplitSeq(entry, ",") {
			ids = append(ids, strings.TrimSpace(id))
		}
	}
	return ids
}

// touched reports whether any of the fields is at fault or differs from its default.
func (p ModelPage) touched(names []string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		return blames(p.Problem, name) || p.entry(name, "") != spec.FieldNamed(name).Default
	})
}

// control returns the attributes that tie a form control to its label, its help and its problem.
func control(name string, problem *fault.Input) templ.Attributes {
	attributes := templ.Attributes{"id": name, "name": name, "aria-describedby": name + "-help"}
	if blames(problem, name) {
		attributes["aria-invalid"] = "true"
		attributes["aria-describedby"] = "problem " + name + "-help"
	}
	return attributes
}

// longRun is the time beyond which quicker settings are pointed out.
const longRun = time.Minute

// roughly writes a time with no more precision than a forecast has.
func roughly(d time.Duration) string {
	switch {
	case d < 5*time.Second:
		return "a few seconds"
	case d < 55*time.Second:
		return "about " + Duration(d.Round(5*time.Second))
	case d < 90*time.Second:
		return "about a minute"
	case d > 15*time.Minute:
		return "about " + Duration(d.Round(5*time.Minute))
	}
	return "about " + Duration(d.Round(time.Minute))
}

// forecastText says how long a run with these entries will take, and what is quicker than a long one.
func forecastText(subject string, f eta.RunTime, entries url.Values) string {
	text := subject + " should take " + roughly(f.Wall)
	s, _ := spec.Parse(entries) // Entries that have a forecast are sound.
	if s.Dependence == spec.Auto {
		text += ", if it chooses the " + spec.FieldNamed("dependence").LabelOf(f.Dependence) + " model, as a rough fit does"
	}
	family, _ := maxstable.FamilyNamed(f.Dependence)
	switch {
	case f.Wall <= longRun || s.MethodInfo().PointEstimate:
		return text + "."
	case s.MarginInfo().Sampler != "":
		return text + ". Less effort, or response surfaces, would be quicker."
	case family.Cost() <= 1:
		return text + ". The pairwise method is quicker."
	}
	return text + ". The Smith model or the pairwise method is quicker."
}

func (p ModelPage) estimate() string {
	switch {
	case p.Forecast.Wall > 0:
		return forecastText("This run", p.Forecast, p.Values)
	case p.Problem != nil:
		return "No time can be estimated: " + p.Problem.Message
	}
	return ""
}
