package indexflood

import (
	"encoding/csv"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"

	"spate/internal/dataset"
	"spate/internal/sharedtest"
	"spate/sampledata"
)

// referenceSimulations is the number of regions that lmomRFA simulated: see testdata/README.md.
const referenceSimulations = 20_000

func readTable(t *testing.T, name string) [][]string {
	t.Helper()
	text, err := os.ReadFile("testdata/" + name)
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func number(t *testing.T, text string) float64 {
	t.Helper()
	x, err := strconv.ParseFloat(text, 64)
	if err != nil {
		t.Fatal(err)
	}
	return x
}

func recordsOf(t testing.TB, in dataset.Input) [][]float64 {
	t.Helper()
	d, err := dataset.Read(in)
	if err != nil {
		t.Fatal(err)
	}
	records := make([][]float64, len(d.Stations))
	for s := range records {
		_, records[s] = d.Record(s)
	}
	return records
}

// noise returns four standard errors of the difference between our H or Z and lmomRFA's value x.
// Each is (c − m)/s, with m and s the mean and standard deviation of N simulated statistics. If those
// have skewness γ and kurtosis κ, the delta method gives the variance (1 + γx + (κ − 1)x²/4)/N.
// The statistics are averages over 30 sites or more, for which |γ| ≤ 0.5 and κ ≤ 4 are ample.
func noise(x float64, simulations int) float64 {
	return 4 * math.Sqrt((1+0.5*math.Abs(x)+0.75*x*x)*(1/float64(simulations)+1.0/referenceSimulations))
}

func compareWithLmomRFA(t *testing.T, network string, a *Analysis, simulations int) {
	t.Helper()
	rows := readTable(t, "lmomrfa.csv")
	column := slices.Index(rows[0], network)
	want := map[string]float64{}
	for _, row := range rows[1:] {
		want[row[0]] = number(t, row[column])
	}
	compare := func(quantity string, got, tolerance float64) {
		t.Helper()
		if !near(got, want[quantity], tolerance) {
			t.Errorf("%s is %.9g, want %.9g ± %.2g", quantity, got, want[quantity], tolerance)
		}
	}
	// The file has nine digits, and lmom solves for a shape to about six.
	const printed, solved = 1e-8, 1e-5

	var values int
	for _, site := range regionOf(a.Sites) {
		values += site.Length
	}
	compare("values", float64(values), 0)
	compare("l_cv", a.Regional.CV, printed)
	compare("l_skewness", a.Regional.Skewness, printed)
	compare("l_kurtosis", a.Regional.Kurtosis, printed)
	for j, v := range regionOf(a.Sites).dispersions() {
		compare("v"+strconv.Itoa(j+1), v, printed)
	}

	compare("gev_xi", a.Growth.Loc, solved)
	compare("gev_alpha", a.Growth.Scale, solved)
	compare("gev_k", -a.Growth.Shape, solved)
	compare("growth_100", a.GrowthFactor(100), solved)

	// A change of 1e-6 in the ratios moves the kappa's shapes some twenty times as far.
	parent, _ := fitKappa(a.regionalMoments())
	compare("kappa_k", parent.k, 10*solved)
	compare("kappa_h", parent.h, 10*solved)

	for j, h := range []float64{a.H1, a.H2, a.H3} {
		quantity := "h" + strconv.Itoa(j+1)
		compare(quantity, h, noise(want[quantity], simulations))
	}
	for _, family := range Families() {
		key := strings.ToLower(string(family))
		compare("tau4_"+key, a.Fit(family).Kurtosis, solved)
		compare("z_"+key, a.Fit(family).Z, noise(want["z_"+key], simulations))
	}
	t.Logf("ours and lmomRFA's: H1 %.2f, %.2f; Z of the GEV %.2f, %.2f; 100-year growth factor %.6f, %.6f",
		a.H1, want["h1"], a.Fit(GEV).Z, want["z_gev"], a.GrowthFactor(100), want["growth_100"])
}

// Twenty times the usual simulations would show a bias that their noise hides.
func TestColoradoSampleAgreesWithLmomRFA(t *testing.T) {
	const key, simulations = "colorado-wettest-month", 20 * Simulations
	all := sampledata.All()
	sample := all[slices.IndexFunc(all, func(s sampledata.Sample) bool { return s.Key == key })]
	a, err := analyse(t.Context(), recordsOf(t, sample.Input), false, simulations, rand.New(rand.NewPCG(1, 1)))
	if err != nil {
		t.Fatal(err)
	}
	compareWithLmomRFA(t, key, a, simulations)
}

func TestRealNetworksAgreeWithLmomRFA(t *testing.T) {
	for _, network := range readTable(t, "lmomrfa.csv")[0][1:] {
		t.Run(network, func(t *testing.T) {
			file := func(name string) []dataset.File {
				return []dataset.File{dataset.FromPath(sharedtest.Path(t, "data/"+network+"/"+name))}
			}
			records := recordsOf(t, dataset.Input{Stations: file("stations.csv"), Maxima: file("maxima.csv")})
			compareWithLmomRFA(t, network, mustAnalyse(t, records), Simulations)
		})
	}
}

func TestCurvesAgreeWithLmom(t *testing.T) {
	for _, row := range readTable(t, "ratios.csv")[1:] {
		got := Family(row[0]).Kurtosis(number(t, row[1]))
		if !near(got, number(t, row[2]), 1e-6) {
			t.Errorf("%s at L-skewness %s has L-kurtosis %.9f, want %s", row[0], row[1], got, row[2])
		}
	}
}
