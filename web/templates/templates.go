// Package templates renders the pages. After changing a .templ file, run go generate here.
package templates

import (
	"fmt"
	"path"
	"strings"
	"time"

	"github.com/a-h/templ"

	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/report/artifact"
	"spate/internal/store"
)

//go:generate go tool templ generate

// DatasetPath returns the address of a data set's page.
func DatasetPath(id string) string { return "/datasets/" + id }

// ReadingPath returns the address of the page on how a data set's files were read.
func ReadingPath(id string) string { return DatasetPath(id) + "/reading" }

// RunPath returns the address of a run's page.
func RunPath(id string) string { return "/runs/" + id }

// Link is a text that leads somewhere.
type Link struct {
	Text, Href string
}

// frame is what the layout needs to know of a page.
type frame struct {
	Title string
	// Parent is the page above this one, unless that is the home page.
	Parent Link
	Narrow bool
	// Refresh reloads the page now and then, where there is no script to update it.
	Refresh bool
}

// Figure is a drawing in its three sizes.
type Figure struct {
	Title, Caption, Alt string
	Wide, Narrow        Image
	// Print is the address of the download.
	Print string
}

// Image is a PNG file and its size in pixels.
type Image struct {
	Src           string
	Width, Height int
}

// Table is the columns of a table that are shown, and a link to its numbers.
type Table struct {
	artifact.Table
	// File is the address of the export that holds the table's numbers.
	File string
}

// align returns the attributes of the cells of column j.
func (t Table) align(j int) templ.Attributes {
	if j > 0 && !t.Numeric(j) {
		return templ.Attributes{"class": "wordy"}
	}
	return nil
}

// format names the kind of the table's file, such as CSV.
func (t Table) format() string {
	file, _, _ := strings.Cut(t.File, "?")
	return strings.ToUpper(strings.TrimPrefix(path.Ext(file), "."))
}

// longTable is the number of rows beyond which a table scrolls within its card.
const longTable = 20

// Fact is a labelled value.
type Fact struct {
	Label, Value string
}

func date(t time.Time) string { return t.Format("2 Jan 2006, 15:04") }

func extent(d store.Dataset) string {
	if d.Draft() {
		return "Not yet read"
	}
	return fmt.Sprintf("%s, %d–%d", phrase.Count(d.Stations, "station"), d.FirstYear, d.LastYear)
}

// blames reports whether a problem is about the field of that name.
func blames(problem *fault.Input, name string) bool { return problem != nil && problem.Field == name }

// Download is a file on offer.
type Download struct {
	Name, Title, Href string
}
