package question

import (
	"context"
	"fmt"
	"maps"
	"math"
	"net/url"
	"slices"

	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/report/answer"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
)

var designLevels = Question{
	Name:  "levels",
	Title: "Design values at any place",
	Help:  "Return levels and their curve at a gauge or between gauges, the return period of a value, and the chance of it over a design life.",
	Fields: []Field{
		{Name: "point", Label: "Places", Kind: Points,
			Help: "One to a line: x,y (longitude first), then a name and covariates if you like, as in 8.5,47.3,Dam,elevation=520."},
		{Name: "at", Label: "File of places", Kind: File, Help: "A table laid out like the stations."},
		{Name: "stations", Label: "Stations", Kind: Stations, Help: "Gauges to answer for as well, or instead."},
		{Name: "periods", Label: "Return periods", Help: "In years, separated by commas. By default the run's own."},
		{Name: "value", Label: "Value", Kind: Number, Help: "A value, in the units of the data, whose return period you want."},
		{Name: "life", Label: "Design life", Kind: Number, Help: "In years. Gives the chance that each level, and the value, is passed at least once in that time."},
		trendYearField,
	},
	Ask: askLevels,
}

// For returns the question as it is put to a run. One station is the only place that its run knows,
// and some runs need more of a place than where it is.
func (q Question) For(r *result.Result) Question {
	if !r.Traits().Network && q.Name == designLevels.Name {
		q.Title, q.Help = "Design values", "Return levels and their curve, the return period of a value, and the chance of it over a design life."
		q.Fields = slices.DeleteFunc(slices.Clone(q.Fields), func(f Field) bool {
			return f.Kind == Points || f.Kind == File || f.Kind == Stations || f.Name == trendYearField.Name && !r.HasTrend()
		})
	}
	if own := r.SiteSpecific(); len(own) > 0 && q.Name == designLevels.Name {
		example := terms.StationPoint(r.Data, 0)
		example.ID = "Dam"
		maps.DeleteFunc(example.Covariates, func(name string, _ float64) bool { return !slices.Contains(own, name) })
		q.Fields = slices.Clone(q.Fields)
		q.Fields[0].Help = "One to a line: x,y (longitude first), a name if you like, and the site’s own " + phrase.List(own) + ", as in " + example.String() + "."
	}
	return q
}

const (
	maxLife = 500
	// maxLifeWork bounds places times values times years of design life.
	maxLifeWork = 200_000
)

// levelsQuery is the input of [designLevels], checked.
type levelsQuery struct {
	answer.Design
	stations []int
	points   []spec.Point
	// value is NaN, and life 0, where they were not given.
	value float64
	life  int
}

func readLevelsQuery(r *result.Result, e *entryReader) (q levelsQuery, err error) {
	q.Result, q.Year, q.Periods = r, e.year(r), r.Spec.Periods
	q.value, q.life = e.number("value"), e.whole("life", 1, maxLife, 0)
	q.stations, err = chosenStations(r.Data, e.Input)
	e.blame("stations", err)
	if text := e.Get("periods"); text != "" {
		spec, err := spec.Parse(url.Values{"periods": {text}})
		e.blame("periods", err)
		q.Periods = spec.Periods
	}
	if !r.Traits().Network {
		q.stations = []int{0}
	}
	add := func(field string, points []spec.Point, err error) {
		if !r.Traits().Network && (err != nil || len(points) > 0) {
			e.refuse(field, "this run has one station, so it says nothing of other places. Leave them out.")
			return
		}
		if err == nil {
			err = terms.CheckPoints(r.Data, field, points)
		}
		if err == nil && len(points) > 0 {
			_, err = r.Margins(points, q.Year)
		}
		e.blame(field, err)
		q.points = append(q.points, points...)
	}
	points, err := spec.ParsePoints("point", e.Get("point"))
	add("point", points, err)
	if file, ok := e.Files["at"]; ok {
		points, err := terms.ReadPoints(r.Data, dataset.FromBytes(file.Name, file.Data))
		add("at", points, err)
	}
	q.Places = slices.Clone(q.points)
	for _, s := range q.stations {
		station := r.Data.Stations[s]
		q.Places = append(q.Places, spec.Point{ID: station.ID, X: station.X, Y: station.Y})
	}
	if len(q.Places) == 0 {
		e.refuse("point", "there is no place to answer for. Give a point, a file of points or a station.")
	}
	if len(q.Places)*(len(q.Periods)+1)*q.life > maxLifeWork {
		e.refuse("life", "%d years at %d places is too much for one answer. Give fewer places or fewer return periods.", q.life, len(q.Places))
	}
	if e.err != nil {
		return q, e.err
	}
	q.Margins, err = q.marginsIn(q.Year)
	e.blame("year", err)
	return q, e.err
}

// stationAt returns the station that place i is, or −1 for an ungauged point.
func (q levelsQuery) stationAt(i int) int {
	if i < len(q.points) {
		return -1
	}
	return q.stations[i-len(q.points)]
}

// marginsIn returns the margin of each place in a year.
func (q levelsQuery) marginsIn(year int) (margins []result.Margin, err error) {
	if len(q.points) > 0 {
		if margins, err = q.Result.Margins(q.points, year); err != nil {
			return nil, fault.Inputf("life", "%v", err)
		}
	}
	for _, s := range q.stations {
		m := q.Result.StationMargin(s, year)
		if !m.Usable() {
			return nil, fault.Inputf("life", "By %d the trend leaves station %s no positive scale. Keep nearer the record, or fit again with a log link for the scale.", year, q.Result.Data.Stations[s].ID)
		}
		margins = append(margins, m)
	}
	return margins, nil
}

func askLevels(ctx context.Context, r *result.Result, in Input, progress func(float64)) (*Answer, error) {
	e := &entryReader{Input: in}
	q, err := readLevelsQuery(r, e)
	if err != nil {
		return nil, err
	}
	lives := make([][]result.Margin, len(q.Places))
	for t := range q.life {
		margins, err := q.marginsIn(q.Year + t)
		if err != nil {
			return nil, err
		}
		for i, m := range margins {
			lives[i] = append(lives[i], m)
		}
	}
	t := newLevelsTables(q)
	for i := range q.Places {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		t.add(i, lives[i])
		progress(float64(i+1) / float64(len(q.Places)))
	}
	for _, table := range []*artifact.Table{&t.levels, &t.periods, &t.chances} {
		markMissed(table, r, func(row int) int { return q.stationAt(row * len(q.Places) / len(table.Rows)) })
	}
	a := &Answer{
		Words:    t.words,
		Warnings: slices.Concat(r.Doubts(q.points), e.trendWarnings(r, q.Year, q.Year+max(0, q.life-1))),
		Figures:  []artifact.Figure{q.Curves(q.value)},
		Tables:   slices.DeleteFunc([]artifact.Table{t.levels, t.periods, t.chances}, func(t artifact.Table) bool { return len(t.Rows) == 0 }),
	}
	if r.Traits().Network {
		a.Figures = append(a.Figures, q.Map())
	}
	if n := len(q.Places); n > 1 {
		a.Words = append(a.Words, fmt.Sprintf("The tables give all %d places.", n))
	}
	if len(q.points) > 0 && r.Traits().RandomFields {
		a.Words = append(a.Words, "The intervals allow for how far a place may stray from the response surfaces, so they widen with the distance from the gauges.")
	} else if len(q.points) > 0 {
		a.Words = append(a.Words, "The intervals take the response surfaces to be right. They leave out how far a single place strays from them, which a run with held-out stations measures.")
	}
	if t.unbounded {
		a.Warnings = append(a.Warnings, "In part of the interval the value lies at or beyond the limit of the fitted distribution. Such a limit is poorly known: do not take the value to be impossible.")
	}
	return a, nil
}

// levelsTables gathers the answer place by place. Its words are about the first.
type levelsTables struct {
	levelsQuery
	levels, periods, chances artifact.Table
	words                    []string
	// unbounded is true where a return period has no upper bound.
	unbounded bool
}

func newLevelsTables(q levelsQuery) *levelsTables {
	r, passed := q.Result, plots.TailOf(q.Result.Data).Passed
	x, y := r.Data.Axes()
	columns := func(more ...artifact.Column) []artifact.Column {
		return append([]artifact.Column{{Name: "place", Label: "Place"}, {Name: x}, {Name: y}, {Name: "year"}}, more...)
	}
	period, value := artifact.Column{Name: "period", Label: "Return period (years)"}, artifact.Column{Name: "value", Label: plots.WithUnit("Value", r.Data)}
	life := artifact.Table{
		Name: "design-life", Title: fmt.Sprintf("Chances over %d years", q.life),
		Caption: "The chance that a fixed value is " + passed + " at least once, if years are independent. A row with a return period is for that level in the table above.",
		Columns: intervalColumns("Chance", columns(artifact.Column{Name: "life"}, period, value, artifact.Column{Name: "mean"})...),
	}
	if r.HasTrend() {
		life.Title += fmt.Sprintf(", %d to %d", q.Year, q.Year+q.life-1)
	}
	return &levelsTables{
		levelsQuery: q, chances: life,
		levels: artifact.Table{
			Name: "levels", Title: "Return levels" + plots.InYear(r, q.Year),
			Columns: intervalColumns(plots.WithUnit("Level", r.Data), columns(period, artifact.Column{Name: "mean"}, artifact.Column{Name: "sd"})...),
		},
		periods: artifact.Table{
			Name: "return-periods", Title: "Return period of the value" + plots.InYear(r, q.Year),
			Caption: "One over the chance that the value is " + passed + " in a year. Beyond a million years, the file's cell is empty.",
			Columns: intervalColumns("Return period (years)", columns(value, artifact.Column{Name: "chance", Label: "Chance in a year"})...),
		},
	}
}

// add answers for place i, whose margins in the years of the design life are given.
func (t *levelsTables) add(i int, life []result.Margin) {
	r, p, passed := t.Result, t.Places[i], plots.TailOf(t.Result.Data).Passed
	year, when := artifact.TextCell(""), plots.InYear(r, t.Year)
	if r.HasTrend() {
		year = artifact.ExactCell(float64(t.Year))
	}
	row := func(more ...artifact.Cell) []artifact.Cell {
		return append([]artifact.Cell{artifact.TextCell(p.ID), artifact.ExactCell(p.X), artifact.ExactCell(p.Y), year}, more...)
	}
	say := func(told bool, format string, args ...any) {
		if told && i == 0 {
			t.words = append(t.words, fmt.Sprintf(format, args...))
		}
	}
	overLife := func(told bool, period artifact.Cell, value float64) {
		if len(life) == 0 {
			return
		}
		c := result.Chance(life, value)
		t.chances.Rows = append(t.chances.Rows, intervalCells(c.Interval(), percentCell, row(artifact.ExactCell(float64(len(life))), period, artifact.NumberCell(value), artifact.NumberCell(c.Mean))...))
		say(told, "The chance that %s is %s there at least once in %d years is %s.", phrase.Number(value), passed, len(life), withInterval(r, c.Interval(), percentText))
	}
	told := headline(t.Periods)
	for _, period := range t.Periods {
		s := t.Margins[i].Summary(result.Quantity{Kind: result.Level, Period: period})
		t.levels.Rows = append(t.levels.Rows, intervalCells(s.Interval(), artifact.NumberCell, row(artifact.ExactCell(period), artifact.NumberCell(s.Mean), artifact.NumberCell(s.SD))...))
		say(period == told, "At %s, the %s-year level%s is %s, %s.", p.ID, phrase.Exact(period), when, withInterval(r, s.Interval(), phrase.Number), plots.UnitPhrase(r.Data))
		overLife(period == told, artifact.ExactCell(period), s.Median)
	}
	if !math.IsNaN(t.value) {
		c := result.Chance(t.Margins[i:i+1], t.value)
		years := result.Interval{Lower: 1 / c.Upper, Median: 1 / c.Median, Upper: 1 / c.Lower}
		t.unbounded = t.unbounded || c.Lower == 0
		t.periods.Rows = append(t.periods.Rows, intervalCells(years, returnPeriodCell, row(artifact.ExactCell(t.value), percentCell(c.Median))...))
		say(true, "A value of %s there%s has a return period, in years, of %s.", phrase.Exact(t.value), when,
			withInterval(r, years, func(x float64) string { return returnPeriodCell(x).Shown }))
		overLife(true, artifact.Cell{Shown: "given value", Numeric: true}, t.value)
	}
}

func returnPeriodCell(years float64) artifact.Cell {
	if years > 1e6 {
		return artifact.Cell{Shown: "over a million", Numeric: true}
	}
	return artifact.NumberCell(years)
}

// percentText never rounds a chance to a certainty.
func percentText(chance float64) string {
	switch {
	case chance < 1e-6:
		return "under 0.0001%"
	case chance > 0.999:
		return "over 99.9%"
	}
	return phrase.Number(100*chance) + "%"
}

func percentCell(chance float64) artifact.Cell {
	cell := artifact.NumberCell(chance)
	cell.Shown = percentText(chance)
	return cell
}
