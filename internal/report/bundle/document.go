package bundle

import (
	_ "embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io"
	"regexp"
	"slices"
	"strconv"

	"spate/internal/analysis/result"
	"spate/internal/phrase"
	"spate/internal/report"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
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
	Run                    *result.Result
	Title, Extent, Tally   string
	Words, Screening       []string
	Model                  []result.Statement
	Stations, Parameters   artifact.Table
	Levels                 []artifact.Table
	Network                picture
	Results                []picture
	Checks                 []checked
	Command, Method, About string
	WarningsTitle          string
	Warnings               []string
	// LMoments is nil unless the run has that analysis beside it.
	LMoments *section
}

// section is a part of the report that only some runs have.
type section struct {
	Words    []string
	Pictures []picture
	Tables   []artifact.Table
}

// picture is a figure with its PNG inside it.
type picture struct {
	artifact.Figure
	// Source is the whole attribute, which spares megabytes of base64 from being escaped.
	Source template.HTMLAttr
}

type checked struct {
	result.Check
	Pictures []picture
}

// writeDocument writes report.html around the figures among files, which are already drawn.
func writeDocument(w io.Writer, r *result.Result, source Source, files []*artifact.Rendered) error {
	inline := func(f artifact.Figure) picture {
		drawn := files[slices.IndexFunc(files, func(e *artifact.Rendered) bool { return e.Name == f.Name+".png" })]
		return picture{f, template.HTMLAttr(`src="data:image/png;base64,` + base64.StdEncoding.EncodeToString(drawn.Contents.Bytes()) + `"`)}
	}
	d, view := r.Data, report.DefaultView(r)
	doc := document{
		Run: r, Title: "Spatial analysis of annual " + plots.TailOf(d).Extremes,
		Extent: fmt.Sprintf("%s, %d–%d", phrase.Count(len(d.Stations), "station"), d.Years[0], d.Years[len(d.Years)-1]),
		Tally:  report.CheckTally(r), Words: report.Words(r), Screening: report.ScreeningLines(d), Model: report.ModelStatements(r),
		Stations: recordsShown(r), Parameters: report.BriefParameters(r), Levels: report.WideLevels(r),
		Network: inline(report.LeadingFigure(r)), Command: source.command(), Method: r.Spec.MethodName(), About: report.EffortWords(r),
	}
	doc.WarningsTitle, doc.Warnings = report.Warnings(r)
	if r.IndexFlood != nil {
		doc.LMoments = &section{Words: report.IndexFloodWords(r), Tables: seq.Map(report.IndexFloodTables(r, view), func(t artifact.Table) artifact.Table { return t.Shown() })}
	}
	for _, f := range report.RunFigures(r, view) {
		switch f.Section {
		case artifact.Checks:
		case artifact.LMoments:
			doc.LMoments.Pictures = append(doc.LMoments.Pictures, inline(f))
		default:
			doc.Results = append(doc.Results, inline(f))
		}
	}
	for _, c := range r.Checks.List {
		doc.Checks = append(doc.Checks, checked{c, seq.Map(report.CheckFigures(r, view, c), inline)})
	}
	if !r.Traits().Network {
		doc.asFrequency(r, source)
	}
	return documentTemplate.Execute(w, doc)
}

func recordsShown(r *result.Result) artifact.Table {
	d, sense := r.Data, plots.TailOf(r.Data)
	x, y := d.Axes()
	t := artifact.Table{Title: "The records", Columns: artifact.Labelled("Station", x, y, "From", "To", "Years", plots.WithUnit("Record’s "+sense.Most, d))}
	for s, station := range d.Stations {
		years, values := d.Record(s)
		if len(years) > 0 {
			numbers := []float64{station.X, station.Y, float64(years[0]), float64(years[len(years)-1]), float64(len(years))}
			t.Rows = append(t.Rows, slices.Concat([]artifact.Cell{artifact.StationCell(station)}, seq.Map(numbers, artifact.ExactCell), []artifact.Cell{artifact.NumberCell(sense.Rarest(values))}))
		}
	}
	return t
}

// asFrequency turns the parts of report.html that speak of a network into those of one station.
func (doc *document) asFrequency(r *result.Result, source Source) {
	// The command spells out defaults, but must not name a method or a model that played no part.
	s := &source.Spec
	s.Dependence, s.Correlation, s.Margins, s.Method, s.Summary, s.Sampler, s.Adjust, s.Kernel, s.Pairs = "", "", "", "", "", "", "", "", ""
	doc.Command = source.command()
	statements := doc.Model
	statements[1].Words = "Years are independent. The coefficients are in the table of parameters."
	doc.Model = append(statements, result.Statement{Words: "The other methods are cross-checks. Maximum likelihood has profile intervals, the fits by moments have intervals by simulation, " +
		"and ABC has the priors of the exact posterior. " + report.LogPearsonReservation})
	doc.Title, doc.Method, doc.About = "Frequency analysis of annual "+plots.TailOf(r.Data).Extremes, "the exact posterior, by MCMC", report.ChainWords(r)
	doc.Extent = "Station " + plots.StationName(r.Data.Stations[0]) + ", " + strconv.Itoa(r.Data.Years[0]) + "–" + strconv.Itoa(r.Data.Years[len(r.Data.Years)-1])
	doc.Results = slices.DeleteFunc(doc.Results, func(p picture) bool { return p.Name == report.RecordName })
	doc.Levels = append(doc.Levels, report.MethodsShown(r, report.DefaultView(r).Period))
	// A lone gauge needs no coordinates, and often has none.
	doc.Stations.Columns = slices.Delete(doc.Stations.Columns, 1, 3)
	doc.Stations.Rows[0] = slices.Delete(doc.Stations.Rows[0], 1, 3)
}
