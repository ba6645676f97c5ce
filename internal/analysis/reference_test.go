package analysis

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"spate/internal/analysis/analysistest"
	"spate/internal/dataset"
	"spate/internal/extremes/gev"
	"spate/internal/extremes/maxstable"
	"spate/internal/sharedtest"
)

var extraSettings = flag.String("settings", "", `further settings for the reference posteriors, such as "seed=2"`)

// The fits were computed by the R package evd, and are good to about three decimals.
func TestGEVFitsMatchEvd(t *testing.T) {
	for _, row := range analysistest.Records(t, sharedtest.Path(t, "reference/gev-fits.csv")) {
		if row[0] == "maiquetia" {
			continue
		}
		d := analysistest.Network(t, row[0])
		_, values := d.Record(slices.IndexFunc(d.Stations, func(s dataset.Station) bool { return s.ID == row[1] }))
		fit, logLik, err := gev.Fit(values)
		if err != nil {
			t.Fatal(err)
		}
		if math.Abs(fit.Loc-analysistest.Number(t, row[2])) > 1e-3*fit.Scale || math.Abs(fit.Scale-analysistest.Number(t, row[3])) > 1e-3*fit.Scale ||
			math.Abs(fit.Shape-analysistest.Number(t, row[4])) > 1e-3 || math.Abs(logLik-analysistest.Number(t, row[5])) > 1e-4 ||
			math.Abs(fit.ReturnLevel(100)/analysistest.Number(t, row[6])-1) > 1e-3 {
			t.Errorf("%v with log-likelihood %v, want %v", fit, logLik, row)
		}
	}
}

// The values were computed by the R package SpatialExtremes 2.1-0.
func TestPairwiseLogLikMatchesSpatialExtremes(t *testing.T) {
	sharedtest.Slow(t)
	for _, row := range analysistest.Records(t, sharedtest.Path(t, "reference/pairwise-loglik.csv")) {
		family, correlation, _ := strings.Cut(row[1], " ")
		if _, ok := maxstable.FamilyNamed(family); !ok {
			continue
		}
		d := analysistest.Network(t, row[0])
		d.Geographic = false // The reference takes longitude and latitude as plain x and y.
		settings := fmt.Sprintf("method=pairwise dependence=%s correlation=%s fix=shape.intercept=%s", family, correlation, row[5])
		for fix := range strings.FieldsSeq(row[2]) {
			settings += " fix=" + fix
		}
		for k, name := range []string{"loc", "scale"} {
			for j, value := range strings.Fields(row[3+k]) {
				settings += fmt.Sprintf(" fix=%s.%s=%s", name, []string{"intercept", "x", "y"}[j], value)
			}
		}
		difference := run(t, d, settings).PairwiseLogLik - analysistest.Number(t, row[6])
		t.Logf("%s, %s: off by %.1e", row[0], row[1], difference)
		if !(math.Abs(difference) < 1e-3) {
			t.Errorf("%v: off by %v", row, difference)
		}
	}
}

// The maxima were found by Newton's method, and confirmed with SpatialExtremes.
func TestSwissMaximaInKilometresAndMetres(t *testing.T) {
	sharedtest.Slow(t)
	for _, c := range []struct {
		family, parameter              string
		logLik, clic, estimate, stdErr float64
		power                          float64
	}{
		{"smith", "cov11", -1131038.103, 2273547, 325.53, 95.0, 2},
		{"schlather", "range", -1121730.347, 2254266, 31.493, 13.6, 1},
	} {
		for _, unit := range []float64{1, 1000} {
			d := analysistest.Network(t, "swiss-rain")
			for s := range d.Stations {
				d.Stations[s].X *= unit
				d.Stations[s].Y *= unit
			}
			r := run(t, d, "method=pairwise dependence="+c.family)
			p, size := analysistest.ParameterNamed(t, r, c.parameter), math.Pow(unit, c.power)
			t.Logf("%s, unit %v: %.4f", c.family, unit, r.PairwiseLogLik)
			if math.Abs(r.PairwiseLogLik-c.logLik) > 0.01 || math.Abs(r.CLIC-c.clic) > 2 ||
				math.Abs(p.Estimate/size/c.estimate-1) > 1e-3 || math.Abs(p.StdErr/size/c.stdErr-1) > 0.01 {
				t.Errorf("%s, unit %v: log-likelihood %.3f, CLIC %.1f, %s %v ± %v", c.family, unit, r.PairwiseLogLik, r.CLIC, p.Name, p.Estimate, p.StdErr)
			}
		}
	}
}

// The posteriors come from a separate implementation, and the tolerances are those stated with them.
func TestPosteriorsMatchTheReference(t *testing.T) {
	sharedtest.Slow(t)
	rows := analysistest.Records(t, sharedtest.Path(t, "reference/posteriors.csv"))
	for len(rows) > 0 {
		n := slices.IndexFunc(rows, func(row []string) bool { return !slices.Equal(row[:3], rows[0][:3]) })
		if n < 0 {
			n = len(rows)
		}
		group := rows[:n]
		rows = rows[n:]
		t.Run(strings.Join(group[0][:3], ","), func(t *testing.T) {
			r := run(t, analysistest.Network(t, group[0][0]), fmt.Sprintf("dependence=%s method=%s %s", group[0][1], group[0][2], *extraSettings))
			if r.ESS < 1000 {
				t.Errorf("effective sample size %v", r.ESS)
			}
			var worstShift, worstRatio float64
			for _, row := range group {
				scale, factor := func(x float64) float64 { return x }, 1.35
				if row[3] == "range" || row[3] == "smooth" {
					scale, factor = math.Log, 1.5
				}
				got, width := analysistest.ParameterNamed(t, r, row[3]).Posterior, scale(analysistest.Number(t, row[6]))-scale(analysistest.Number(t, row[4]))
				shift, ratio := math.Abs(scale(got.Median)-scale(analysistest.Number(t, row[5])))/width, (scale(got.Upper)-scale(got.Lower))/width
				worstShift, worstRatio = max(worstShift, shift), max(worstRatio, ratio, 1/ratio)
				if !(shift <= 0.12 && ratio <= factor && ratio >= 1/factor) {
					t.Errorf("%s: %.4g, %.4g, %.4g; want %v", row[3], got.Lower, got.Median, got.Upper, row[4:])
				}
			}
			t.Logf("%d simulations: medians within %.1f%% of the width, widths within a factor of %.2f", r.Simulations, 100*worstShift, worstRatio)
		})
	}
}

func TestRiverFlowsWithLogLinksAndNoCompleteYear(t *testing.T) {
	sharedtest.Slow(t)
	r := run(t, analysistest.Network(t, "canada-atlantic-flow"), "loc=log(area_km2) scale=log(area_km2) loc-link=log scale-link=log")
	if r.ESS < 1000 {
		t.Errorf("effective sample size %v", r.ESS)
	}
	for _, p := range r.Parameters {
		if math.Abs(p.Posterior.Median-p.Estimate) > p.Posterior.SD {
			t.Errorf("%s: posterior %+v, pairwise estimate %v", p.Name, p.Posterior, p.Estimate)
		}
	}
}
