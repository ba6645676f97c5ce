package regional

import (
	"math"
	"testing"

	"spate/internal/extremes/gev"
)

func TestSummariesOfRecords(t *testing.T) {
	values := []float64{0, 3, 3, 7, 12, 30}
	want := gev.SampleLMoments(values)
	got := link{logarithmic: true}.summarise(values)
	near(t, "index", got[Index], math.Log(want.Mean), 1e-12)
	near(t, "log L-CV", got[LCV], math.Log(want.Scale/want.Mean), 1e-12)
	near(t, "L-skewness", got[LSkewness], want.Skewness, 1e-12)

	for known, records := range [][][]float64{{{}, {0, 0}}, {{4}, {0.1, 0.1, 0.1, 0.1}}, {{1, 2}}, {{0, 0, 1}}} {
		for _, record := range records {
			got := countKnown(link{logarithmic: true}.summarise(record))
			if got != known {
				t.Errorf("%v gives %d summaries, want %d", record, got, known)
			}
		}
	}
}

func TestSummariesAndGEVAreInverses(t *testing.T) {
	for _, l := range []link{{}, {minima: true}, {logarithmic: true}} {
		for _, shape := range []float64{-0.4, 0, 0.3} {
			want := gev.Dist{Loc: 10, Scale: 2, Shape: shape}
			got := l.dist(l.summariesOf(want))
			// Hosking's approximation to the shape is good to 0.001.
			near(t, "shape", got.Shape, shape, 0.001)
			near(t, "100-year level", got.ReturnLevel(100), want.ReturnLevel(100), 0.05)
		}
	}
}

func TestAnySummariesGiveAValidGEV(t *testing.T) {
	rng := newRand(1, 0, 0)
	for range 5000 {
		s := Summaries{5 * rng.NormFloat64(), 2*rng.NormFloat64() - 1, rng.NormFloat64()}
		for _, l := range []link{{}, {minima: true}, {logarithmic: true}} {
			d := l.dist(s)
			if !(d.Scale > 0 && d.Shape > gev.MinShape && d.Shape < 0.7) || l.logarithmic && !(d.ReturnLevel(2) > 0) {
				t.Fatalf("%+v turns %v into %+v", l, s, d)
			}
		}
		d := (link{logarithmic: true, minima: true}).dist(s)
		if !(d.Scale > 0 && d.ReturnLevel(1e9) < 0) {
			t.Fatalf("positive minima with %v pass zero: %+v", s, d)
		}
	}
}

func TestBetterInLogs(t *testing.T) {
	for _, c := range []struct {
		column []float64
		want   bool
	}{
		{[]float64{3, 10, 25, 40, 90, 200, 700, 5000, math.NaN()}, true},
		{[]float64{100, 200, 300, 400, 500, 600, 700, 800}, false},
		{[]float64{0, 10, 25, 40, 90, 200, 700, 5000}, false},
		{[]float64{5, 5, 5, 5, 5, 5, 5, 5}, false},
		{[]float64{12, 3000}, true},
		{[]float64{500, 510, 900}, false},
		{nil, false},
	} {
		got := BetterInLogs(c.column)
		if got != c.want {
			t.Errorf("%v: got %v", c.column, got)
		}
	}
}
