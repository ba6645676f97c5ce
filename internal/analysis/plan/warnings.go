package plan

import (
	"fmt"
	"slices"

	"spate/internal/analysis/model"
	"spate/internal/analysis/result"
	"spate/internal/phrase"
)

func (p *Plan) Warnf(format string, args ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...))
}

// WarnOfRecord warns of what the method and the length of the record tell before any fit.
func (p *Plan) WarnOfRecord() {
	if warning := p.Spec.MethodInfo().Warning; warning != "" {
		p.Warnf("%s", warning)
	}
	if years := len(p.Data.Years); years < 20 {
		p.Warnf("The record has only %d years, so long return periods rest more on the model than on the data. Use the whole interval, not its middle.", years)
	}
}

func (p *Plan) warnOfFit(m *model.Model) {
	p.WarnOfRecord()
	bayesian := !p.Spec.MethodInfo().PointEstimate
	remedy := "Use ABC-cs, whose priors steady such a fit."
	if bayesian {
		remedy = "The posterior does not rely on them."
	}
	d, _ := m.Split(m.Fit.X)
	switch edges := m.Dependence.AtEdge(d); {
	case len(edges) > 0:
		p.Warnf("The pairwise likelihood is greatest at the edge of what is possible for %s, so the pairwise estimates' errors are not to be trusted. %s", phrase.SomeOf("parameter", edges), remedy)
	case !m.Fit.Converged:
		p.Warnf("The search for the maximum pairwise likelihood did not converge, so the pairwise estimates, their errors and the CLIC are not to be trusted. %s", remedy)
	case !m.Regular() && !bayesian:
		p.Warnf("The data say little about the dependence parameters, so their sandwich errors are rough. %s", remedy)
	}
}

// WarnOfPoints adds the doubts about the run's own ungauged points.
func (p *Plan) WarnOfPoints(r *result.Result) {
	p.Warnings = append(p.Warnings, r.Doubts(r.Spec.Points)...)
	if len(r.Spec.Points) > 0 {
		if _, err := r.Margins(r.Spec.Points, r.Spec.Year); err != nil {
			p.Warnf("%v Such places have empty cells in return-levels.csv.", err)
		}
	}
}

// Notef adds a sentence to the notes that the run keeps with its data.
func (p *Plan) Notef(format string, args ...any) {
	d := *p.Data
	d.Notes = append(slices.Clone(d.Notes), fmt.Sprintf(format, args...))
	p.Data = &d
}
