package dataset

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"spate/internal/dataset/cell"
	"spate/internal/dataset/table"
)

// observation is one cell of values.
type observation struct {
	id string
	// year is the one in which the value counts, and 0 if it is out of season or a gap without a date.
	year int
	// date has no month where the table gives none.
	date cell.Date
	// value is NaN in a gap.
	value float64
	line  int
	// codes qualify a USGS peak.
	codes string
}

// stationOf returns the id of the station that heads a column.
func (p *plan) stationOf(column int) string {
	name, _ := cutUnit(p.header[column])
	return cmp.Or(p.impliedStationID, name, "column "+strconv.Itoa(column+1))
}

// observations visits every cell of values, whatever the layout.
func (p *plan) observations(log *tally, visit func(observation) error) error {
	ids, parts := make([]string, len(p.values)), make([]int, len(p.values))
	for i, c := range p.values {
		if ids[i], parts[i] = p.stationOf(c), headerYear(p.header[c]); p.monthly {
			parts[i] = cell.Month(p.header[c])
		}
	}
	cal, above, unmixed := p.calendar(), "", p.mixtureGuard()
	// A column of years overrides the dates beside it, unless the user asks for a kind of year.
	byYear := p.year != absent && p.date != absent && p.opts.Block == "" && cal == calendarYear
	return p.each(log, func(r table.Row) error {
		o := observation{line: r.Line}
		if p.layout == layoutRows {
			if id := r.Cells[p.id]; isSummary(id) || p.isCaption(r) {
				log.skip(r)
				return nil
			}
		} else if ok, err := p.when(r, &o, byYear, log); !ok {
			return err
		}
		if err := unmixed(r); err != nil {
			return err
		}
		if p.id != absent {
			// A merged cell is stored in its first row alone.
			if o.id = r.Cells[p.id]; o.id == "" && p.Sheet != "" && p.layout == layoutLong && above != "" {
				o.id = above
				log.add("the station of the line above is assumed on lines", strconv.Itoa(r.Line))
			}
			if above = o.id; o.id == "" {
				return p.ErrorAt(r.Line, "the station is not named. Give its id on every line.")
			}
		}
		if p.codes != absent {
			o.codes = r.Cells[p.codes]
		}
		for i, c := range p.values {
			if p.id == absent {
				o.id = ids[i]
			}
			if p.layout == layoutRows {
				o.date.Year = parts[i]
			} else if p.monthly {
				o.date.Month = parts[i]
			}
			if !byYear {
				var inSeason bool
				if o.year, inSeason = cal.year(o.date); !inSeason && p.dated() {
					o.year = 0
				}
			}
			text := r.Cells[c]
			x, ok, err := p.numbers.read(text, r.Line)
			switch {
			case err != nil:
				return err
			case !ok:
				return p.Ask("missing", r.Line, "station %s has %q for %d, which is not a usable number. Write it like 41.2, or if it marks a gap, name it with --missing.", clip(o.id), clip(text), o.date.Year)
			case math.IsNaN(x) && text != "":
				log.count("these entries are taken as gaps", text)
			case cell.MayBeGapCode(x):
				log.count("these entries are kept as values, but look like codes for a gap; if they are, name them with --missing", text)
			}
			o.value = x
			if err := visit(o); err != nil {
				return err
			}
		}
		return nil
	})
}

func (p *plan) dated() bool { return p.date != absent || p.month != absent || p.monthly }

func (p *plan) hasNumbers(r table.Row) bool {
	return slices.ContainsFunc(p.values, func(c int) bool { return cell.IsNumber(r.Cells[c]) })
}

// isCaption reports whether a row of a table with a row for each station has words or nothing for its
// values, unlike a station with a mistyped number or with gaps alone.
func (p *plan) isCaption(r table.Row) bool {
	words := r.Cells[p.id] == ""
	for _, c := range p.values {
		if strings.ContainsAny(r.Cells[c], "0123456789") {
			return false
		}
		words = words || !cell.IsGap(r.Cells[c])
	}
	return words
}

// when sets the date of a row, and returns false for a row that has none: with an error, unless it holds no data.
func (p *plan) when(r table.Row, o *observation, byYear bool, log *tally) (ok bool, err error) {
	var text, want string
	if p.date != absent {
		text, want = r.Cells[p.date], "a date. Write it like 1987-06-30"
		if o.date, ok, err = p.dates.read(text, r.Line); err != nil {
			return false, err
		}
	}
	if p.date == absent || byYear {
		dated, span := ok, false
		text, want = r.Cells[p.year], "a year. Write it like 1987"
		if o.year, span, ok = cell.ParseYear(text); span {
			log.add("a span of two years counts as the second", text)
		}
		if !dated {
			o.date = cell.Date{Year: o.year}
		}
	}
	if ok && p.month != absent {
		parts := [2]int{}
		for i, c := range []int{p.month, p.day} {
			if c == absent || cell.IsGap(r.Cells[c]) {
				continue
			}
			text += " " + r.Cells[c]
			if parts[i], err = strconv.Atoi(strings.TrimSuffix(r.Cells[c], ".0")); err != nil {
				parts[i] = cmp.Or(cell.Month(r.Cells[c]), -1)
			}
		}
		o.date.Month, o.date.Day = parts[0], parts[1]
		ok, want = o.date.Valid(), "a date. Check the month and the day"
	}
	if ok {
		return true, nil
	}
	switch m := meaningOf(text); {
	case p.layout == layoutColumns && (m == isYear || m == isDate) && !slices.ContainsFunc(r.Cells, isUnit):
		return false, p.ErrorAt(r.Line, "a second table starts here, under another header. Put each table in a file or sheet of its own.")
	case p.layout == layoutColumns && placeRow(text) != absent:
	case !p.hasNumbers(r), slices.ContainsFunc(r.Cells, isSummary), remarkRow.MatchString(text), p.layout == layoutColumns && isProperty(text):
		log.skip(r)
	default:
		return false, p.ErrorAt(r.Line, "%q is not %s, or remove the line.", clip(text), want)
	}
	return false, nil
}

// isProperty reports whether a label is that of a row of station details above the years.
func isProperty(label string) bool {
	m := meaningOf(label)
	return m == isID || m == isName || slices.Contains([]string{"elevation", "elev", "altitude", "alt", "hohe", "area"}, key(label))
}

// step works out from the first values whether a dated table is a daily or a monthly series, or holds annual extremes.
func (p *plan) step() (string, error) {
	if !p.dated() {
		if p.opts.Series == seriesDaily || p.opts.Series == seriesMonthly {
			return "", p.Ask("series", p.line, "the table has years but no dates, so it cannot be a %s series. Remove --series, or name the column of dates with --time-column.", p.opts.Series)
		}
		return seriesAnnual, nil
	}
	const enough = 200_000
	days, total := map[string][]int{}, 0
	err := p.observations(&tally{}, func(o observation) error {
		if o.date.Month > 0 && !math.IsNaN(o.value) {
			day := time.Date(o.date.Year, time.Month(o.date.Month), max(o.date.Day, 1), 0, 0, 0, 0, time.UTC)
			days[o.id] = append(days[o.id], int(day.Unix()/86400))
			total++
		}
		if total == enough {
			return table.Stop
		}
		return nil
	})
	var steps, daily, monthly int
	for _, d := range days {
		slices.Sort(d)
		d = slices.Compact(d)
		for i := 1; i < len(d); i++ {
			steps++
			if gap := d[i] - d[i-1]; gap == 1 {
				daily++
			} else if gap >= 28 && gap <= 31 {
				monthly++
			}
		}
	}
	step := p.opts.Series
	switch {
	case step != "":
	case p.monthly, monthly >= 3 && 2*monthly > steps:
		step = seriesMonthly
	case daily >= 3 && 2*daily > steps:
		step = seriesDaily
	default:
		step = seriesAnnual
	}
	if err == nil && (step != seriesAnnual || p.calendar() != calendarYear) {
		err = p.dates.doubt
	}
	return step, err
}

// unitOf returns the unit of a column of values, or nothing.
func (p *plan) unitOf(column int) string {
	if p.isUSGS() {
		return "cfs"
	}
	if unit := p.units[column]; isUnit(unit) {
		return strings.Trim(unit, "()[]")
	}
	_, unit := cutUnit(p.header[column])
	return unit
}
