package report

import (
	"encoding/json"
	"io"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/report/artifact"
	"spate/internal/seq"
	"spate/internal/version"
)

// runFile is run.json. Every key but "problem" is always there: a number that is not known is
// null, and an empty list is [].
type runFile struct {
	Status            string         `json:"status"`
	Problem           string         `json:"problem,omitempty"`
	Spec              spec.Spec      `json:"spec"`
	Seed              uint64         `json:"seed"`
	Version           string         `json:"version"`
	InstructionSet    string         `json:"instruction_set"`
	Simulations       int            `json:"simulations"`
	SimulationSeconds float64        `json:"simulation_seconds"`
	ESS               *float64       `json:"ess"`
	Evaluations       int            `json:"evaluations"`
	Chains            *chainTotals   `json:"chains"`
	PairwiseLogLik    *float64       `json:"pairwise_loglik"`
	CLIC              *float64       `json:"clic"`
	Candidates        []candidate    `json:"candidates"`
	Checks            []verdict      `json:"checks"`
	HeldOut           *heldOutScores `json:"held_out"`
	Warnings          []string       `json:"warnings"`
	Notes             []string       `json:"notes"`
}

// chainTotals has the highest R-hat and the lowest effective size of any quantity.
type chainTotals struct {
	Count int      `json:"count"`
	Steps int      `json:"steps"`
	RHat  *float64 `json:"rhat"`
	ESS   *float64 `json:"ess"`
}

type candidate struct {
	Dependence     string   `json:"dependence"`
	PairwiseLogLik *float64 `json:"pairwise_loglik"`
	CLIC           *float64 `json:"clic"`
}

type verdict struct {
	Check   string `json:"check"`
	Failed  bool   `json:"failed"`
	Verdict string `json:"verdict"`
	Remedy  string `json:"remedy"`
}

type heldOutScores struct {
	Stations  []string `json:"stations"`
	CRPS      *float64 `json:"crps"`
	GroupCRPS *float64 `json:"group_crps"`
	LogScore  *float64 `json:"log_score"`
}

func known(x float64) *float64 {
	if !artifact.Finite(x) {
		return nil
	}
	return &x
}

func (f runFile) write(w io.Writer) error {
	f.Seed = f.Spec.Seed
	f.Candidates, f.Checks = append([]candidate{}, f.Candidates...), append([]verdict{}, f.Checks...)
	f.Warnings, f.Notes = append([]string{}, f.Warnings...), append([]string{}, f.Notes...)
	out := json.NewEncoder(w)
	out.SetIndent("", "  ")
	out.SetEscapeHTML(false)
	return out.Encode(f)
}

// WriteStatus writes run.json for a run that has no result: one that is queued, running, failed or
// cancelled. The problem, which may be empty, says why it failed.
func WriteStatus(w io.Writer, spec spec.Spec, status string, problem string) error {
	return runFile{Status: status, Problem: problem, Spec: spec, Version: version.String()}.write(w)
}

func runExport(r *result.Result) artifact.Export {
	file := runFile{
		Status: "done", Spec: r.Spec, Version: r.Version, InstructionSet: r.InstructionSet,
		Simulations: r.Simulations, SimulationSeconds: r.SimulationSeconds, Evaluations: r.Evaluations,
		ESS: known(r.ESS), PairwiseLogLik: known(r.PairwiseLogLik), CLIC: known(r.CLIC),
		Candidates: seq.Map(r.Candidates, func(c result.Candidate) candidate {
			return candidate{c.Dependence, known(c.PairwiseLogLik), known(c.CLIC)}
		}),
		Warnings: r.Warnings, Notes: r.Data.Notes,
		Checks: seq.Map(r.Checks.List, func(c result.Check) verdict { return verdict{c.Name, c.Failed, c.Verdict, c.Remedy} }),
	}
	if c := r.Chains; c != nil {
		rHat, ess := c.Worst()
		file.Chains = &chainTotals{c.Count, c.Steps, known(rHat), known(ess)}
	}
	if !r.Traits().PairwiseFit {
		file.PairwiseLogLik, file.CLIC = nil, nil
	}
	if h := r.Checks.HeldOut; h != nil {
		ids := seq.Map(h.Data.Stations, func(s dataset.Station) string { return s.ID })
		file.HeldOut = &heldOutScores{ids, known(h.CRPS), known(h.GroupCRPS), known(h.LogScore)}
	}
	return artifact.Export{Name: "run.json", Title: "Settings, diagnostics and warnings", ContentType: "application/json", Write: file.write}
}
