package report

import (
	"bytes"
	"fmt"
	"image/png"
	"math"
	"strings"
	"testing"

	"spate/internal/analysis/overview"
	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
	"spate/internal/report/reporttest"
	"spate/internal/seq"
)

func names(figures []artifact.Figure) string {
	return strings.Join(seq.Map(figures, func(f artifact.Figure) string { return f.Name }), " ")
}

func drawAll(t *testing.T, figures []artifact.Figure) {
	t.Helper()
	for _, f := range figures {
		file, err := f.PNG(artifact.Wide)
		if err != nil {
			t.Fatal(err)
		}
		config, err := png.DecodeConfig(bytes.NewReader(file))
		if w, h := f.Dimensions(artifact.Wide); err != nil || config.Width != 2*w || config.Height != 2*h {
			t.Errorf("%s is %d × %d, for dimensions %d × %d: %v", f.Name, config.Width, config.Height, w, h, err)
		}
		if f.Title == "" || f.Caption == "" || f.Alt == "" || f.Section == "" {
			t.Errorf("%s lacks some of its words", f.Name)
		}
	}
}

func TestAwkwardNetworks(t *testing.T) {
	geographic := func(d *dataset.Dataset, places ...[2]float64) *dataset.Dataset {
		d.Geographic = true
		for s, p := range places {
			d.Stations[s].X, d.Stations[s].Y = p[0], p[1]
		}
		return d
	}
	two := func() *dataset.Dataset { return reporttest.Network([2]float64{0, 0}, [2]float64{9, 4}) }
	for name, d := range map[string]*dataset.Dataset{
		"one station":   reporttest.Network([2]float64{0, 0}),
		"one place":     reporttest.Network([2]float64{5, 5}, [2]float64{5, 5}),
		"one year":      {Stations: []dataset.Station{{ID: "東京"}}, Years: []int{2000}, Values: [][]float64{{3}}},
		"the date line": geographic(two(), [2]float64{179, -17}, [2]float64{-179, -18}),
		"the pole":      geographic(two(), [2]float64{0, 88}, [2]float64{180, 88}),
		"the world":     geographic(two(), [2]float64{-100, 40}, [2]float64{120, -30}),
	} {
		t.Run(name, func(t *testing.T) { drawAll(t, DataFigures(overview.Of(d))) })
	}
}

func TestAwkwardRuns(t *testing.T) {
	const maps = "map-return-level map-location map-scale map-shape extremal-coefficient "
	line := func() *dataset.Dataset {
		return reporttest.Network([2]float64{0, 0}, [2]float64{0, 8}, [2]float64{0, 20})
	}
	for name, c := range map[string]struct {
		data           *dataset.Dataset
		settings, want string
	}{
		"two stations": {reporttest.Network([2]float64{0, 0}, [2]float64{9, 4}), "dependence=schlather&loc=1&scale=1&fix=smooth=1",
			maps + "correlation posteriors return-level-curve"},
		"a line, with a trend": {line(), "dependence=schlather&loc=year&scale=1", maps + "correlation posteriors joint-posterior return-level-curve"},
		"all fixed":            {line(), "dependence=schlather&margins=at-site&fix=smooth=1&fix=range=10", maps + "correlation return-level-curve"},
	} {
		t.Run(name, func(t *testing.T) {
			r := reporttest.Fit(t, c.data, c.settings)
			figures := RunFigures(r, View{Period: 1e6, Station: "G2"})
			if got := names(figures); !strings.HasPrefix(got, c.want+" check-") || got != names(RunFigures(r, View{})) {
				t.Errorf("figures: %s", got)
			}
			drawAll(t, figures)
			if text := strings.Join(Words(r), " "); strings.Contains(text, "NaN") || strings.Contains(text, " – ") {
				t.Error(text)
			}
		})
	}
}

func TestWhatFiguresSay(t *testing.T) {
	d := reporttest.SixStations()
	d.Stations[1].ID, d.Values[0][3] = "東京", math.NaN()
	d.Covariates = []dataset.Covariate{{Name: "height", Values: []float64{1, 5, 2, 9, 4, 7}}}
	r := reporttest.Fit(t, d, "dependence=smith&loc=height&periods=5,50")
	if got, want := DefaultView(r), (View{50, "東京"}); got != want {
		t.Errorf("the default view is %v, want %v", got, want)
	}
	r.Warnings = []string{"Doubt."}
	for i := range r.Checks.List {
		r.Checks.List[i].Failed = false
	}
	for _, f := range RunFigures(r, DefaultView(r)) {
		s := f.Titled()
		drawn := fmt.Sprint(s.Title, s.Notes, seq.Map(s.Key, func(e chart.Entry) string { return e.Label }))
		if !strings.Contains(s.Warning, "1 warning") || !chart.CanDraw(drawn) {
			t.Errorf("%s draws %q and %q", f.Name, drawn, s.Warning)
		}
		if strings.Contains(strings.ToLower(drawn+f.Caption+f.Alt), "posterior") {
			t.Errorf("%s speaks of a posterior under the pairwise method", f.Name)
		}
		if want := f.Name == "map-location" || f.Name == "map-return-level"; strings.Contains(drawn, "interpolated") != want {
			t.Errorf("%s draws %q", f.Name, drawn)
		}
	}
}

func TestWordsGiveTheReachOfSmithStorms(t *testing.T) {
	r := reporttest.Fit(t, reporttest.SixStations(), "dependence=smith&fix=cov11=100&fix=cov12=0&fix=cov22=25")
	// 2Φ(d/2σ) is 1.5 at d = 1.349σ.
	text := strings.Join(Words(r), " ")
	for _, want := range []string{"240 annual maxima from 6 stations, 1981 to 2020", "(east–west) it falls to a half at about 13.5 ", "Across them it falls to a half at about 6.7"} {
		if !strings.Contains(text, want) {
			t.Errorf("%q is not in: %s", want, text)
		}
	}
}

func TestNoFigureDropsLettersInSilence(t *testing.T) {
	d := reporttest.SixStations()
	d.Stations[0].ID, d.Stations[1].ID, d.Stations[2].Name, d.Unit = "北京", "Αθήνα", "上海", "毫米"
	r := reporttest.Fit(t, d, "dependence=smith")
	for s, want := range []struct {
		title string
		notes int
	}{{"no. 1", 1}, {"Αθήνα", 0}, {"G3", 1}} {
		if sheet := levelCurveFigure(r, s, 100).Sheet; !strings.HasSuffix(sheet.Title, want.title) || len(sheet.Notes) != want.notes {
			t.Errorf("station %d has the title %q and the notes %q", s, sheet.Title, sheet.Notes)
		}
	}
	if len(StationMap(d).Sheet.Notes) != 1 || len(recordChart(d).Sheet.Notes) != 1 || !chart.CanDraw(plots.ValueAxis(d).Label) {
		t.Error("a figure of the data hides that it cannot draw a name")
	}
}

func TestCautionCountsTheAnswersWarningsAndTheRuns(t *testing.T) {
	got := Cautioned(artifact.Figure{}, &result.Result{Warnings: []string{"a", "b"}}, []string{"c"}).Sheet.Warning
	if want := "answer has " + phrase.Count(1, "warning") + ", and its run has " + phrase.Count(2, "warning"); !strings.Contains(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
