package report

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"regexp"
	"slices"

	"spate/internal/analysis"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// DocumentName is the name of the report that is read and printed.
const DocumentName = "report.html"

//go:embed document.html
var documentText string

var exponent = regexp.MustCompile(`\^\(([^()]*)\)`)

var documentTemplate = template.Must(template.New(DocumentName).Funcs(template.FuncMap{
	// raised sets each ^(…) as a superscript.
	"raised": func(text string) template.HTML {
		return template.HTML(exponent.ReplaceAllString(template.HTMLEscapeString(text), "<sup>$1</sup>"))
	},
}).Parse(documentText))

// document is what report.html shows.
type document struct {
	Run                    *analysis.Result
	Title, Extent, Tally   string
	Words, Screening       []string
	Model                  []statement
	Stations, Parameters   Table
	Levels                 []Table
	Network                picture
	Results                []picture
	Checks                 []checked
	Command, Method, About string
}

// picture is a figure with its PNG inside it.
type picture struct {
	Figure
	// Source is the whole attribute, which spares megabytes of base64 from being escaped.
	Source template.HTMLAttr
}

type checked struct {
	analysis.Check
	Pictures []picture
}

// writeDocument writes report.html around the figures among files, which are already drawn.
func writeDocument(w io.Writer, r *analysis.Result, source Source, files []*file) error {
	inline := func(f Figure) picture {
		drawn := files[slices.IndexFunc(files, func(e *file) bool { return e.Name == f.Name+".png" })]
		return picture{f, template.HTMLAttr(`src="data:image/png;base64,` + base64.StdEncoding.EncodeToString(drawn.contents.Bytes()) + `"`)}
	}
	d, view := r.Data, DefaultView(r)
	doc := document{
		Run: r, Title: "Spatial analysis of annual " + SenseOf(d).Extremes,
		Extent: fmt.Sprintf("%s, %d–%d", phrase.Count(len(d.Stations), "station"), d.Years[0], d.Years[len(d.Years)-1]),
		Tally:  CheckTally(r), Words: Words(r), Screening: ScreeningLines(d), Model: modelStatements(r),
		Stations: recordsShown(r), Parameters: parametersShown(r), Levels: levelsShown(r),
		Network: inline(leadingFigure(r)), Command: source.command(), Method: r.Spec.MethodName(), About: effortWords(r),
	}
	for _, f := range RunFigures(r, view) {
		if f.Section != Checks {
			doc.Results = append(doc.Results, inline(f))
		}
	}
	for _, c := range r.Checks.List {
		doc.Checks = append(doc.Checks, checked{c, seq.Map(CheckFigures(r, view, c), inline)})
	}
	if r.Frequency != nil {
		doc.asFrequency(r, source)
	}
	return documentTemplate.Execute(w, doc)
}

func labelled(labels ...string) []Column {
	return seq.Map(labels, func(label string) Column { return Column{Label: label} })
}

func intervalCell(s analysis.Summary) Cell {
	return Cell{Shown: phrase.Number(s.Lower) + " to " + phrase.Number(s.Upper), Numeric: true}
}

func recordsShown(r *analysis.Result) Table {
	d, sense := r.Data, SenseOf(r.Data)
	x, y := d.Axes()
	t := Table{Title: "The records", Columns: labelled("Station", x, y, "From", "To", "Years", WithUnit("Record’s "+sense.Most, d))}
	for s, station := range d.Stations {
		years, values := d.Record(s)
		if len(years) > 0 {
			numbers := []float64{station.X, station.Y, float64(years[0]), float64(years[len(years)-1]), float64(len(years))}
			t.Rows = append(t.Rows, slices.Concat([]Cell{TextCell(stationName(station))}, seq.Map(numbers, ExactCell), []Cell{NumberCell(sense.Rarest(values))}))
		}
	}
	return t
}

func parametersShown(r *analysis.Result) Table {
	t := Table{Title: "Parameters", Columns: labelled("Parameter", "Meaning", "Estimate", "95% interval")}
	withPriors := r.Spec.Method != analysis.Pairwise
	if withPriors {
		t.Columns = labelled("Parameter", "Meaning", "Median", "95% interval", "Prior")
	}
	for _, p := range r.Parameters {
		row := []Cell{TextCell(parameterLabel(r, p.Name)), TextCell(p.Meaning), NumberCell(p.Posterior.Median), intervalCell(p.Posterior)}
		if p.Fixed {
			row[2], row[3] = NumberCell(p.Estimate), Cell{Shown: "fixed", Numeric: true}
		}
		if withPriors {
			row = append(row, TextCell(p.Prior))
		}
		t.Rows = append(t.Rows, row)
	}
	return t
}

// levelsShown has as many periods to a table as fit across a page.
func levelsShown(r *analysis.Result) (tables []Table) {
	for periods := range slices.Chunk(r.Spec.Periods, 3) {
		t := Table{Title: fmt.Sprintf("Levels%s for return periods of %s years, %s", inYear(r), phrase.List(seq.Map(periods, phrase.Exact)), UnitPhrase(r.Data)), Columns: labelled("Station")}
		for _, period := range periods {
			t.Columns = append(t.Columns, labelled(phrase.Exact(period)+" years", "95% interval")...)
		}
		add := func(name string, levelOf func(analysis.Quantity) analysis.Summary) {
			row := []Cell{TextCell(name)}
			for _, period := range periods {
				level := levelOf(analysis.Quantity{Kind: analysis.Level, Period: period})
				row = append(row, NumberCell(level.Median), intervalCell(level))
			}
			t.Rows = append(t.Rows, row)
		}
		for s, station := range r.Data.Stations {
			add(stationName(station), func(q analysis.Quantity) analysis.Summary { return r.AtStation(s, q) })
		}
		for i, p := range r.Spec.Points {
			// The run's warnings tell of a point that has no distribution.
			if margins, err := r.Margins(r.Spec.Points[i:i+1], r.Spec.Year); err == nil {
				add(p.ID+" (ungauged)", margins[0].Summary)
			}
		}
		tables = append(tables, t)
	}
	return tables
}
