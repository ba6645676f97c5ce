package question

import (
	"math"
	"strconv"
	"strings"
	"testing"

	"spate/internal/analysis/result"
)

// discLevels returns the 100-year level over a disc of radius 1, and that on its finest grid.
func discLevels(t *testing.T, r *result.Result, points string) (level, onGrid float64, warnings string) {
	t.Helper()
	level, a := firstMedian(t, area, r, "radius=1&periods=100&points="+points, "")
	onGrid, err := strconv.ParseFloat(a.Tables[1].Rows[2][4].Written, 64)
	if err != nil {
		t.Fatal(err)
	}
	return level, onGrid, strings.Join(a.Warnings, " ")
}

// Smith's round storms of width σ give a disc the extremal coefficient 1 + √(π/2) r/σ + r²/2σ².
func TestAreaLevelMatchesSmithsClosedForm(t *testing.T) {
	r := smallRun(t, "loc=1&scale=1&fix=cov11%3D0.25&fix=cov12%3D0&fix=cov22%3D0.25", false)
	margin := r.StationMargin(0, 0)
	want := margin.Summary(result.Quantity{Kind: result.Level, Period: 1 / (1 - math.Pow(0.99, 1/(3+math.Sqrt(2*math.Pi))))})
	if got, _, _ := discLevels(t, r, "100"); !(math.Abs(got-want.Median) < 0.2*want.SD) {
		t.Errorf("got %g, want %+v", got, want)
	}
}

func TestRoughAreaLevelIsStableOnRefinement(t *testing.T) {
	for _, minima := range []bool{false, true} {
		r := smallRun(t, "loc=1&scale=1&dependence=brown-resnick&fix=range%3D1&fix=smooth%3D0.8", minima)
		coarse, coarseGrid, _ := discLevels(t, r, "50")
		fine, fineGrid, _ := discLevels(t, r, "400")
		moved := r.Sign() * (fineGrid - coarseGrid)
		t.Log(coarse, fine, coarseGrid, fineGrid)
		if !(math.Abs(fine-coarse) < moved/3 && r.Sign()*(coarse-fineGrid) > 0) {
			t.Errorf("minima %v: limits %g and %g, from grids with %g and %g", minima, coarse, fine, coarseGrid, fineGrid)
		}
	}
}

func TestAreaLevelWithoutALimitStaysOnItsGrid(t *testing.T) {
	for settings, want := range map[string]string{
		"dependence=schlather&fix=nugget%3D0.1":                     "has a nugget",
		"dependence=brown-resnick&fix=range%3D0.1&fix=smooth%3D0.8": "too coarse",
	} {
		if level, onGrid, warnings := discLevels(t, smallRun(t, settings, false), "50"); level != onGrid || !strings.Contains(warnings, want) {
			t.Errorf("%s: %g, on the grid %g: %s", settings, level, onGrid, warnings)
		}
	}
}
