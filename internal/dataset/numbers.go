package dataset

import (
	"math"
	"slices"
	"strings"

	"spate/internal/dataset/cell"
	"spate/internal/dataset/table"
	"spate/internal/phrase"
)

// numbers reads the numbers of one table, and settles its decimal mark when a cell first needs it.
type numbers struct {
	plan *plan
	// mark is the user's choice, and found the table's own.
	mark, found cell.Mark
	// The user's codes for a gap.
	gapWords  []string
	gapValues []float64
}

func newNumbers(p *plan) numbers {
	n := numbers{plan: p, mark: map[string]cell.Mark{"point": cell.Point, "comma": cell.Comma}[p.opts.Decimal]}
	for _, code := range strings.Fields(strings.ReplaceAll(p.opts.Missing, ";", " ")) {
		code = strings.TrimSuffix(code, ",")
		if x, ok := cell.ParseNumber(code); ok {
			n.gapValues = append(n.gapValues, decimal(x, code))
		}
		n.gapWords = append(n.gapWords, code)
		// A list such as -99,-88 is no number with a decimal comma.
		for part := range strings.SplitSeq(code, ",") {
			if !cell.IsNumber(code) {
				n.gapWords = append(n.gapWords, part)
			}
		}
	}
	return n
}

// decimal returns a number's value with whichever mark it has taken as the decimal one.
func decimal(n cell.Number, text string) float64 {
	mark := n.Mark
	if mark == cell.Either && strings.Contains(text, ",") {
		mark = cell.Comma
	}
	x, _ := n.With(mark)
	return x
}

// read returns a cell's value, which is NaN in a gap, and false for text that is neither.
// The error is a question about the decimal mark.
func (n *numbers) read(text string, line int) (float64, bool, error) {
	if cell.IsGap(text) || slices.Contains(n.gapWords, text) {
		return math.NaN(), true, nil
	}
	number, ok := cell.ParseNumber(text)
	if !ok {
		return math.NaN(), false, nil
	}
	mark := n.mark
	switch {
	case n.plan.Sheet != "" && !strings.Contains(text, ",") && number.Mark != cell.Comma:
		mark = cell.Point // as a workbook stores its numbers
	case mark != 0:
	case number.Mark != cell.Either:
		mark = number.Mark
	default:
		if err := n.settle(text, line); err != nil {
			return 0, false, err
		}
		mark = n.found
	}
	x, ok := number.With(mark)
	if !ok {
		return 0, false, n.plan.Ask("decimal", line, "%q does not fit --decimal %s. Mend the cell, or change the option.", text, n.plan.opts.Decimal)
	}
	if cell.IsGapCode(x) || slices.Contains(n.gapValues, x) {
		x = math.NaN()
	}
	return x, true, nil
}

// settle looks through the table for numbers that show the decimal mark, as the text of a cell does not.
func (n *numbers) settle(text string, line int) error {
	if n.found != 0 {
		return nil
	}
	p := n.plan
	columns := p.values
	if p.hasPlaces() {
		columns = p.columnsOtherThan(p.id, p.name, p.year, p.date)
	}
	var seen cell.Mark
	var shown int
	var whole bool
	err := p.each(&tally{}, func(r table.Row) error {
		for _, c := range columns {
			switch x, ok := cell.ParseNumber(r.Cells[c]); {
			case !ok:
			case x.Mark == 0:
				whole = true
			case x.Mark != cell.Either && (p.Sheet == "" || strings.Contains(r.Cells[c], ",")):
				seen, shown = seen|x.Mark, shown+1
			}
		}
		if shown > 10_000 {
			return table.Stop
		}
		return nil
	})
	if err != nil {
		return err
	}
	if seen == 0 && !strings.Contains(text, ",") {
		switch {
		case p.Separator == table.Comma:
			seen = cell.Point
		// Where points group thousands, the smaller numbers have none.
		case p.Separator != table.Semicolon && !whole:
			seen = cell.Point
			p.notes.addf("%s: the point in numbers such as %s is taken as the decimal mark. If it groups thousands, set --decimal comma.", p.Name, text)
		}
	}
	x, _ := cell.ParseNumber(text)
	point, _ := x.With(cell.Point)
	comma, _ := x.With(cell.Comma)
	if seen == 0 || seen == cell.Either {
		return p.Ask("decimal", line, "%q may be %s or %s, and the other numbers do not show which. Set --decimal to point for the first, or comma for the second.", text, phrase.Exact(point), phrase.Exact(comma))
	}
	if v, _ := x.With(seen); v != decimal(x, text) {
		p.notes.addf("%s: %s is read as %s, since other numbers there show the decimal mark. If that is wrong, set --decimal.", p.Name, text, phrase.Exact(v))
	}
	n.found = seen
	return nil
}
