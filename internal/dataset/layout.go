package dataset

import (
	"cmp"
	"slices"

	"spate/internal/dataset/cell"
)

// plan says which columns of a table hold what. A table may hold places, values or both.
type plan struct {
	*frame
	id, name int

	// x and y are absent in a table without coordinates.
	x, y       int
	geographic bool
	// parts has the further columns of each angle.
	parts [2][]anglePart

	// layout is empty in a table without values.
	layout                 string
	year, date, month, day int
	// values has one column in a long table, unless it has one for each month.
	values  []int
	monthly bool
	// codes is the column of qualification codes in a file of USGS peaks.
	codes int
	// impliedStationID is the id of the station in a table that has a single one and does not name it on each line.
	impliedStationID string

	numbers numbers
	dates   dates
}

func (p *plan) hasPlaces() bool { return p.x != absent && p.y != absent }
func (p *plan) hasValues() bool { return p.layout != "" }
func (p *plan) isUSGS() bool    { return p.hasValues() && key(p.header[p.values[0]]) == "peakva" }

// newPlan works out what a table holds, whatever role it was given in. The role settles doubts, and words the errors.
func newPlan(f *frame, role Role) (*plan, error) {
	p := &plan{frame: f, id: f.column(isID, isName), name: f.column(isName), x: absent, y: absent,
		year: absent, date: absent, month: absent, day: absent, codes: absent}
	p.numbers, p.dates = newNumbers(p), dates{plan: p}
	placesErr := p.findPlaces()
	located := placesErr == nil
	// Options that name columns of values by number would fit a table of stations too.
	if located && p.listsStations(role) {
		return p, p.findStationID()
	}
	id := p.id
	valuesErr := p.findValues(located)
	switch {
	case valuesErr == nil:
		return p, nil
	case role == StationsRole && !located:
		p.layout, p.id = "", id
		return p, placesErr
	}
	p.layout = ""
	return p, valuesErr
}

// listsStations reports whether a table with coordinates has no values.
func (p *plan) listsStations(role Role) bool {
	timed := p.column(isYear, isDate) != absent
	if yearsAcross(p.header) || timed && p.column(isValue) != absent {
		return false
	}
	if role == StationsRole {
		return true
	}
	if !timed && p.named(p.opts.TimeColumn) == absent && p.opts.Layout != layoutRows {
		return true
	}
	// With a line for each station, a column of years is a property such as the year of opening.
	seen := map[string]bool{}
	for _, r := range p.sample {
		if p.id == absent || seen[r.Cells[p.id]] {
			return false
		}
		seen[r.Cells[p.id]] = true
	}
	return p.opts.Layout != layoutRows
}

func (p *plan) findPlaces() error {
	x, y := p.column(isLon), p.column(isLat)
	if px, py := p.column(isX), p.column(isY); px != absent && py != absent && (x == absent || y == absent || p.opts.Coordinates == "projected") {
		x, y = px, py
	}
	x, err := p.choose("x-column", p.opts.XColumn, x)
	if err != nil {
		return err
	}
	if y, err = p.choose("y-column", p.opts.YColumn, y); err != nil {
		return err
	}
	// Numbers given for the table of stations say nothing about a table of values.
	if byNumber := cell.IsNumber(p.opts.XColumn) && cell.IsNumber(p.opts.YColumn); x == absent || y == absent || x == y ||
		byNumber && p.Field == string(MaximaRole) && p.column(isLon, isX) == absent && (p.column(isYear, isDate) != absent || yearsAcross(p.header)) {
		option := "y-column"
		if x == absent {
			option = "x-column"
		}
		return p.lacks(option, "both coordinates", "Head them lon and lat if they are in degrees, or x and y if they are projected")
	}
	p.x, p.y = x, y
	angular := func(c int) bool {
		m := meaningOf(p.header[c])
		return m == isLon || m == isLat || p.share(c, func(text string) bool { return isDatum(text) && !cell.IsNumber(text) }) > 0.5
	}
	p.geographic = p.opts.Coordinates == "degrees" || p.opts.Coordinates == "" && angular(x) && angular(y)
	if p.geographic {
		p.findAngleParts()
	}
	return nil
}

func (p *plan) findStationID() (err error) {
	if p.id, err = p.choose("id-column", p.opts.IDColumn, p.id); err != nil {
		return err
	}
	if rest := p.columnsOtherThan(p.x, p.y); p.id == absent && len(rest) > 0 && (p.header[rest[0]] == "" || p.holdsText(rest[0])) {
		p.id = rest[0]
		p.notes.addf("%s: the column %s is taken to hold the stations' ids. If it does not, set --id-column.", p.Name, p.title(p.id))
	}
	if p.id == absent {
		return p.lacks("id-column", "the station", `Head the column of ids "station"`)
	}
	return p.refuseRepeats(p.id, p.x, p.y)
}

func looksLikeTime(text string) bool {
	return likelyYear(headerYear(text)) || cell.IsDate(text) && (len(text) == 8 || !cell.IsNumber(text))
}

// couldBeTime also allows the years of a simulation, counted from 1.
func couldBeTime(text string) bool {
	year := headerYear(text)
	return looksLikeTime(text) || year > 0 && year < 1000
}

func (p *plan) findValues(located bool) (err error) {
	o := p.opts
	if p.id, err = p.choose("station-column", o.StationColumn, p.id); err != nil {
		return err
	}
	if c := p.named(o.IDColumn); located && o.StationColumn == "" && c != absent {
		p.id = c
	}
	if err := p.findTime(); err != nil {
		return err
	}
	when := max(p.year, p.date)
	across := yearsAcross(p.header) && o.TimeColumn == "" && o.Layout == ""
	if across && when != absent && meaningOf(p.header[when]) == "" {
		return p.Ask("layout", p.line, "both the header and the column %s could hold the years. Set --layout to %s or %s.", p.title(when), layoutColumns, layoutRows)
	}
	if o.Layout == layoutRows || across && (when == absent || p.id != absent || p.share(when, filled) > 0 && p.share(when, couldBeTime) < 0.5) {
		return p.findYearColumns()
	}
	if when == absent {
		return p.lacks("time-column", "the year", `Head a column "year" or "date"`)
	}
	if p.id == p.year || p.id == p.date || o.Layout == layoutColumns {
		p.id = absent
	}
	if p.id == absent && (!p.geographic || o.Layout == layoutColumns) {
		p.x, p.y = absent, absent
	}
	if p.id == absent {
		p.name = absent
	}
	return p.findValueColumns()
}

func (p *plan) findTime() error {
	p.year, p.date = p.column(isYear), p.column(isDate)
	// "Data" and "time" head other things too.
	if p.date != absent && p.year != absent && p.share(p.date, func(c string) bool { return cell.IsDate(c) || p.Sheet != "" && key(p.header[p.date]) == "date" }) < 0.5 {
		p.date = absent
	}
	chosen, err := p.choose("time-column", p.opts.TimeColumn, absent)
	if err != nil {
		return err
	}
	if chosen == absent && p.year == absent && p.date == absent {
		if c := p.column(isDay); c != absent && p.share(c, looksLikeTime) > 0.8 {
			chosen = c
		}
		for c := 0; chosen == absent && c < min(len(p.header), 4); c++ {
			if headerYear(p.header[c]) == 0 && c != p.x && c != p.y && p.share(c, looksLikeTime) > 0.8 {
				chosen = c
				p.notes.addf("%s: the column %s is taken to hold the years or dates. If it does not, set --time-column.", p.Name, p.title(c))
			}
		}
	}
	if chosen != absent {
		if p.year, p.date = chosen, absent; meaningOf(p.header[chosen]) == isDate {
			p.year, p.date = absent, chosen
		}
	}
	// A count of days since 1900 is no year.
	isYear := func(c string) bool { year, _, ok := cell.ParseYear(c); return ok && year < 15_000 }
	if p.year != absent && p.date == absent && p.share(p.year, func(c string) bool {
		return isDatum(c) && !isYear(c) && (len(c) > 6 || !cell.IsNumber(c) || headerYear(c) > 0)
	}) > 0.5 && p.share(p.year, isDecimal) == 0 {
		p.year, p.date = absent, p.year
	}
	if p.year != absent && p.date == absent {
		if p.month = p.column(isMonth); p.month != absent {
			p.day = p.column(isDay)
		}
	}
	return nil
}

func isDecimal(text string) bool {
	n, ok := cell.ParseNumber(text)
	return ok && n.Mark != 0
}

func (p *plan) findYearColumns() error {
	p.year, p.date, p.month, p.day = absent, absent, absent, absent
	for c, h := range p.header {
		if headerYear(h) > 0 {
			p.values = append(p.values, c)
		}
	}
	if len(p.values) == 0 {
		return p.Ask("layout", p.line, "no header is a year; they are %s. Head each column of values with its year, or change --layout.", list(p.header, 8))
	}
	if rest := p.columnsOtherThan(append([]int{p.x, p.y}, p.values...)...); p.id == absent && len(rest) > 0 {
		p.id = rest[max(0, slices.IndexFunc(rest, p.holdsText))]
		p.notes.addf("%s: the column %s is taken to hold the stations' ids. If it does not, set --station-column.", p.Name, p.title(p.id))
	}
	if p.id == absent {
		return p.lacks("station-column", "the station", `Head the column of ids "station"`)
	}
	p.layout = layoutRows
	return p.refuseRepeats(p.values...)
}

func (p *plan) findValueColumns() error {
	rest := p.columnsOtherThan(p.id, p.name, p.x, p.y, p.year, p.date, p.month, p.day)
	var months, words []int
	rest = slices.DeleteFunc(rest, func(c int) bool {
		h := p.header[c]
		if cell.Month(h) > 0 {
			months = append(months, c)
		}
		if p.holdsText(c) {
			words = append(words, c)
			return true
		}
		m := meaningOf(h)
		return h == "" && !p.headless || m == isYear || m == isDate || m == isMonth || m == isDay
	})
	value, err := p.choose("value-column", p.opts.ValueColumn, absent)
	if err != nil {
		return err
	}
	if p.id == absent && p.opts.Layout != layoutColumns && len(words) > 0 && (p.opts.Layout == layoutLong || len(rest) == 1 && p.repeatsTimes()) {
		p.id = words[0]
		p.notes.addf("%s: the column %s is taken to hold the stations' ids. If it does not, set --station-column.", p.Name, p.title(p.id))
	}
	if p.id == absent && p.opts.Layout == layoutLong && len(rest) > 1 && value == absent {
		return p.lacks("station-column", "the station", `Head the column of ids "station"`)
	}
	p.layout = layoutLong
	switch known := p.column(isValue); {
	case value != absent:
		p.values = []int{value}
	case len(months) >= 12 && p.year != absent && p.month == absent && p.opts.Layout != layoutColumns:
		p.values, p.monthly = months, true
	case p.id == absent && !p.hasPlaces() && (known == absent || key(p.header[known]) != "value" || p.opts.Layout == layoutColumns):
		// Beside stations, a column headed Max sums up its row.
		if p.values = rest; len(rest) > 1 {
			p.values = slices.DeleteFunc(rest, func(c int) bool { return isSummary(p.header[c]) })
		}
		p.layout = layoutColumns
	case known != absent:
		p.values = []int{p.bestValue(known)}
	default:
		measures := slices.DeleteFunc(slices.Clone(rest), func(c int) bool { return meaningOf(p.header[c]) != isMeasure })
		if p.values = measures; len(measures) != 1 {
			p.values = slices.DeleteFunc(rest, func(c int) bool { return len(rest) > 1 && !p.varies(c) })
		}
		if len(p.values) != 1 {
			return p.lacks("value-column", "the values beyond doubt", `Head their column "value"`)
		}
		p.notes.addf("%s: the column %s is taken to hold the values. If it does not, set --value-column.", p.Name, p.title(p.values[0]))
	}
	if len(p.values) == 0 {
		return p.lacks("value-column", "any numbers", "Add the values under a header")
	}
	if p.isUSGS() {
		p.codes = p.named("peak_cd")
	}
	return p.refuseRepeats(append([]int{p.id, p.year, p.date}, p.values...)...)
}

// bestValue prefers a column of minima to one of maxima where minima are wanted.
func (p *plan) bestValue(known int) int {
	least := slices.IndexFunc(p.header, func(h string) bool { return slices.Contains([]string{"min", "minimum", "minima"}, key(h)) })
	if least >= 0 && p.opts.minima() && key(p.header[known]) != "value" {
		return least
	}
	return known
}

// repeatsTimes reports whether two sampled rows have the same year or date.
func (p *plan) repeatsTimes() bool {
	seen := map[string]bool{}
	for _, r := range p.sample {
		seen[r.Cells[cmp.Or(p.date+1, p.year+1)-1]] = true
	}
	return p.month == absent && len(seen) < len(p.sample)
}

// varies reports whether a column changes within a station, as no property of the station does.
func (p *plan) varies(column int) bool {
	first := map[string]string{}
	for _, r := range p.sample {
		id := ""
		if p.id != absent {
			id = r.Cells[p.id]
		}
		if text, seen := first[id]; seen && text != r.Cells[column] {
			return true
		}
		first[id] = r.Cells[column]
	}
	return false
}

// spare returns the columns that have no part in the plan.
func (p *plan) spare() []int {
	used := append([]int{p.id, p.name, p.x, p.y, p.year, p.date, p.month, p.day, p.codes}, p.values...)
	for _, part := range slices.Concat(p.parts[:]...) {
		used = append(used, part.column)
	}
	return p.columnsOtherThan(used...)
}
