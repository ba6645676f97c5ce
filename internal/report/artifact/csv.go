package artifact

import (
	"encoding/csv"
	"io"
	"math"
	"strconv"
)

const csvType = "text/csv; charset=utf-8"

// CSV returns a CSV export. Its rows are made only when it is written.
func CSV(name, title string, header []string, rows func(add func(cells ...string))) Export {
	return Export{Name: name, Title: title, ContentType: csvType, Write: func(w io.Writer) error {
		out := csv.NewWriter(w)
		// The writer remembers its first error, and Error returns it.
		add := func(cells ...string) { _ = out.Write(cells) }
		add(header...)
		rows(add)
		out.Flush()
		return out.Error()
	}}
}

// FormatDigits gives a number so many significant digits, or with −1 as many as it takes to read it
// back. What is not finite leaves the cell empty.
func FormatDigits(x float64, digits int) string {
	switch {
	case !Finite(x):
		return ""
	case x == 0:
		return "0"
	}
	return strconv.FormatFloat(x, 'g', digits, 64)
}

func FormatNumber(x float64) string { return FormatDigits(x, 8) }

func Finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
