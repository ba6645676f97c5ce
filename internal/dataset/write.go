package dataset

import (
	"encoding/csv"
	"io"
	"slices"
	"strconv"
	"strings"

	"spate/internal/dataset/cell"
	"spate/internal/phrase"
)

// WriteCSV writes one line station,x,y,year,value for each value, sorted by id as text and then
// by year. Coordinates are as the user gave them, with longitude as x.
func (d *Dataset) WriteCSV(w io.Writer) error {
	order := make([]int, len(d.Stations))
	for s := range order {
		order[s] = s
	}
	slices.SortFunc(order, func(a, b int) int { return strings.Compare(d.Stations[a].ID, d.Stations[b].ID) })

	out := csv.NewWriter(w)
	if err := out.Write([]string{"station", "x", "y", "year", "value"}); err != nil {
		return err
	}
	for _, s := range order {
		station := d.Stations[s]
		id, x, y := SafeCell(station.ID), phrase.Exact(station.X), phrase.Exact(station.Y)
		years, values := d.Record(s)
		for t, year := range years {
			if err := out.Write([]string{id, x, y, strconv.Itoa(year), phrase.Exact(values[t])}); err != nil {
				return err
			}
		}
	}
	out.Flush()
	return out.Error()
}

// SafeCell returns text for a cell of an exported CSV file. Text that a spreadsheet would run as
// a formula gets an apostrophe before it. A plain signed number is harmless, and stays as it is.
func SafeCell(text string) string {
	if _, err := strconv.ParseFloat(text, 64); err == nil && cell.IsNumber(text) {
		return text
	}
	if strings.IndexAny(strings.TrimLeft(text, " "), "=+-@\t\r\n") == 0 {
		return "'" + text
	}
	return text
}
