package report

import (
	"slices"
	"strconv"

	"spate/internal/dataset"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// Table is a table that is both shown on a page and written as CSV.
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
	// Name heads it in the file, and Label on a page. Without a label, it is in the file alone.
	Name, Label string
}

// Cell is one entry of a [Table], as it is shown and as it is written.
type Cell struct {
	Shown, Written string
	// Numeric aligns it to the right.
	Numeric bool
}

// TextCell holds words or an id.
func TextCell(text string) Cell { return Cell{Shown: text, Written: dataset.SafeCell(text)} }

// NumberCell holds an estimate, which a page rounds as [phrase.Number] does.
func NumberCell(x float64) Cell {
	return Cell{Shown: phrase.Number(x), Written: cell(x), Numeric: true}
}

// ExactCell holds a number that is not rounded, such as a period, a count or a coordinate.
func ExactCell(x float64) Cell {
	if !finite(x) {
		return NumberCell(x)
	}
	text := strconv.FormatFloat(x, 'f', -1, 64)
	return Cell{Shown: text, Written: text, Numeric: true}
}

// Numeric reports whether column j holds numbers.
func (t Table) Numeric(j int) bool {
	return slices.ContainsFunc(t.Rows, func(row []Cell) bool { return row[j].Numeric })
}

// Export returns the table's CSV file.
func (t Table) Export() Export {
	return table(t.Name+".csv", t.Title, seq.Map(t.Columns, func(c Column) string { return c.Name }), func(add func(...string)) {
		for _, row := range t.Rows {
			add(seq.Map(row, func(c Cell) string { return c.Written })...)
		}
	})
}
