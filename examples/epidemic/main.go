// Epidemic repeats section 6.1 of Drovandi, "ABC and indirect inference": the rates of a stochastic
// epidemic, by ABC on the score of its linear noise approximation, with plain and with lazy chains.
// It shows how an auxiliary model gives a summary, and what a cheap summary saves.
//
// The outbreak is simulated, with the size and the length of the paper's smallpox record.
package main

import (
	"context"
	"fmt"
	"io"

	"spate/internal/abc"
	"spate/internal/report/chart"
	"spate/internal/study"
)

// dataRound is the round of random numbers for the outbreak. The samplers count up from 0.
const dataRound = -1

var parameters = [...]string{"log β", "log γ"}

func main() { study.Example(run).Run("epidemic") }

// outcome holds the posteriors of one outbreak.
type outcome struct {
	exact, approximate study.Grid
	lastCount          *abc.Posterior
	plain, lazy        chains
}

// compare finds them with a budget of simulations for each sampler, and a grid of side × side points.
func compare(ctx context.Context, budget, side int, seed uint64) (o outcome, err error) {
	record := outbreak(abc.Stream(seed, dataRound, 0))
	if o.exact, err = onGrid(ctx, exactLogLikelihood, record, side); err != nil {
		return o, err
	}
	if o.approximate, err = onGrid(ctx, lnaLogLikelihood, record, 200); err != nil {
		return o, err
	}
	problem, err := scoredProblem(record, seed)
	if err != nil {
		return o, err
	}
	if o.lastCount, err = matchLastCount(ctx, problem, budget, seed); err != nil {
		return o, err
	}
	if o.plain, err = runChains(ctx, problem, false, budget, seed); err != nil {
		return o, err
	}
	o.lazy, err = runChains(ctx, problem, true, budget, seed)
	return o, err
}

func run(ctx context.Context, options study.Options, stdout io.Writer) (chart.Sheet, error) {
	// The paper gives no length for its chains, which ran for hours.
	budget := 800_000
	if options.Paper {
		budget = 8_000_000
	}
	o, err := compare(ctx, budget, 49, options.Seed)
	if err != nil {
		return chart.Sheet{}, err
	}
	o.report(stdout)
	return o.figure(), nil
}

// approximation is a posterior other than the exact one.
type approximation struct {
	name string
	abc.Sample
	style chart.Style
}

func (o outcome) samplers() []approximation {
	return []approximation{
		{"ABC on the last count", o.lastCount.Sample, chart.Dashed(chart.Ink)},
		{"ABC on the score, plain", o.plain.Sample, chart.Curve(chart.Blue)},
		{"ABC on the score, lazy", o.lazy.Sample, chart.Dashed(chart.Blue)},
	}
}

const approximationName = "Linear noise approximation"

func (o outcome) report(w io.Writer) {
	posteriors := study.Table{{"Posterior mean (sd)", parameters[0], parameters[1]}}
	for _, p := range append([]approximation{{name: "Exact", Sample: o.exact.Sample}, {name: approximationName, Sample: o.approximate.Sample}}, o.samplers()...) {
		posteriors.Add(p.name, study.MeanSD(p.Sample, 0, 2), study.MeanSD(p.Sample, 1, 2))
	}
	fmt.Fprintf(w, "A simulated outbreak of %d days, at log β = %.2f and log γ = %.2f.\n\n%s\n", days, truth[0], truth[1], posteriors)

	costs := study.Table{{"After the warm-up", "Plain", "Lazy", "Plain over lazy"}}
	add := func(name, format string, of func(chains) float64) {
		plain, lazy := of(o.plain), of(o.lazy)
		costs.Add(name, fmt.Sprintf(format, plain), fmt.Sprintf(format, lazy), fmt.Sprintf("%.1f", plain/lazy))
	}
	add("Steps accepted (%)", "%.2f", func(c chains) float64 { return 100 * float64(len(c.Table.Rows)) / c.steps() })
	add("Effective size", "%.0f", func(c chains) float64 { return c.ESS })
	add("Scores a step", "%.2f", func(c chains) float64 { return float64(c.scores) / c.steps() })
	add("CPU time a step (µs)", "%.1f", func(c chains) float64 { return 1e6 * c.cpu.Seconds() / c.steps() })
	add("CPU time an effective draw (ms)", "%.1f", func(c chains) float64 { return 1e3 * c.cpu.Seconds() / c.ESS })
	fmt.Fprint(w, costs)
	if !o.plain.Converged || !o.lazy.Converged {
		fmt.Fprintln(w, "\nSome chains disagree. Run it with --paper for longer ones.")
	}
}

// figure is the paper's figure 2, (a) and (b).
func (o outcome) figure() chart.Sheet {
	approximate := chart.Curve(chart.Orange)
	sheet := chart.Sheet{
		Title: "The rates of infection and removal in a stochastic epidemic", Columns: 2,
		Key:   []chart.Entry{{Label: "Exact", Style: study.ExactStyle}, study.LineKey(approximationName, approximate)},
		Notes: []string{fmt.Sprintf("One simulated outbreak of %d days, with the size of the paper's smallpox record.", days)},
	}
	for _, s := range o.samplers() {
		sheet.Key = append(sheet.Key, study.LineKey(s.name, s.style))
	}
	for k, name := range parameters {
		sheet.Panels = append(sheet.Panels, chart.NewPlot(220, func(p *chart.Plot) {
			p.X.Label, p.Y.Bare = name, true
			x, y := o.exact.Density(k)
			study.Shade(p, x, y)
			x, y = o.approximate.Density(k)
			p.Line(x, y, approximate)
			for _, s := range o.samplers() {
				x, y := study.Density(s.Sample, k)
				p.Line(x, y, s.style)
			}
		}))
	}
	return sheet
}
