package plan

import (
	"context"
	"fmt"

	"spate/internal/analysis/model"
	"spate/internal/analysis/result"
)

// Fitted is a run that is fitted, and gathers the verdicts of its checks.
type Fitted struct {
	Plan   *Plan
	Model  *model.Model
	Result *result.Result
	// ABC is nil unless the method simulates.
	ABC *Sampled
	// ParameterESS is the effective size that chains must reach for each parameter, or 0 for the spec's.
	ParameterESS float64
	// Checks are those that the margins and the method bring with them.
	Checks []CheckFunc
}

// CheckFunc looks at a fit, and gives any verdicts or warnings.
type CheckFunc func(ctx context.Context, c *Fitted) error

// Pass records that a check has passed.
func (c *Fitted) Pass(name, title, format string, args ...any) {
	c.Result.Checks.List = append(c.Result.Checks.List, result.Check{Name: name, Title: title, Verdict: fmt.Sprintf(format, args...)})
}

// Fail records that a check has failed, and warns of it.
func (c *Fitted) Fail(name, title, remedy, format string, args ...any) {
	check := result.Check{Name: name, Title: title, Verdict: fmt.Sprintf(format, args...), Remedy: remedy, Failed: true}
	c.Result.Checks.List = append(c.Result.Checks.List, check)
	c.Plan.Warnf("%s %s", check.Verdict, remedy)
}
