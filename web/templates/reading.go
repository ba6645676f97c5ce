package templates

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/store"
)

// ReadingPage shows how files are understood, with the form that reads them again.
type ReadingPage struct {
	Dataset store.Dataset
	HasRuns bool
	// Values are the options that are not at their defaults.
	Values  url.Values
	Tables  []dataset.TablePreview
	Problem *fault.Input
}

const (
	// previewColumns is the number of columns at which a preview is cut.
	previewColumns = 16
	// previewTables is the number of previews beyond which the rest are folded away.
	previewTables = 4
)

// optionGroup is options that are shown together.
type optionGroup struct {
	title  string
	fields []dataset.OptionField
	open   bool
}

// groupStarts has the title of each group under the name of its first option.
var groupStarts = map[string]string{
	"layout": "Layout and columns", "missing": "Numbers, dates and text", "series": "Years, series and minima", "duplicates": "Repeated and doubtful values",
}

// groups returns every option but that of the question. A group is open if an option in it is set.
func (p ReadingPage) groups() (groups []optionGroup) {
	for _, f := range dataset.OptionFields {
		if title, ok := groupStarts[f.Name]; ok || groups == nil {
			groups = append(groups, optionGroup{title: title})
		}
		if g := &groups[len(groups)-1]; !blames(p.Problem, f.Name) {
			g.fields, g.open = append(g.fields, f), g.open || p.Values.Has(f.Name)
		}
	}
	return groups
}

// question returns the option that answers the problem, if one does.
func (p ReadingPage) question() (dataset.OptionField, bool) {
	for _, f := range dataset.OptionFields {
		if blames(p.Problem, f.Name) {
			return f, true
		}
	}
	return dataset.OptionField{}, false
}

// needsFiles reports whether the problem is one that no option answers.
func (p ReadingPage) needsFiles() bool {
	_, asked := p.question()
	return p.Problem != nil && !asked
}

func (p ReadingPage) title() string {
	if p.Dataset.Draft() {
		return "The files need your help"
	}
	return "How the files were read"
}

func (p ReadingPage) lead() string {
	switch {
	case p.Dataset.Draft():
		return "Spate keeps “" + p.Dataset.Name + "” for " + phrase.Count(int(store.DraftLife/(24*time.Hour)), "day") + ", so there is no need to upload it again."
	case p.HasRuns:
		return "This data set has runs, so reading again makes a new one and leaves them their own data."
	}
	return "If anything is amiss, change it below and read the files again."
}

func (p ReadingPage) entry(f dataset.OptionField) string {
	return cmp.Or(p.Values.Get(f.Name), f.Default)
}

// choices returns the values to choose among, or nil for free text.
func (p ReadingPage) choices(f dataset.OptionField) []string {
	choices := slices.Clone(f.Choices)
	if f.ColumnOf != "" {
		choices = []string{""}
		seen := map[string]bool{"": true}
		for _, t := range p.Tables {
			for _, c := range t.Columns {
				if (t.Role == f.ColumnOf || t.Role == "" || t.Combined) && !seen[c.Name] {
					choices, seen[c.Name] = append(choices, c.Name), true
				}
			}
		}
	}
	if choices != nil && !slices.Contains(choices, p.entry(f)) {
		choices = append(choices, p.entry(f))
	}
	return choices
}

var choiceLabels = map[string]string{
	"auto": "Automatic", "column-per-station": "A column for each station", "row-per-station": "A row for each station", "long": "A line for each value",
	"degrees": "Degrees", "projected": "Projected", "point": "Point (1.5)", "comma": "Comma (1,5)",
	"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day",
	"annual": "Annual extremes", "monthly": "A monthly series", "daily": "A daily series",
	"calendar-year": "Calendar year", "water-year": "Water year", "season": "Season", "maxima": "Maxima", "minima": "Minima",
	"refuse": "Ask me", "larger": "Keep the larger", "smaller": "Keep the smaller", "omit": "Leave them out", "keep": "Keep them",
}

func choiceLabel(f dataset.OptionField, value string) string {
	if f.ColumnOf != "" {
		return cmp.Or(value, "Automatic")
	}
	if month, err := strconv.Atoi(value); err == nil && f.Name == "water-year-start" && month >= 1 && month <= 12 {
		return time.Month(month).String()
	}
	return cmp.Or(choiceLabels[value], value)
}

var flagPattern = regexp.MustCompile(`--[a-z]+(-[a-z]+)*( [a-z0-9-]+)?`)

// inFormWords replaces the flags that a message names by the labels of their fields.
func inFormWords(message string) string {
	return flagPattern.ReplaceAllStringFunc(message, func(match string) string {
		name, next, _ := strings.Cut(match[2:], " ")
		for _, f := range dataset.OptionFields {
			if f.Name == name && slices.Contains(f.Choices, next) {
				return "“" + f.Label + "” to “" + choiceLabel(f, next) + "”"
			} else if f.Name == name {
				return "“" + f.Label + "”" + match[2+len(name):]
			}
		}
		return match
	})
}

func (p ReadingPage) shownProblem() *fault.Input {
	if p.Problem == nil {
		return nil
	}
	return &fault.Input{Field: p.Problem.Field, Message: inFormWords(p.Problem.Message)}
}

// notes returns the notes on the data in the words of the form.
func (p DatasetPage) notes() (notes []string) {
	for _, note := range p.Notes {
		notes = append(notes, inFormWords(note))
	}
	return notes
}

// answers returns the choices of a question, if they are few enough for buttons. The default is
// what raised the question, so it is none of them.
func (p ReadingPage) answers(f dataset.OptionField) []string {
	if len(f.Choices) > 4 {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(f.Choices), func(c string) bool { return c == f.Default && !p.Values.Has(f.Name) })
}

func previewTitle(t dataset.TablePreview) string {
	if t.Sheet != "" {
		return t.File + ", sheet " + t.Sheet
	}
	return t.File
}

func previewRole(t dataset.TablePreview) string {
	switch {
	case t.Combined:
		return "Stations and values"
	case t.Role == dataset.StationsRole:
		return "Stations"
	case t.Role == dataset.MaximaRole:
		return "Values"
	}
	return "Not recognised"
}

func firstColumns[T any](all []T) []T { return all[:min(len(all), previewColumns)] }
