package question

import (
	"context"
	"fmt"
	"io"
	"net/url"
	"slices"
	"strings"

	"spate/internal/analysis/result"
	"spate/internal/fault"
	"spate/internal/report"
	"spate/internal/report/artifact"
)

// Obstacle returns the reason why a run cannot answer q, or nothing if it can.
func (q Question) Obstacle(r *result.Result) string {
	if q.Available == nil {
		return ""
	}
	return q.Available(r)
}

// Entries returns the values of q's fields, trimmed, with the default in place of each blank one.
// Only [Stations] has more than one value.
func (q Question) Entries(given url.Values) url.Values {
	entries := url.Values{}
	for _, f := range q.Fields {
		var values []string
		for _, v := range given[f.Name] {
			if v = strings.TrimSpace(strings.ReplaceAll(v, "\r\n", "\n")); v != "" {
				values = append(values, v)
			}
		}
		switch {
		case f.Kind == File, len(values) == 0 && f.Default == "":
		case len(values) == 0:
			entries.Set(f.Name, f.Default)
		case f.Kind == Stations:
			entries[f.Name] = values
		case f.Kind == Lines, f.Kind == Points:
			entries.Set(f.Name, strings.Join(values, "\n"))
		default:
			entries.Set(f.Name, values[len(values)-1])
		}
	}
	return entries
}

// Respond is how q is asked: it fills in the defaults, refuses what no answer could come of, and
// marks each figure of a doubtful answer, since a figure travels without its page.
func (q Question) Respond(ctx context.Context, r *result.Result, in Input, progress func(fraction float64)) (*Answer, error) {
	if reason := q.Obstacle(r); reason != "" {
		return nil, fault.Inputf("", "%s", reason)
	}
	in.Values = q.Entries(in.Values)
	for _, f := range q.Fields {
		var known []string
		for _, c := range f.Choices {
			known = append(known, c.Value)
		}
		if v := in.Get(f.Name); f.Kind == Choice && v != "" && !slices.Contains(known, v) {
			return nil, fault.Inputf(f.Name, "%s: %q is not known. Choose one of %s.", f.Name, v, strings.Join(known, ", "))
		}
	}
	a, err := q.Ask(ctx, r, in, progress)
	if err != nil {
		return nil, err
	}
	for i, f := range a.Figures {
		a.Figures[i] = report.Cautioned(f, r, a.Warnings)
	}
	return a, nil
}

// Exports lists every file of an answer from r. The first, answer.txt, has its words, and its
// warnings with those of the run.
func (a *Answer) Exports(r *result.Result) []artifact.Export {
	exports := []artifact.Export{{Name: "answer.txt", Title: "The answer in words, with its warnings", ContentType: "text/plain; charset=utf-8", Write: func(w io.Writer) error {
		paragraphs := slices.Clone(a.Words)
		if reason := r.Condemned(); reason != "" {
			paragraphs = slices.Insert(paragraphs, 0, result.DoNotUse+". "+reason)
		}
		for _, warning := range slices.Concat(a.Warnings, r.Warnings[r.Checks.VerdictWarnings:]) {
			paragraphs = append(paragraphs, "Warning: "+warning)
		}
		_, err := fmt.Fprintln(w, strings.Join(paragraphs, "\n\n"))
		return err
	}}}
	for _, t := range a.Tables {
		exports = append(exports, t.Export())
	}
	exports = append(exports, a.Files...)
	for _, f := range a.Figures {
		exports = append(exports, f.Export())
	}
	return exports
}
