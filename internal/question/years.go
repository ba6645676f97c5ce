package question

import (
	"cmp"
	"context"
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/paulmach/orb"

	"spate/internal/analysis/hazard"
	"spate/internal/analysis/result"
	"spate/internal/dataset"
	"spate/internal/extremes/risk"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/report/answer"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
)

var fields = Question{
	Name: "fields", Title: "What does a severe year look like?",
	Help: "Maps of simulated years, chosen by how severe they are within a disc or a catchment.",
	Fields: slices.Concat(regionFields, []Field{
		{Name: "periods", Label: "Ranks of severity", Default: "1.05,2,20,100", Help: "Up to six return periods of the area’s extreme, in years. The longest may be 200 times the effort, up to 2000."},
		trendYearField, effortField,
	}),
	Available: needsSurfaces,
	Ask:       askFields,
}

var catalogue = Question{
	Name: "catalogue", Title: "Can I have a catalogue of simulated years?",
	Help: "Simulated annual extremes at the stations, as a table for your own models.",
	Fields: []Field{
		{Name: "stations", Label: "Stations", Kind: Stations, Help: "By default all."},
		{Name: "years", Label: "Years", Kind: Number, Default: "5000", Help: "How many to simulate. Years times stations may be up to 5 million."},
		trendYearField,
	},
	Available: needsNetwork,
	Ask:       askCatalogue,
}

const (
	latticePoints  = 650
	fieldYears     = 1000
	fieldDraws     = 25
	catalogueCells = 5_000_000
	catalogueDraws = 250
)

// latticeOver covers a bound and the margin that a map gives it.
func latticeOver(b orb.Bound) answer.Lattice {
	b = b.Pad(0.05 * max(b.Max[0]-b.Min[0], b.Max[1]-b.Min[1]))
	width, height := b.Max[0]-b.Min[0], b.Max[1]-b.Min[1]
	h := math.Sqrt(width * height / latticePoints)
	return answer.Lattice{Origin: b.Min, Spacing: h, Columns: int(width/h+0.5) + 1, Rows: int(height/h+0.5) + 1}
}

func askFields(ctx context.Context, r *result.Result, in Input, progress func(float64)) (*Answer, error) {
	s := newSimulation(r, in, progress)
	n := fieldYears * min(s.Effort, 10)
	periods := s.periods(r, float64(n)/5, 6)
	if s.err != nil {
		return nil, s.err
	}
	g, err := readRegion(r, in)
	if err != nil {
		return nil, err
	}
	grid, lattice := risk.NewGrid(g.shape, 60), latticeOver(orb.MultiPoint(r.Data.Points()).Bound().Union(g.shape.Bound()))
	within, err := hazard.PlanePlaces(r, grid.Points, s.Year)
	if err != nil {
		return nil, err
	}
	around, kept := hazard.LoosePlaces(r, lattice.Points(), s.Year)
	places := hazard.Places{Points: slices.Concat(within.Points, around.Points), Margins: slices.Concat(within.Margins, around.Margins)}
	years, err := hazard.SimulateYears(ctx, r, s.Part(0, 0.85), places, n, fieldDraws*s.Effort)
	if err != nil {
		return nil, err
	}
	inside, sense := len(grid.Points), plots.TailOf(r.Data)
	levels, err := hazard.LevelsOver(ctx, r, s.Part(0.85, 1), within, []int{inside}, periods)
	if err != nil {
		return nil, err
	}
	peak := func(y hazard.SimulatedYear) float64 { return sense.Rarest(y.Values[:inside]) }
	slices.SortStableFunc(years, func(a, b hazard.SimulatedYear) int { return cmp.Compare(r.Sign()*peak(a), r.Sign()*peak(b)) })
	at := func(rank float64) hazard.SimulatedYear { return years[max(0, min(n-1, int(math.Round(rank))-1))] }
	table := areaTable(r, "field-ranks", "among the area’s points", levels, periods)
	table.Columns = append(table.Columns, artifact.Column{Name: "simulated", Label: "In the year shown"}, artifact.Column{Name: "simulated_mc_error", Label: "MC error"})
	values := artifact.Table{Name: "simulated-fields", Title: "The simulated years, point by point", Columns: []artifact.Column{{Name: "period"}, {Name: "x"}, {Name: "y"}, {Name: "value"}}}
	var ranked []answer.RankedField
	projection := r.Data.Projection()
	for t, period := range periods {
		rank, sd := float64(n+1)*(1-1/period), math.Sqrt(float64(n)*(1-1/period)/period)
		year := at(rank)
		f := answer.RankedField{Period: period, Peak: peak(year), Error: math.Abs(peak(at(rank+sd))-peak(at(rank-sd))) / 2, Values: slices.Repeat([]float64{math.NaN()}, lattice.Columns*lattice.Rows)}
		for i, k := range kept {
			f.Values[k] = year.Values[inside+i]
		}
		for i, p := range places.Points {
			q := projection.Inverse(p)
			values.Rows = append(values.Rows, []artifact.Cell{artifact.ExactCell(period), artifact.NumberCell(q[0]), artifact.NumberCell(q[1]), artifact.NumberCell(year.Values[i])})
		}
		ranked = append(ranked, f)
		table.Rows[t] = append(table.Rows[t], artifact.NumberCell(f.Peak), artifact.NumberCell(f.Error))
	}
	last := ranked[len(ranked)-1]
	s.sayf("Of %d simulated years%s, ranked by their %s over %s, the one that stands for 1 year in %s reaches %s there (Monte Carlo error %s), %s. On the same points, the level of that period is %s.",
		n, s.when, sense.Extreme, g.words, phrase.Exact(last.Period), phrase.Number(last.Peak), phrase.Number(last.Error), plots.UnitPhrase(r.Data), estimateWords(levels.Levels[0][len(periods)-1]))
	s.sayf("The years are shared among %d draws of the parameters. Each map is an example, not a design storm: its values need not come from one event. The area stands as %d points, %s %s apart, so a peak within it can fall between the points of the map. For a design level, ask how bad it gets anywhere in the area: that answer allows for what lies between the points.",
		fieldDraws*s.Effort, inside, phrase.Number(grid.Spacing), plots.DistanceUnit(r.Data))
	s.warnOfRegion(r, grid, within)
	s.answer.Figures = []artifact.Figure{answer.FieldsFigure(r, lattice, g.shape, ranked, n, s.when)}
	s.answer.Tables, s.answer.Files = []artifact.Table{table}, []artifact.Export{values.Export()}
	return s.answer, nil
}

func askCatalogue(ctx context.Context, r *result.Result, in Input, progress func(float64)) (*Answer, error) {
	s := newSimulation(r, in, progress)
	stations, err := chosenStations(r.Data, in)
	if err != nil {
		return nil, err
	}
	if stations == nil {
		stations = everyStation(r.Data)
	}
	n := s.whole("years", 1, 1_000_000, 1)
	if s.err != nil {
		return nil, s.err
	}
	if n*len(stations) > catalogueCells {
		return nil, fault.Inputf("years", "years: %d stations allow at most %d years. Choose fewer of either.", len(stations), catalogueCells/len(stations))
	}
	places, err := hazard.StationPlaces(r, stations, s.Year)
	if err != nil {
		return nil, err
	}
	years, err := hazard.SimulateYears(ctx, r, s.Part(0, 0.6), places, n, catalogueDraws)
	if err != nil {
		return nil, err
	}
	levels, err := hazard.LevelsOver(ctx, r, s.Part(0.6, 1), places, []int{len(stations)}, curvePeriods(r.Spec.Periods))
	if err != nil {
		return nil, err
	}
	sense, peaks := plots.TailOf(r.Data), make([]float64, n)
	for t, y := range years {
		peaks[t] = sense.Rarest(y.Values)
	}
	s.sayf("catalogue.csv has %d simulated years of annual %s%s, %s, with a column for each station. A year’s values need not come from one storm.", n, sense.Extremes, s.when, plots.UnitPhrase(r.Data))
	s.sayf("The years are shared among up to %d draws of the parameters, so the catalogue holds their uncertainty as well as the weather’s, and its rarest years are somewhat more extreme than the median curve. The column draw is the row of draws.csv.", catalogueDraws)
	s.sayf("An event of 1 year in 100 is expected %s times in it, so a chance of that size counted from it has a Monte Carlo error of about %.0f%% of itself.", phrase.Exact(float64(n)/100), 100*math.Sqrt(99/float64(n)))
	s.warnAtSite(r, len(stations))
	s.answer.Figures = []artifact.Figure{answer.AreaFigure(r, "catalogue-levels", "among the stations"+s.when, levels, peaks)}
	s.answer.Tables = []artifact.Table{areaTable(r, "catalogue-levels", "among the stations", levels, r.Spec.Periods)}
	s.answer.Files = []artifact.Export{{Name: "catalogue.csv", Title: "The simulated years", ContentType: "text/csv; charset=utf-8", Write: func(w io.Writer) error {
		out, row := csv.NewWriter(w), []string{"year", "draw"}
		for _, station := range stations {
			row = append(row, dataset.SafeCell(r.Data.Stations[station].ID))
		}
		_ = out.Write(row) // The writer remembers its first error, and Error returns it.
		for t, y := range years {
			row = append(row[:0], strconv.Itoa(t+1), strconv.Itoa(y.Draw+1))
			for _, v := range y.Values {
				row = append(row, strconv.FormatFloat(v, 'g', 6, 64))
			}
			_ = out.Write(row)
		}
		out.Flush()
		return out.Error()
	}}}
	return s.answer, nil
}
