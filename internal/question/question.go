// Package question answers a hydrologist's questions from a finished run, without fitting again.
// The server makes a form and a page of each [Question], and the command line its flags and files.
package question

import (
	"context"
	"net/url"
	"slices"
	"strings"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/report/artifact"
)

// All lists the questions in the order in which they are offered.
var All = []Question{
	// One to a line.
	designLevels,
	levelMap,
	dependenceMap,
	joint,
	area,
	fields,
	catalogue,
	losses,
}

// Named returns the question of that name.
func Named(name string) (Question, bool) {
	i := slices.IndexFunc(All, func(q Question) bool { return q.Name == name })
	if i < 0 {
		return Question{}, false
	}
	return All[i], true
}

// Question is something that a finished run can answer.
type Question struct {
	// Name is the last part of its route, and its word on the command line.
	Name string
	// Title puts the question in a hydrologist's words, and Help says in a sentence what the answer holds.
	Title, Help string
	Fields      []Field
	// Available returns the reason why a run cannot answer, or nothing if it can. It may be nil.
	Available func(*result.Result) (reason string)
	// Ask answers. It must not change the result, which others share, and equal inputs must give
	// equal answers. An error that the user can mend is a fault.Input that names its field. Long
	// work stops when ctx ends, and calls progress, from any goroutine, with the share that is done.
	Ask func(ctx context.Context, r *result.Result, in Input, progress func(fraction float64)) (*Answer, error)
}

// Kind is what a [Field] holds.
type Kind int

// The kinds.
const (
	Text Kind = iota
	Number
	// Choice is one of the field's Choices.
	Choice
	// Stations is any number of the run's stations. A form's tick boxes give one id to a value, and
	// a flag may give several, separated by commas.
	Stations
	// Station is the id of one of the run's stations, or nothing.
	Station
	// File is an upload, or a path on the command line.
	File
	// Lines is text of several lines. Each use of its flag adds a line.
	Lines
	// Point is "x,y" in the stations' own coordinates (longitude first), typed or clicked on a map.
	Point
	// Points is [Lines] of which each is a [Point]. A click on the map adds a line.
	Points
)

// Field is one input of a question: a form field and a flag. The names "run" and "out" are taken.
type Field struct {
	Name, Label, Help, Default string
	Kind                       Kind
	Choices                    []spec.Choice
	// Advanced puts the field under "More options".
	Advanced bool
}

// Input is what the user entered. Ask gets it with the default in place of each blank field.
type Input struct {
	Values url.Values
	// Files holds the files that were given, by the names of their fields.
	Files map[string]Upload
}

// Upload is the content of a [File] field.
type Upload struct {
	Name string
	Data []byte
}

// Get returns the last value of a field, trimmed. [Lines] and [Points] come as one value.
func (in Input) Get(name string) string {
	values := in.Values[name]
	if len(values) == 0 {
		return ""
	}
	return strings.TrimSpace(values[len(values)-1])
}

// Answer is what a page shows, and what the command writes. Whoever shows it adds the run's warnings.
// The names of its figures, tables and files are those of the downloads, and must differ.
type Answer struct {
	// Words are short paragraphs, the first of which is the answer itself.
	Words []string
	// Warnings are sentences on why this answer may be in doubt.
	Warnings []string
	Figures  []artifact.Figure
	// Tables are shown, up to their first 200 rows, and can be downloaded whole.
	Tables []artifact.Table
	// Files are further downloads. Their Write may be called many times, and at once.
	Files []artifact.Export
}
