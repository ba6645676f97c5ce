package compare

import (
	"strings"
	"testing"

	"spate/internal/dataset"
	"spate/internal/report/reporttest"
)

func TestOnlyTheSameLikelihoodsAreRankedByCLIC(t *testing.T) {
	spoilt := reporttest.SixStations()
	spoilt.Values[2][5] *= 100
	const smith = "method=pairwise&dependence=smith&checks=none&"
	for _, c := range []struct {
		data                *dataset.Dataset
		first, second, want string
	}{
		{reporttest.SixStations(), smith, smith + "dependence=schlather&loc=1", ""},
		{reporttest.SixStations(), smith, smith + "pairs=5", ""}, // Five partners of six stations are all the pairs.
		{reporttest.SixStations(), smith, smith + "dependence=schlather&pairs=2", "other pairs of stations"},
		{reporttest.SixStations(), smith, smith + "margins=at-site", "another kind of margins"},
		{reporttest.SixStations(), smith + "margins=at-site", smith + "margins=at-site&dependence=schlather", ""},
		{reporttest.SixStations(), smith + "margins=at-site", smith + "margins=at-site&fix=shape.intercept=0", "other at-site margins"},
		{spoilt, smith, smith + "method=abc-robust&simulations=2000", "other values"},
	} {
		runs := Comparison{{Result: reporttest.Fit(t, c.data, c.first)}, {Result: reporttest.Fit(t, c.data, c.second)}}
		_, standing := runs.CLIC(0)
		if comparable := c.want == ""; (len(standing.Peers) == 2) != comparable || !strings.Contains(standing.Note, c.want) {
			t.Errorf("%s beside %s: %+v, want %q", c.first, c.second, standing, c.want)
		}
	}
}
