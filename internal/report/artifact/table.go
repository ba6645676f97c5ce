package artifact

import (
	"io"
	"slices"
	"strconv"

	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// Table is a table as a page and the report show it, and as its CSV file holds it.
type Table struct {
	// Name is the stem of the table's file.
	Name, Title string
	// Caption says how to read the table. It may be empty.
	Caption string
	Columns []Column
	Rows    [][]Cell
}

// Column is a column of a [Table].
type Column struct {
	// Name heads it in the file, and Label on a page. Without a label it is in the file alone, and
	// without a name on the page alone.
	Name, Label string
}

// Cell is one entry of a [Table], as it is shown and as it is written.
type Cell struct {
	Shown, Written string
	// Help is shown in small type beneath.
	Help string
	// Numeric aligns it to the right.
	Numeric bool
}

// TextCell holds words or an id.
func TextCell(text string) Cell { return Cell{Shown: text, Written: dataset.SafeCell(text)} }

// NumberCell holds an estimate, which a page rounds as [phrase.Number] does.
func NumberCell(x float64) Cell {
	return Cell{Shown: phrase.Number(x), Written: FormatNumber(x), Numeric: true}
}

// ExactCell holds a number that is not rounded, such as a period, a count or a coordinate.
func ExactCell(x float64) Cell {
	if !Finite(x) {
		return NumberCell(x)
	}
	text := strconv.FormatFloat(x, 'f', -1, 64)
	return Cell{Shown: text, Written: text, Numeric: true}
}

// Numeric reports whether column j holds numbers.
func (t Table) Numeric(j int) bool {
	return slices.ContainsFunc(t.Rows, func(row []Cell) bool { return row[j].Numeric })
}

// IntervalCell shows an interval. It is for a column that has no name.
func IntervalCell(lower, upper float64) Cell {
	return Cell{Shown: phrase.Number(lower) + "\u00a0to " + phrase.Number(upper), Numeric: true}
}

// StationCell holds a station's id, with its name beneath.
func StationCell(s dataset.Station) Cell {
	c := TextCell(s.ID)
	if s.Name != s.ID {
		c.Help = s.Name
	}
	return c
}

// Named returns columns that are in the file alone.
func Named(names ...string) []Column {
	return seq.Map(names, func(name string) Column { return Column{Name: name} })
}

// Labelled returns columns that are on the page alone.
func Labelled(labels ...string) []Column {
	return seq.Map(labels, func(label string) Column { return Column{Label: label} })
}

// keeping returns the table with only some of its columns.
func (t Table) keeping(keep func(Column) bool) Table {
	kept := slices.DeleteFunc(seq.Indices(len(t.Columns)), func(j int) bool { return !keep(t.Columns[j]) })
	t.Columns = seq.Pick(t.Columns, kept)
	t.Rows = seq.Map(t.Rows, func(row []Cell) []Cell { return seq.Pick(row, kept) })
	return t
}

// Shown returns the columns that a reader sees, less those with some labels.
func (t Table) Shown(without ...string) Table {
	return t.keeping(func(c Column) bool { return c.Label != "" && !slices.Contains(without, c.Label) })
}

// Export returns the table's CSV file.
func (t Table) Export() Export { return LazyTable(t.Name, t.Title, func() Table { return t }) }

// LazyTable returns the CSV file of a table that is built only when the file is written.
func LazyTable(name, title string, build func() Table) Export {
	return Export{Name: name + ".csv", Title: title, ContentType: csvType, Write: func(w io.Writer) error {
		t := build().keeping(func(c Column) bool { return c.Name != "" })
		return CSV("", "", seq.Map(t.Columns, func(c Column) string { return c.Name }), func(add func(...string)) {
			for _, row := range t.Rows {
				add(seq.Map(row, func(c Cell) string { return c.Written })...)
			}
		}).Write(w)
	}}
}
