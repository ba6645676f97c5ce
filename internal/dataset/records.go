package dataset

import (
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"spate/internal/dataset/table"
	"spate/internal/fault"
	"spate/internal/phrase"
)

// Limits that bound the table of stations by years.
const (
	maxStations = 5_000
	maxYears    = 10_000
	// maxSeriesYears bounds the station-years of daily and monthly series, each of which keeps its days.
	maxSeriesYears = 5_000_000
	pageYears      = 32
)

func (p *plan) tooMany(line, limit int, what string) error {
	return p.ErrorAt(line, "there are more than %d %s, which is the limit. Split the data into smaller data sets.", limit, what)
}

// coverage has a bit for each day of a year that has a value, at 31 × (month − 1) + day − 1.
type coverage [6]uint64

// record is one station's extremes. They are kept in pages, by the slot of their year, so that
// memory follows the data and nothing is copied as the record grows.
type record struct {
	id, step string
	calendar calendar
	values   []*[pageYears]float64
	covered  []*[pageYears]coverage
	// coded lists the years of the peaks with each kind of USGS code.
	coded map[string][]int
}

// at returns the value in a slot, or NaN.
func (r *record) at(slot int) float64 {
	if page := slot / pageYears; page < len(r.values) && r.values[page] != nil {
		return r.values[page][slot%pageYears]
	}
	return math.NaN()
}

// entry returns the place of a slot in pages, and whether its page is new. A new page is filled with blank.
func entry[T float64 | coverage](pages *[]*[pageYears]T, slot int, blank T) (place *T, fresh bool) {
	page := slot / pageYears
	for len(*pages) <= page {
		*pages = append(*pages, nil)
	}
	if fresh = (*pages)[page] == nil; fresh {
		(*pages)[page] = new([pageYears]T)
		for i := range pageYears {
			(*pages)[page][i] = blank
		}
	}
	return &(*pages)[page][slot%pageYears], fresh
}

// records gathers the values of all tables by station and year.
type records struct {
	opts Options
	// all lists the stations as they first appear, those without values too.
	all  []*record
	byID map[string]*record
	// byFolded finds a station whose id is typed in other capitals or punctuation. Ids that net lists apart stay apart.
	byFolded map[string]*record
	net      *network
	// years lists the year of each slot.
	years       []int
	slots       map[int]int
	seriesYears int
	plans       []*plan
	units       map[string][]string
}

func newRecords(o Options, net *network) *records {
	return &records{opts: o, net: net, byFolded: map[string]*record{}, byID: map[string]*record{}, slots: map[int]int{}, units: map[string][]string{}}
}

// read adds the values of a table.
func (rs *records) read(p *plan) error {
	rs.plans = append(rs.plans, p)
	step, err := p.step()
	if err != nil {
		return err
	}
	var log tally
	var r *record
	cal := p.calendar()
	year, slot, outside := 0, 0, 0
	err = p.observations(&log, func(o observation) (err error) {
		if r == nil || r.id != o.id {
			if r, err = rs.station(p, o, step, cal); err != nil {
				return err
			}
		}
		if math.IsNaN(o.value) {
			if p.codes != absent {
				log.add("peaks without a discharge are left out, on lines", strconv.Itoa(o.line))
			}
			return nil
		}
		if o.year == 0 {
			outside++
			return nil
		}
		if o.codes != "" && !r.admit(o, rs.opts, &log) {
			return nil
		}
		if o.year != year {
			if slot, err = rs.slot(p, o); err != nil {
				return err
			}
			year = o.year
		}
		if o.date.Month == 0 && cal != calendarYear && p.dated() {
			log.add("values without a month stay in the year written, on lines", strconv.Itoa(o.line))
		}
		if step == seriesAnnual {
			return rs.addExtreme(p, r, slot, o, &log)
		}
		return rs.addToSeries(p, r, slot, o, &log)
	})
	if err != nil {
		return err
	}
	for _, c := range p.values {
		if unit := p.unitOf(c); unit != "" {
			rs.units[unit] = append(rs.units[unit], p.title(c))
		}
	}
	switch {
	case step != seriesAnnual:
		p.notes.addf("%s is a %s series, reduced to the %s value of each %v.", p.Name, step, rs.opts.extreme(), cal)
	case p.dated() && (p.year == absent || p.date == absent || cal != calendarYear):
		p.notes.addf("%s: each value counts in the %v. To change that, set --block.", p.Name, cal)
	case p.date != absent && rs.opts.Block == "":
		p.notes.addf("%s: the years are those of the column %s. To take them from the dates, set --block.", p.Name, p.title(p.year))
	case cal != calendarYear:
		p.notes.addf("%s has years but no dates, so its years are kept as they are, not regrouped by --block.", p.Name)
	}
	if outside > 0 {
		p.notes.addf("%s: values outside the season, or without a month, are left out (%d×).", p.Name, outside)
	}
	log.report(p.frame)
	return nil
}

func (rs *records) station(p *plan, o observation, step string, cal calendar) (*record, error) {
	r := rs.byID[o.id]
	if r == nil && p.layout == layoutLong && len(rs.byID) < 4*maxStations {
		if like := rs.byFolded[fold(o.id, " ")]; like != nil && (rs.net.byID[like.id] == nil || rs.net.byID[o.id] == nil) {
			p.notes.addf("%s, line %d: %s is taken to be the station %s.", p.Name, o.line, clip(o.id), clip(like.id))
			r, rs.byID[strings.Clone(o.id)] = like, like
		}
	}
	switch {
	case r != nil && r.step != step:
		return nil, p.Ask("series", o.line, "station %s has %s values here, but %s ones in another table. Give one kind, or set --series.", clip(o.id), step, r.step)
	case r != nil:
		return r, nil
	case len(rs.all) == maxStations:
		return nil, p.tooMany(o.line, maxStations, "stations")
	}
	r = &record{id: strings.Clone(o.id), step: step, calendar: cal}
	rs.all, rs.byID[r.id] = append(rs.all, r), r
	if folded := fold(r.id, " "); folded != "" {
		rs.byFolded[folded] = r
	}
	return r, p.checkID(o.id, o.line)
}

// checkID refuses an id that is far too long, or that looks like another script read as Windows-1252.
func (p *plan) checkID(id string, line int) error {
	if len(id) > 500 {
		return p.ErrorAt(line, "%q is too long for a station's id. Check the line, or shorten the id.", clip(id))
	}
	var foreign, latin int
	for _, r := range id {
		if r > unicode.MaxASCII {
			foreign++
		} else if unicode.IsLetter(r) {
			latin++
		}
	}
	if p.Guessed && foreign > 2 && foreign >= latin {
		return p.Ask("encoding", line, "the text is not UTF-8, and as Windows-1252 a station is called %q. Set --encoding, such as windows-1251 or gbk, or save the file as CSV UTF-8.", clip(id))
	}
	return nil
}

func (rs *records) slot(p *plan, o observation) (int, error) {
	slot, known := rs.slots[o.year]
	if !known {
		if slot = len(rs.years); slot == maxYears {
			return 0, p.tooMany(o.line, maxYears, "years")
		}
		rs.years, rs.slots[o.year] = append(rs.years, o.year), slot
	}
	return slot, nil
}

func (rs *records) addExtreme(p *plan, r *record, slot int, o observation, log *tally) error {
	held, _ := entry(&r.values, slot, math.NaN())
	if math.IsNaN(*held) {
		*held = o.value
		return nil
	}
	what := "values given twice are counted once"
	if *held != o.value {
		switch what = "of two values for one year, the " + rs.opts.Duplicates + " is kept"; rs.opts.Duplicates {
		case "larger":
			*held = max(*held, o.value)
		case "smaller":
			*held = min(*held, o.value)
		default:
			return rs.conflict(p, o, *held)
		}
	}
	log.add(what, o.id+" in "+strconv.Itoa(o.year)+" (line "+strconv.Itoa(o.line)+")")
	return nil
}

// conflict returns the question about a second value. It reads the tables again to find the first one's line, which is not stored.
func (rs *records) conflict(p *plan, second observation, first float64) error {
	where := ""
	for _, q := range rs.plans {
		err := q.observations(&tally{}, func(o observation) error {
			if rs.byID[o.id] != rs.byID[second.id] || o.year != second.year || o.value != first {
				return nil
			}
			if where = fmt.Sprintf("line %d", o.line); q != p {
				where += " of " + q.Name
			}
			return table.Stop
		})
		if err != nil {
			return err
		}
		if where != "" {
			break
		}
	}
	choice, kept := "larger", max(first, second.value)
	if rs.opts.minima() {
		choice, kept = "smaller", min(first, second.value)
	}
	more := ""
	if p.dated() {
		more = fmt.Sprintf(" Dates are grouped by %v: see also --block, and --series for a daily or monthly series.", p.calendar())
	} else if p.Sheet != "" && len(rs.plans) > 1 {
		more = " To read one sheet alone, set --maxima-sheet."
	}
	return p.Ask("duplicates", second.line, "station %s has two values for %d (%s on %s, and %s on line %d). Remove one, or set --duplicates %s to keep %s.%s",
		clip(second.id), second.year, phrase.Exact(first), where, phrase.Exact(second.value), second.line, choice, phrase.Exact(kept), more)
}

func (rs *records) addToSeries(p *plan, r *record, slot int, o observation, log *tally) error {
	days, fresh := entry(&r.covered, slot, coverage{})
	if fresh {
		if rs.seriesYears += pageYears; rs.seriesYears > maxSeriesYears {
			return p.tooMany(o.line, maxSeriesYears, "station-years of daily or monthly values")
		}
	}
	if r.step == seriesMonthly {
		o.date.Day = 1
	}
	if o.date.Month > 0 && o.date.Day > 0 {
		bit := 31*(o.date.Month-1) + o.date.Day - 1
		if days[bit/64]&(1<<(bit%64)) != 0 {
			log.count("some dates have several values, which are not added up; each is a candidate for the year's extreme, at", r.id)
		}
		days[bit/64] |= 1 << (bit % 64)
	}
	if held, _ := entry(&r.values, slot, math.NaN()); math.IsNaN(*held) || (o.value < *held) == rs.opts.minima() {
		*held = o.value
	}
	return nil
}

// dropIncomplete removes the years of series that have too few of their days or months.
func (rs *records) dropIncomplete(n *notes) error {
	threshold, _ := rs.opts.completeness()
	var dropped []string
	best, left := 0.0, false
	order := slices.Sorted(maps.Keys(rs.slots))
	for _, r := range rs.all {
		if r.covered == nil {
			left = left || r.values != nil
			continue
		}
		var years []string
		for _, year := range order {
			slot := rs.slots[year]
			if math.IsNaN(r.at(slot)) {
				continue
			}
			have, want := 0, r.calendar.months()
			for _, word := range r.covered[slot/pageYears][slot%pageYears] {
				have += bits.OnesCount64(word)
			}
			if r.step == seriesDaily {
				want = r.calendar.days(year)
			}
			percent := 100 * float64(have) / float64(want)
			if best = max(best, percent); percent >= threshold {
				left = true
				continue
			}
			value, _ := entry(&r.values, slot, 0)
			years = append(years, fmt.Sprintf("%d (%d%%, %s %s)", year, int(percent), rs.opts.extreme(), phrase.Exact(*value)))
			*value = math.NaN()
		}
		if r.covered = nil; years != nil {
			dropped = append(dropped, clip(r.id)+" in "+list(years, 50))
		}
	}
	if !left && dropped != nil {
		return fault.Inputf("completeness", "No year of the series is %v%% complete; the fullest is %d%%. Lower --completeness, or set --season if only part of the year is measured.", threshold, int(best))
	}
	n.addLong(dropped, "Years less than %v%% complete are left out (to change that, set --completeness)", threshold)
	return nil
}

// unit returns the unit of the values, if the tables that give one agree.
func (rs *records) unit(n *notes) string {
	units := slices.Sorted(maps.Keys(rs.units))
	if len(slices.CompactFunc(slices.Clone(units), strings.EqualFold)) == 1 {
		return units[0]
	}
	for i, unit := range units {
		units[i] = unit + " (" + list(rs.units[unit], 5) + ")"
	}
	n.addLong(units, "The values are given in different units, and are not converted. Put them in one unit before fitting")
	return ""
}
