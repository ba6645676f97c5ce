package analysis

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"spate/internal/dataset"
	"spate/internal/fault"
	"spate/internal/phrase"
)

// chooseData leaves out what the user asked to and the stations that the margins cannot serve, and lists the pairs.
func (p *plan) chooseData() error {
	if err := p.exclude(); err != nil {
		return err
	}
	if err := p.holdOut(); err != nil {
		return err
	}
	if n := len(p.data.Years); n < dataset.MinYears {
		return fault.Inputf("", "The data cover only %d years, and a fit needs at least five. Add more years; twenty or more give useful intervals.", n)
	}
	if p.spec.Margins == AtSiteMargins {
		var kept []int
		var short []string
		for s, station := range p.data.Stations {
			_, values := p.data.Record(s)
			slices.Sort(values)
			if len(values) >= dataset.MinYears && len(slices.Compact(values)) >= 3 {
				kept = append(kept, s)
			} else {
				short = append(short, station.ID)
			}
		}
		if len(short) > 0 {
			p.data = p.data.OfStations(kept)
			p.warnf("At-site margins need five years and three different values at a station, so %s had to be left out. Response surfaces can use short records.", phrase.SomeOf("station", short))
		}
	}
	switch len(p.data.Stations) {
	case 0:
		return fault.Inputf("", "No station has a usable record: a fit needs five years and three different values at one station or more. Add data, or leave less out.")
	case 1:
		return nil
	}
	return p.choosePairs()
}

// exclude leaves out the stations and years that the spec names, and notes that with the data.
func (p *plan) exclude() error {
	d := p.data
	out, err := stationsNamed(d, "exclude-stations", p.spec.ExcludeStations)
	if err != nil {
		return err
	}
	spans, err := parseYears(p.spec.ExcludeYears)
	if err != nil || len(out)+len(spans) == 0 {
		return err
	}
	notes := slices.Clone(d.Notes)
	if len(out) > 0 {
		notes = append(notes, fmt.Sprintf("This run leaves out %s, as asked.", phrase.AllOf("station", d.IDs(out))))
	}
	if len(spans) > 0 {
		notes = append(notes, fmt.Sprintf("This run leaves out the years %s, as asked.", p.spec.ExcludeYears))
	}
	for _, span := range spans {
		if !slices.ContainsFunc(d.Years, span.holds) {
			return fault.Inputf("exclude-years", "exclude-years: the data have no year in %s. They run from %d to %d.", span.text, d.Years[0], d.Years[len(d.Years)-1])
		}
	}
	d = d.OfYears(func(t int) bool {
		return !slices.ContainsFunc(spans, func(s yearSpan) bool { return s.holds(d.Years[t]) })
	})

	var empty []int
	for s := range d.Stations {
		if !slices.Contains(out, s) && len(dataset.WithoutGaps(d.Values[s])) == 0 {
			empty = append(empty, s)
		}
	}
	if len(empty) > 0 {
		notes = append(notes, fmt.Sprintf("That leaves no values at %s.", phrase.AllOf("station", d.IDs(empty))))
	}
	d = d.WithoutStations(append(out, empty...))
	d.Notes = notes
	p.data = d
	return nil
}

// stationsNamed returns the indices, ascending, of the stations that the values of a field name.
// A value is one id, or several with commas between.
func stationsNamed(d *dataset.Dataset, field string, values []string) ([]int, error) {
	index := make(map[string]int, len(d.Stations))
	for s, station := range d.Stations {
		index[station.ID] = s
	}
	var stations []int
	for _, value := range values {
		ids := []string{value}
		if _, whole := index[value]; !whole {
			ids = strings.Split(value, ",")
		}
		for _, id := range ids {
			s, ok := index[strings.TrimSpace(id)]
			if !ok {
				return nil, fault.Inputf(field, "%s: there is no station %q. Give ids as the data set has them, such as %s.", field, strings.TrimSpace(id), d.Stations[0].ID)
			}
			stations = append(stations, s)
		}
	}
	slices.Sort(stations)
	return slices.Compact(stations), nil
}

// yearSpan is the years from first to last.
type yearSpan struct {
	first, last int
	text        string
}

func (s yearSpan) holds(year int) bool { return s.first <= year && year <= s.last }

var (
	yearSpanPattern = regexp.MustCompile(`^(\d{1,6})(?:-(\d{1,6}))?$`)
	yearDash        = regexp.MustCompile(`\s*[-–:]\s*`)
)

// parseYears reads a list such as "1990, 2001-2005".
func parseYears(text string) ([]yearSpan, error) {
	var spans []yearSpan
	for _, word := range listItems(yearDash.ReplaceAllString(text, "-")) {
		m := yearSpanPattern.FindStringSubmatch(word)
		if m == nil {
			return nil, fault.Inputf("exclude-years", "exclude-years: %q is not a year or a span of years. Write, for example, 1990,2001-2005.", word)
		}
		first, _ := strconv.Atoi(m[1])
		last, err := strconv.Atoi(m[2])
		if err != nil {
			last = first
		}
		if last < first {
			return nil, fault.Inputf("exclude-years", "exclude-years: %s runs backwards. Give both years in full, the earlier first.", word)
		}
		spans = append(spans, yearSpan{first, last, word})
	}
	return spans, nil
}
