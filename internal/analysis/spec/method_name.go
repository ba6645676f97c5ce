package spec

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
)

// MethodName returns the method's label, with those of its parts that are not its own choice, so
// that two runs can be told apart.
func (s Spec) MethodName() string {
	usual := Spec{Method: s.Method, Sampler: s.MarginInfo().Sampler}
	if s.Summary == GroupsSummary {
		usual.Summary = s.Summary
	}
	_ = usual.resolveMethod() // A method's own choices always suit it.
	var parts []string
	add := func(field, value, own, format string) {
		if slices.Contains([]string{"", Auto, own}, value) {
			return
		}
		label := FieldNamed(field).LabelOf(value)
		if !slices.Contains([]string{MCMCSampler, TsallisSummary, HuberSummary, "gaussian"}, value) {
			label = strings.ToLower(label[:1]) + label[1:]
		}
		parts = append(parts, fmt.Sprintf(format, label))
	}
	if summaries := s.MethodInfo().Summaries; len(summaries) > 0 {
		add("summary", s.Summary, summaries[0], "%s")
	}
	if s.Groups > 0 {
		parts = append(parts, fmt.Sprintf("K = %d", s.Groups))
	}
	add("sampler", s.Sampler, usual.Sampler, "%s")
	if s.Adjust != "none" {
		add("adjust", s.Adjust, usual.Adjust, "%s adjustment")
	} else if usual.Adjust != s.Adjust {
		parts = append(parts, "no adjustment")
	}
	add("kernel", s.Kernel, usual.Kernel, "%s kernel")
	if s.Independent() {
		return "Independent likelihood"
	}
	name := FieldNamed("method").LabelOf(s.Method)
	if len(parts) > 0 {
		name += " (" + strings.Join(parts, ", ") + ")"
	}
	return name
}

// MethodPhrase completes "fitted by".
func (s Spec) MethodPhrase() string {
	if s.Independent() {
		return "its ordinary likelihood"
	}
	m := s.MethodInfo()
	return cmp.Or(m.Phrase, m.Label) + strings.TrimPrefix(s.MethodName(), m.Label)
}

// OwnMethod reports whether the method is the one that the margins bring with them.
func (s Spec) OwnMethod() bool { return s.MarginInfo().Defaults["method"] == s.Method }

// MethodCaveat returns a sentence on how far the intervals hold, or "".
func (s Spec) MethodCaveat() string {
	switch {
	case s.Independent():
		return "Its intervals count each station’s record as separate evidence, so they are too narrow."
	case s.OwnMethod():
		return ""
	}
	return s.MethodInfo().Caveat
}
