package question

import (
	"context"
	"errors"
	"io"
	"math"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"

	"spate/internal/analysis"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/sampledata"
)

// smallRun fits eight stations of the simulated sample, named a to h, or their negatives as minima.
func smallRun(t *testing.T, settings string, minima bool) *result.Result {
	t.Helper()
	all := sampledata.All()
	d, err := dataset.Read(all[slices.IndexFunc(all, func(s sampledata.Sample) bool { return s.Key == "simulated-smith" })].Input)
	if err != nil {
		t.Fatal(err)
	}
	d.Stations, d.Values, d.Covariates, d.Minima = d.Stations[:8], d.Values[:8], nil, minima
	for s, values := range d.Values {
		d.Stations[s].ID = string(rune('a' + s))
		for i := range values {
			if minima {
				values[i] *= -1
			}
		}
	}
	values, _ := url.ParseQuery("method=pairwise&dependence=smith&checks=none&" + settings)
	spec, err := spec.Parse(values)
	if err != nil {
		t.Fatal(err)
	}
	r, err := analysis.Run(t.Context(), d, spec, analysis.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func put(ctx context.Context, q Question, r *result.Result, entries, table string) (*Answer, error) {
	values, _ := url.ParseQuery(entries)
	return q.Respond(ctx, r, Input{Values: values, Files: map[string]Upload{"table": {"covers.csv", []byte(table)}}}, func(float64) {})
}

// firstMedian answers, and returns the q50 in the first row of the first table.
func firstMedian(t *testing.T, q Question, r *result.Result, entries, table string) (float64, *Answer) {
	t.Helper()
	a, err := put(t.Context(), q, r, entries, table)
	if err != nil {
		t.Fatal(err)
	}
	x, err := strconv.ParseFloat(a.Tables[0].Rows[0][2].Written, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x, a
}

func TestRisksAgreeWithTheStationsLevel(t *testing.T) {
	for _, minima := range []bool{false, true} {
		r := smallRun(t, "loc=x%2Byear", minima)
		margin := r.StationMargin(0, 2060)
		level := func(period float64) result.Summary {
			return margin.Summary(result.Quantity{Kind: result.Level, Period: period})
		}
		want, low := level(50), level(5).Median
		text := strconv.FormatFloat(low, 'f', 4, 64)
		check := func(name string, got, want, tolerance float64) {
			if !(math.Abs(got-want) < tolerance) {
				t.Errorf("minima %v, %s: got %g, want %g", minima, name, got, want)
			}
		}
		got, _ := firstMedian(t, area, r, "year=2060&centre=a&radius=0.001&periods=50&points=50", "")
		check("a tiny disc", got, want.Median, 0.2*want.SD)
		got, _ = firstMedian(t, losses, r, "year=2060&periods=50", "a,"+text+",1")
		check("value at risk", got, math.Abs(want.Median-low), 0.2*want.SD)
		got, _ = firstMedian(t, joint, r, "year=2060&thresholds=a,"+text, "")
		check("chance", got, 0.2, 0.02)
	}
}

func TestRisksAtSite(t *testing.T) {
	r := smallRun(t, "margins=at-site", false)
	for _, q := range []Question{area, fields} {
		if !strings.Contains(q.Obstacle(r), "no values between the gauges") {
			t.Errorf("%s is not refused", q.Name)
		}
	}
	for _, q := range []Question{joint, catalogue, losses} {
		const entries, table = "stations=a,b,c&years=50", "a,30,1\nb,30,1,20"
		r.Spec.Threads = 1
		_, one := firstMedian(t, q, r, entries, table)
		r.Spec.Threads = 3
		if _, three := firstMedian(t, q, r, entries, table); !reflect.DeepEqual(one.Tables, three.Tables) {
			t.Errorf("%s depends on the threads", q.Name)
		}
		for _, e := range one.Exports(r) {
			if err := e.Write(io.Discard); err != nil {
				t.Errorf("%s: %v", e.Name, err)
			}
		}
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		if _, err := put(ended, q, r, entries, table); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", q.Name, err)
		}
	}
}

func TestInfiniteMeanIsSaid(t *testing.T) {
	r := smallRun(t, "margins=at-site", false)
	for _, draw := range r.Sites[0].Draws {
		draw[2] = 1.1
	}
	for table, want := range map[string]bool{"a,30,1": true, "a,30,1,500": false} {
		_, a := firstMedian(t, losses, r, "", table)
		if got := strings.Contains(strings.Join(a.Warnings, ""), "infinite with a probability of 100"); got != want {
			t.Errorf("%s: %q", table, a.Warnings)
		}
	}
}

var coveredNetwork = &dataset.Dataset{Stations: []dataset.Station{{ID: "a"}, {ID: "b"}}}

func TestReadCovers(t *testing.T) {
	stations, policy, err := readCovers(coveredNetwork, Upload{"covers.csv", []byte("Cap;Station;Payment per mm;Threshold\n;b;2,5;60\n1.000;b;3;80\n")})
	if err != nil || !slices.Equal(stations, []int{1}) || policy[0][0].Payment != 2.5 || !math.IsInf(policy[0][0].Cap, 1) || policy[0][1].Cap != 1000 {
		t.Errorf("got %v, %v, %v", stations, policy, err)
	}
	for text, want := range map[string]string{
		"a,1,1\nz,1,1":           `covers.csv, line 2: this run has no station "z"`,
		"a,1,1\nb,60 mm,1":       `line 2: the threshold "60 mm" is not a number`,
		"a,1,-1":                 "line 1: the payment -1 is negative",
		"a;1;1.000":              "decimals or thousands",
		"a,1,1,0":                "the cap 0 is not above 0",
		"station,payment\na,1\n": "no column is headed threshold",
	} {
		if _, _, err := readCovers(coveredNetwork, Upload{"covers.csv", []byte(text)}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func FuzzReadCovers(f *testing.F) {
	f.Add([]byte("station,threshold,payment,cap\na,60,1.5,\nb,70,2,100\n"))
	f.Add([]byte("a;60;1,5;none\n"))
	f.Fuzz(func(t *testing.T, data []byte) {
		stations, policy, err := readCovers(coveredNetwork, Upload{"covers.csv", data})
		if _, mendable := fault.AsInput(err); err != nil && !mendable || err == nil && len(stations) == 0 {
			t.Fatalf("%v, %v", stations, err)
		}
		for _, c := range slices.Concat(policy...) {
			if !(c.Payment >= 0 && c.Cap > 0) || math.IsNaN(c.Threshold) {
				t.Fatal(c)
			}
		}
	})
}

func TestIDsMatchWithoutTheirZerosWhereOneFits(t *testing.T) {
	d := &dataset.Dataset{Stations: []dataset.Station{{ID: "0"}, {ID: "050"}, {ID: "07"}, {ID: "007"}}}
	for id, want := range map[string]int{"50": 1, "007": 3, "7": -1, "": -1, "5": -1} {
		if got := stationIndex(d, id); got != want {
			t.Errorf("%q: got %d, want %d", id, got, want)
		}
	}
}
