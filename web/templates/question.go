package templates

import (
	"net/url"
	"slices"

	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/question"
)

// EarlierField holds the key of the answer whose uploads a form may keep.
const EarlierField = "earlier"

// KeepField names the tick box that keeps a field's earlier upload.
func KeepField(f question.Field) string { return f.Name + "-keep" }

// Offer is a question in the list of them. Obstacle says why it cannot be asked, if it cannot.
type Offer struct {
	Question       question.Question
	Href, Obstacle string
}

// QuestionPage is a question's form, under its answer or the progress towards one.
type QuestionPage struct {
	Question       question.Question
	Path, Obstacle string
	Stations       []dataset.Station
	Values         url.Values
	Maps           map[string][]PickerMap
	// Key and Files are those of the last time that the form was sent.
	Key      string
	Files    map[string]question.Upload
	Problem  *fault.Input
	Progress *AnswerProgress
	Answer   *Answer
}

// PickerMap is a map that can be clicked, at one size.
type PickerMap struct {
	Name, Size string
	Image
}

// AnswerProgress is how far an answer has come.
type AnswerProgress struct {
	Started bool
	Percent int64
}

// Answer is a [question.Answer] with its addresses.
type Answer struct {
	Words, Warnings []string
	Figures         []Figure
	Tables          []Table
	Files           []Download
}

func (p QuestionPage) fields(advanced bool) []question.Field {
	return slices.DeleteFunc(slices.Clone(p.Question.Fields), func(f question.Field) bool { return f.Advanced != advanced })
}

// touched reports whether any of the fields is at fault or differs from its default.
func (p QuestionPage) touched(fields []question.Field) bool {
	return slices.ContainsFunc(fields, func(f question.Field) bool {
		return blames(p.Problem, f.Name) || p.Values.Get(f.Name) != f.Default || p.Files[f.Name].Name != ""
	})
}

func described(f question.Field) spec.Field {
	return spec.Field{Name: f.Name, Label: f.Label, Help: f.Help}
}
