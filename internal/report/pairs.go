package report

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"

	"spate/internal/analysis/overview"
	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/extremes/pairwise"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
	"spate/internal/report/plots"
)

// usedPairsName is the stem of the figure and the table of a run that does not use all pairs.
const usedPairsName = "pairs"

// listedPairsNote returns, for a network whose pairs are too many to list, a sentence to end a caption.
func listedPairsNote(d *dataset.Dataset) string {
	if !overview.SomePairsListed(d) {
		return ""
	}
	return " The network has too many pairs to show: these are each station’s nearest neighbours, and others spread out to its farthest."
}

// listedPairsTitle names a table of the extremal coefficients of pairs.
func listedPairsTitle(d *dataset.Dataset) string {
	if overview.SomePairsListed(d) {
		return "Extremal coefficients of some pairs, near and far"
	}
	return "Extremal coefficients of each pair"
}

func usedPairsTables(r *result.Result) []artifact.Export {
	if !r.SomePairsUsed() {
		return nil
	}
	return []artifact.Export{artifact.CSV(usedPairsName+".csv", "The pairs of stations that the fit used", []string{"station1", "station2", "distance"}, func(add func(...string)) {
		for _, p := range r.UsedPairs() {
			add(stationCell(r.Data, p.I), stationCell(r.Data, p.J), artifact.FormatNumber(p.Distance()))
		}
	})}
}

func usedPairsFigures(r *result.Result) []artifact.Figure {
	if !r.SomePairsUsed() {
		return nil
	}
	region := plots.RegionOf(r.Data)
	short, own := chart.Style{Stroke: chart.Tint(chart.Blue, 0.4), Width: 0.6}, chart.Style{Stroke: chart.Orange, Width: 1.1}
	return []artifact.Figure{{
		Name: usedPairsName, Section: artifact.Dependence, Title: "The pairs that the fit used",
		Caption: "Each station is paired with its nearest neighbours, which tell most about dependence, and with others out to its farthest. " +
			"The map has the shortest pairs, and every pair of one station. The setting “Pairs of stations” changes the choice.",
		Alt: "Map of the stations with lines between those that were paired, and a bar chart of the share of pairs used against distance.",
		Sheet: chart.Sheet{
			Key: []chart.Entry{{Label: "The shortest pairs used", Style: short}, {Label: "All those of one station", Style: own}},
			Panels: []chart.Panel{
				chart.NewMap(region, "", func(m *chart.Map) {
					shortest, central := pairLinks(region.Points, r.UsedPairs())
					m.Links(shortest, short)
					m.Links(central, own)
					plots.MarkGauges(m, region)
				}),
				chart.NewPlot(190, func(p *chart.Plot) { plotPairShares(p, r.Data, r.UsedPairs()) }),
			},
		},
	}}
}

// pairLinks returns as many of the shortest pairs as can be told apart, and all those of the
// station nearest to the middle.
func pairLinks(points []orb.Point, pairs []pairwise.Pair) (shortest, central []orb.LineString) {
	middle, _ := planar.CentroidArea(orb.MultiPoint(points))
	centre := slices.MinFunc(points, func(a, b orb.Point) int {
		return cmp.Compare(planar.Distance(a, middle), planar.Distance(b, middle))
	})
	slices.SortStableFunc(pairs, func(a, b pairwise.Pair) int { return cmp.Compare(a.Distance(), b.Distance()) })
	for rank, p := range pairs {
		if link := (orb.LineString{points[p.I], points[p.J]}); slices.Contains(link, centre) {
			central = append(central, link)
		} else if rank < min(6*len(points), 5000) {
			shortest = append(shortest, link)
		}
	}
	return shortest, central
}

func plotPairShares(p *chart.Plot, d *dataset.Dataset, pairs []pairwise.Pair) {
	points, reach := d.Points(), plots.NetworkReach(d)
	bins := min(40, len(points)/2)
	width := reach / float64(bins)
	used, all := make([]float64, bins), make([]float64, bins)
	for i, a := range points {
		for _, b := range points[:i] {
			all[int(planar.Distance(a, b)/width)]++
		}
	}
	for _, pair := range pairs {
		used[int(planar.Distance(points[pair.I], points[pair.J])/width)]++
	}
	p.Title = fmt.Sprintf("%s of %s", phrase.Integer(len(pairs)), phrase.Count(len(points)*(len(points)-1)/2, "pair"))
	p.X, p.Y = plots.DistanceAxis(d, reach), chart.Axis{Label: "Pairs used (%)"}
	p.Y.Fix(0, 102)
	for b, n := range used {
		if n > 0 {
			p.Bar((float64(b)+0.06)*width, (float64(b)+0.94)*width, 0, 100*n/all[b], chart.Style{Fill: chart.Blue})
		}
	}
}
