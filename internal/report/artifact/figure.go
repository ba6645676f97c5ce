// Package artifact holds a figure, a table and a file as they are before they are drawn or written.
package artifact

import (
	"bytes"
	"cmp"
	"io"

	"spate/internal/report/chart"
)

// Size is a way of laying out a figure.
type Size = chart.Size

const (
	// Print is 300 dpi, with the title drawn in, for download and export.
	Print = chart.Print
	// Wide is for a screen, 640 CSS pixels across.
	Wide = chart.Wide
	// Narrow is for a phone, 360 CSS pixels across, with its panels stacked.
	Narrow = chart.Narrow
)

// Section is the subject of a figure, by which pages group them.
type Section string

// The sections.
const (
	Maps       Section = "maps"
	Dependence Section = "dependence"
	Posteriors Section = "posteriors"
	Stations   Section = "stations"
	// LMoments is the analysis by L-moments that stands beside a run.
	LMoments Section = "l-moments"
	Checks   Section = "checks"
)

// Figure is a picture that has yet to be drawn, so listing figures costs little.
type Figure struct {
	// Name is the stem of the figure's file. It does not depend on the [report.View].
	Name  string
	Title string
	// Caption says how to read the figure, and Alt what it shows to a reader who cannot see it.
	Caption, Alt string
	Section      Section

	Sheet chart.Sheet
}

// Titled returns the sheet under the figure's title, unless it has one that is safer to draw.
func (f Figure) Titled() chart.Sheet {
	f.Sheet.Title = cmp.Or(f.Sheet.Title, f.Title)
	return f.Sheet
}

// PNG draws the figure.
func (f Figure) PNG(size Size) ([]byte, error) {
	var file bytes.Buffer
	err := f.Titled().WritePNG(&file, size)
	return file.Bytes(), err
}

// Dimensions returns the width and height in CSS pixels. The PNG has a whole multiple of each.
func (f Figure) Dimensions(size Size) (width, height int) { return f.Titled().Dimensions(size) }

// Export returns the figure's PNG file, for print.
func (f Figure) Export() Export {
	return Export{Name: f.Name + ".png", Title: f.Title, ContentType: PngType, Write: func(w io.Writer) error {
		return f.Titled().WritePNG(w, Print)
	}}
}

// Methods is the section of the figures that lay the methods of a frequency analysis side by side.
const Methods Section = "methods"
