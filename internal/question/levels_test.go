package question

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"spate/internal/analysis"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/geo"
	"spate/internal/report"
	"spate/internal/report/artifact"
)

// hillRun fits eight gauges whose maxima rise with elevation and with time. Minima are their negatives.
func hillRun(t *testing.T, minima bool, settings string) *result.Result {
	t.Helper()
	random := rand.New(rand.NewPCG(3, 4))
	heights := []float64{300, 900, 500, 1200, 700, 400, 1000, 600}
	d := &dataset.Dataset{Geographic: true, Minima: minima, Covariates: []dataset.Covariate{{Name: "elevation", Values: heights}}, Values: make([][]float64, len(heights))}
	for s := range heights {
		d.Stations = append(d.Stations, dataset.Station{ID: "G" + strconv.Itoa(s), X: 7 + 0.2*float64(s%3), Y: 46 + 0.15*float64(s/3) + 0.01*float64(s)})
	}
	for year := range 40 {
		d.Years = append(d.Years, 1981+year)
		shared := random.ExpFloat64()
		for s, h := range heights {
			y := 30 + h/50 + 0.2*float64(year) - 8*math.Log(2*min(shared, random.ExpFloat64()))
			if minima {
				y = -y
			}
			d.Values[s] = append(d.Values[s], y)
		}
	}
	spec, err := spec.Parse(queryOf(t, "method=pairwise&dependence=schlather&checks=none&scale=1&"+settings))
	if err != nil {
		t.Fatal(err)
	}
	r, err := analysis.Run(t.Context(), d, spec, analysis.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func queryOf(t *testing.T, query string) url.Values {
	t.Helper()
	values, err := url.ParseQuery(query)
	if err != nil {
		t.Fatal(err)
	}
	return values
}

func respondTo(t *testing.T, q Question, r *result.Result, query string, files map[string]Upload) (*Answer, error) {
	t.Helper()
	return q.Respond(t.Context(), r, Input{Values: queryOf(t, query), Files: files}, func(float64) {})
}

func filesOf(t *testing.T, q Question, r *result.Result, query string, files map[string]Upload) []artifact.Export {
	t.Helper()
	a, err := respondTo(t, q, r, query, files)
	if err != nil {
		t.Fatal(err)
	}
	return a.Exports(r)
}

func bytesOf(t *testing.T, exports []artifact.Export, name string) []byte {
	t.Helper()
	i := slices.IndexFunc(exports, func(e artifact.Export) bool { return e.Name == name })
	if i < 0 {
		t.Fatalf("there is no %s", name)
	}
	var file bytes.Buffer
	if err := exports[i].Write(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

// numbersOf reads a CSV file's rows by header. What is not a number is 0.
func numbersOf(t *testing.T, exports []artifact.Export, name string) (rows []map[string]float64) {
	t.Helper()
	records, err := csv.NewReader(bytes.NewReader(bytesOf(t, exports, name))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := map[string]float64{}
		for j, header := range records[0] {
			row[header], _ = strconv.ParseFloat(record[j], 64)
		}
		rows = append(rows, row)
	}
	return rows
}

func agree(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

const hillModel = "loc=lon%2Belevation%2Byear"

func TestPointOnAGaugeGetsItsLevels(t *testing.T) {
	for _, minima := range []bool{false, true} {
		r := hillRun(t, minima, hillModel)
		g := r.Data.Stations[3]
		at := map[string]Upload{"at": {"at.csv", fmt.Appendf(nil, "id,lat,lon,elevation\nA,%v,%v,1200\n", g.Y, g.X)}}
		rows := numbersOf(t, filesOf(t, designLevels, r, fmt.Sprintf("point=%v,%v&stations=G3&periods=50", g.X, g.Y), at), "levels.csv")
		if len(rows) != 3 {
			t.Fatalf("%d rows", len(rows))
		}
		want := r.AtStation(3, result.Quantity{Kind: result.Level, Period: 50})
		for _, row := range rows {
			for column, x := range map[string]float64{"q2.5": want.Lower, "q50": want.Median, "q97.5": want.Upper, "sd": want.SD} {
				agree(t, column, row[column], x, 1e-7)
			}
		}
	}
}

func TestReturnLevelsFollowFromTheDraws(t *testing.T) {
	r := hillRun(t, false, hillModel+"&periods=100&point=7.1,46.1,Dam,elevation=800")
	exports := report.RunExports(r, report.DefaultView(r))
	draws, rows := numbersOf(t, exports, "draws.csv"), numbersOf(t, exports, "return-levels.csv")
	for row, place := range map[int][2]float64{0: {7, 300}, 8: {7.1, 800}} {
		var levels []float64
		for _, d := range draws {
			loc := d["loc.intercept"] + d["loc.lon"]*place[0] + d["loc.elevation"]*place[1] + d["loc.year"]*2020
			levels = append(levels, loc+d["scale.intercept"]*(math.Pow(-math.Log(0.99), -d["shape.intercept"])-1)/d["shape.intercept"])
		}
		slices.Sort(levels)
		for column, p := range map[string]float64{"q2.5": 0.025, "q97.5": 0.975} {
			// The draws weigh the same, and rounding decides between two neighbours.
			k, got := int(p*float64(len(levels))), rows[row][column]
			if got < levels[k-1]*(1-1e-7) || got > levels[k]*(1+1e-7) {
				t.Errorf("row %d: %s is %v, want from %v to %v", row, column, got, levels[k-1], levels[k])
			}
		}
	}
}

func TestChanceOverADesignLife(t *testing.T) {
	for _, minima := range []bool{false, true} {
		exports := filesOf(t, designLevels, hillRun(t, minima, "loc=elevation"), "point=7.1,46.1&periods=100&life=50", nil)
		agree(t, "the chance without a trend", numbersOf(t, exports, "design-life.csv")[0]["q50"], 1-math.Pow(0.99, 50), 1e-6)
	}
	// With Gumbel margins whose location rises by b a year, the yearly rates are a geometric series.
	r := hillRun(t, false, "loc=year&fix=shape.intercept=0")
	c := map[string]float64{}
	for _, p := range r.Parameters {
		c[p.Name] = p.Estimate
	}
	rate, growth := math.Exp((c["loc.intercept"]+2030*c["loc.year"]-100)/c["scale.intercept"]), math.Exp(c["loc.year"]/c["scale.intercept"])
	exports := filesOf(t, designLevels, r, "stations=G1&periods=10&value=100&life=30&year=2030", nil)
	agree(t, "the chance under a trend", numbersOf(t, exports, "design-life.csv")[1]["q50"], 1-math.Exp(-rate*(math.Pow(growth, 30)-1)/(growth-1)), 1e-6)
	agree(t, "the return period", numbersOf(t, exports, "return-periods.csv")[0]["q50"], 1/(1-math.Exp(-rate)), 1e-6)
}

func TestDoubtfulPlacesAreWarnedOf(t *testing.T) {
	r := hillRun(t, false, hillModel)
	for query, want := range map[string]string{
		"point=7.1,46.1,elevation=800":  "",
		"point=7.1,46.1":                "interpolated",
		"point=7.1,46.1,elevation=3000": "range of 300 to 1200",
		"point=6.5,46.1,elevation=800":  "outside the network",
		"stations=G1&life=30":           "trend",
	} {
		a, err := respondTo(t, designLevels, r, query, nil)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(a.Warnings, " "); !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: the warnings are %q, want %q", query, got, want)
		}
	}
}

const flatGrid = "ncols 2\nnrows 1\nxllcorner 6\nyllcorner 45\ndx 1.3\ndy 3\n800 -9999\n"

func TestGridHoldsTheLevelsOfItsCells(t *testing.T) {
	r := hillRun(t, true, hillModel)
	exports := filesOf(t, levelMap, r, "period=20&year=2000&cell=0.05", map[string]Upload{"grid": {"dem.asc", []byte(flatGrid)}})
	rows := numbersOf(t, exports, "level-grid.csv")
	cell := rows[len(rows)/2]
	want := numbersOf(t, filesOf(t, designLevels, r, fmt.Sprintf("point=%v,%v,elevation=800&periods=20&year=2000", cell["lon"], cell["lat"]), nil), "levels.csv")[0]
	for name, column := range map[string]string{"median": "q50", "lower": "q2.5", "upper": "q97.5"} {
		agree(t, column, cell[column], want[column], 1e-7)
		grids, err := geo.ReadGrids("", bytesOf(t, exports, "level-"+name+".asc"))
		if err != nil {
			t.Fatal(err)
		}
		agree(t, name, grids[0].At(orb.Point{cell["lon"], cell["lat"]}), want[column], 1e-7)
		if v := grids[0].At(orb.Point{7.32, 46.1}); !math.IsNaN(v) {
			t.Errorf("where the covariate has a gap, the %s is %v", name, v)
		}
	}
	if !bytes.Contains(bytesOf(t, exports, "answer.txt"), []byte("left grey")) || !json.Valid(bytesOf(t, exports, "level-stations.geojson")) {
		t.Error("the gap is not warned of, or the stations are not JSON")
	}
	bytesOf(t, exports, "level-width.png")
}

func TestDependenceMapTabulatesTheModel(t *testing.T) {
	r := hillRun(t, false, "margins=at-site")
	exports := filesOf(t, dependenceMap, r, "station=G4", nil)
	rows := numbersOf(t, exports, "dependence-stations.csv")
	if len(rows) != 7 {
		t.Fatalf("%d rows", len(rows))
	}
	agree(t, "the coefficient", rows[6]["q50"], r.ExtremalCoefficient(rows[6]["distance"], 0).Median, 1e-6)
	bytesOf(t, exports, "dependence.png")
}

func TestLevelsAndMapsNameWhatIsWrong(t *testing.T) {
	surfaces, atSite := hillRun(t, false, hillModel), hillRun(t, false, "margins=at-site")
	for _, c := range []struct {
		q                        Question
		r                        *result.Result
		query, field, file, want string
	}{
		{designLevels, surfaces, "", "point", "", "no place"},
		{designLevels, surfaces, "point=46.1,7.1", "point", "", "nowhere near"},
		{designLevels, surfaces, "point=7,1,46,1", "point", "", "not a point"},
		{designLevels, surfaces, "point=7.1,46.1,height=3", "point", "", "height"},
		{designLevels, surfaces, "stations=G1&periods=1", "periods", "", "above 1"},
		{designLevels, surfaces, "stations=G1&life=2.5", "life", "", "whole number"},
		{designLevels, surfaces, "", "at", "id,lon,lat\nA,7.1,\n", "no coordinates"},
		{designLevels, atSite, "point=7.1,46.1", "point", "", "own GEV"},
		{levelMap, atSite, "", "grid", flatGrid, "no response surface"},
		{levelMap, surfaces, "", "grid", "x,y,elevation\n600,200,1\n601,200,1\n600,201,1\n", "does not reach"},
		{levelMap, surfaces, "", "catchments", `{"type":"Polygon","coordinates":[[[600,200],[610,200],[600,210]]]}`, "does not reach"},
		{levelMap, surfaces, "cell=0", "cell", "", "will not do"},
		{dependenceMap, surfaces, "station=X", "station", "", "no station"},
	} {
		files := map[string]Upload{}
		if c.file != "" {
			files[c.field] = Upload{"file.txt", []byte(c.file)}
		}
		_, err := respondTo(t, c.q, c.r, c.query, files)
		if problem, ok := fault.AsInput(err); !ok || problem.Field != c.field || !strings.Contains(problem.Message, c.want) {
			t.Errorf("%s %s: got %v, want %q about %s", c.q.Name, c.query, err, c.want, c.field)
		}
	}
	bytesOf(t, filesOf(t, levelMap, atSite, "", nil), "level-upper.png")
	bytesOf(t, filesOf(t, designLevels, atSite, "stations=G1&value=60&life=10", nil), "level-curves.png")
	s := atSite.Spec
	s.Points = []spec.Point{{ID: "A", X: 7.1, Y: 46.1}}
	if _, ok := fault.AsInput(analysis.Validate(atSite.Data, s)); !ok {
		t.Error("a run with at-site margins accepts ungauged points")
	}
}
