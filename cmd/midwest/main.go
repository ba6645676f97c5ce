// Midwest repeats Drovandi's comparison of ABC-ec with ABC-cp (section 6.2) on the summer heat of the
// American Midwest, and makes the table and the figure of docs/summaries.md.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"maps"
	"net/url"
	"slices"
	"time"

	"spate/internal/analysis"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/phrase"
	"spate/internal/study"
)

// model is the paper's. Its range has no stated unit: the bound of 20 is read as degrees of 100 km.
const model = "margins=at-site&loc=year&dependence=schlather&prior=range=uniform(0,2000)&prior=smooth=uniform(0,20)"

// The first two methods are those that the paper compares.
var methods = []struct{ name, settings string }{
	{"ABC-ec, as first published", "method=abc-ec&summary=groups"},
	{"ABC-cp", "method=abc-cp"},
	{"ABC-ec", "method=abc-ec"},
	{"ABC-cs", "method=abc-cs"},
}

// distances are where the correlation is tabulated, in km.
var distances = []float64{100, 300, 600}

type fit struct {
	name string
	*result.Result
	cpu time.Duration
}

func main() { study.Main("midwest", run) }

func run(ctx context.Context, args []string, stdout, stderr io.Writer) error {
	flags := flag.NewFlagSet("midwest", flag.ContinueOnError)
	flags.SetOutput(stderr)
	data := flags.String("data", "", "the folder that holds midwest-heat")
	out := flags.String("out", ".", "the folder for the figure")
	settings := flags.String("settings", "", `fields of the model form for every run, such as "ess=400"`)
	if err := flags.Parse(args); err != nil {
		return err
	}
	over, err := url.ParseQuery(*settings)
	if err != nil {
		return fmt.Errorf("--settings: %w", err)
	}
	d, err := study.ReadNetwork(*data, "midwest-heat")
	if err != nil {
		return err
	}
	var fits []fit
	for _, m := range methods {
		values, _ := url.ParseQuery(model + "&" + m.settings)
		maps.Copy(values, over)
		spec, err := spec.Parse(values)
		if err != nil {
			return fmt.Errorf("--settings: %w", err)
		}
		used := study.CPUTime()
		r, err := analysis.Run(ctx, d, spec, analysis.Options{})
		if err != nil {
			return fmt.Errorf("%s: %w", m.name, err)
		}
		fits = append(fits, fit{m.name, r, study.CPUTime() - used})
		for _, warning := range r.Warnings {
			fmt.Fprintf(stderr, "%s: %s\n", m.name, warning)
		}
	}
	fmt.Fprint(stdout, table(fits))
	return study.SaveFigure(*out, "midwest-heat", figure(fits))
}

func (f fit) column(name string) int {
	return slices.IndexFunc(f.Parameters, func(p result.Parameter) bool { return p.Name == name })
}

func table(fits []fit) study.Table {
	interval := func(s result.Summary) string {
		return fmt.Sprintf("%s (%s to %s)", phrase.Number(s.Median), phrase.Number(s.Lower), phrase.Number(s.Upper))
	}
	t := study.Table{{"Median (95%)"}, {"`range` (km)"}, {"`smooth`"}}
	for _, h := range distances {
		t.Add(fmt.Sprintf("Correlation at %g km", h))
	}
	t = append(t, []string{"Simulations"}, []string{"CPU time (s)"})
	for _, f := range fits {
		cells := []string{f.name, interval(f.Parameters[f.column("range")].Posterior), interval(f.Parameters[f.column("smooth")].Posterior)}
		for _, h := range distances {
			s := f.Correlation(h)
			cells = append(cells, fmt.Sprintf("%.2f (%.2f to %.2f)", s.Median, s.Lower, s.Upper))
		}
		for row, cell := range append(cells, fmt.Sprint(f.Simulations), fmt.Sprintf("%.0f", f.cpu.Seconds())) {
			t[row] = append(t[row], cell)
		}
	}
	return t
}
