package dataset

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// flagStations looks for the slips that leave a file readable, and notes every station's flags.
func (d *Dataset) flagStations(n *notes) {
	d.flagUnits()
	d.flagStrays()
	d.flagSharedPlaces()
	d.flagCopies()
	var kinds []string
	ids := map[string][]string{}
	for _, s := range d.Stations {
		for _, flag := range s.Flags {
			if ids[flag] == nil {
				kinds = append(kinds, flag)
			}
			ids[flag] = append(ids[flag], s.ID)
		}
	}
	for i, kind := range kinds {
		kinds[i] = list(ids[kind], maxListed) + ": " + kind
	}
	if len(kinds) > 10 {
		n.addLong(kinds, "Stations that are kept but flagged")
		return
	}
	for _, kind := range kinds {
		n.addf("Check %s.", kind)
	}
}

func (d *Dataset) flag(s int, format string, args ...any) {
	d.Stations[s].Flags = append(d.Stations[s].Flags, fmt.Sprintf(format, args...))
}

// median sorts values, of which there is at least one.
func median(values []float64) float64 {
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// flagUnits flags a station whose typical value is several times that of the others, where they
// are much alike. Flows from catchments of all sizes are not.
func (d *Dataset) flagUnits() {
	var stations []int
	var logs, values []float64
	for s, row := range d.Values {
		values = values[:0]
		// A few hundred years give the median well enough.
		for t := 0; t < len(row) && len(values) < 300; t++ {
			if !math.IsNaN(row[t]) {
				values = append(values, row[t])
			}
		}
		if m := median(values); m > 0 {
			stations, logs = append(stations, s), append(logs, math.Log(m))
		}
	}
	if len(logs) < 3 {
		return
	}
	centre := median(slices.Clone(logs))
	distances := make([]float64, len(logs))
	for i, l := range logs {
		distances[i] = math.Abs(l - centre)
	}
	// 1.48 times the median distance estimates the standard deviation.
	limit := max(math.Log(5), 3.5*1.48*median(distances))
	for i, s := range stations {
		switch ratio := logs[i] - centre; {
		case ratio > limit:
			d.flag(s, "values about %.0f times the other stations', perhaps in another unit", math.Exp(ratio))
		case -ratio > limit:
			d.flag(s, "values about 1/%.0f of the other stations', perhaps in another unit", math.Exp(-ratio))
		}
	}
}

// flagStrays flags a station far outside the network, and says if a simple slip would explain it.
func (d *Dataset) flagStrays() {
	if len(d.Stations) < 3 {
		return
	}
	p := d.Projection()
	var xs, ys, distances []float64
	for _, s := range d.Stations {
		xs, ys = append(xs, p.Unwrap(s.X)), append(ys, s.Y)
	}
	cx, cy := median(xs), median(ys)
	distance := func(x, y float64) float64 {
		if d.Geographic {
			return math.Hypot(math.Remainder(x-cx, 360)*math.Cos(cy*degree), y-cy)
		}
		return math.Hypot(x-cx, y-cy)
	}
	for _, s := range d.Stations {
		distances = append(distances, distance(s.X, s.Y))
	}
	typical := median(distances)
	for i, s := range d.Stations {
		far := distance(s.X, s.Y)
		switch near := min(far/3, 4*typical); {
		case typical == 0 || far < 4*typical:
		case distance(s.Y, s.X) < near:
			d.flag(i, "far from the other stations, perhaps with its coordinates swapped")
		case far > 8*typical && min(distance(-s.X, s.Y), distance(s.X, -s.Y)) < near:
			d.flag(i, "far from the other stations, perhaps with a coordinate of the wrong sign")
		case far > 25*typical:
			d.flag(i, "far from the other stations")
		}
	}
}

func (d *Dataset) flagSharedPlaces() {
	p := d.Projection()
	at := map[[2]float64][]int{}
	for i, s := range d.Stations {
		place := [2]float64{p.Unwrap(s.X), s.Y}
		at[place] = append(at[place], i)
	}
	for _, group := range at {
		d.flagGroup(group, "the same coordinates as %s")
	}
}

// flagGroup flags each of several stations with the ids of the first few others.
func (d *Dataset) flagGroup(group []int, format string) {
	for _, s := range group {
		var others []string
		for _, other := range group[:min(len(group), 4)] {
			if other != s {
				others = append(others, clip(d.Stations[other].ID))
			}
		}
		if others != nil {
			d.flag(s, format, strings.Join(others, ", ")+andMore(len(group)-1-len(others)))
		}
	}
}

// flagCopies flags stations that agree in every year that they share, if chance cannot explain it.
func (d *Dataset) flagCopies() {
	for s := range d.Stations {
		for other := range s {
			if isCopy(d.Values[s], d.Values[other]) {
				d.flagGroup([]int{other, s}, "the same values as %s in every shared year")
				break
			}
		}
	}
}

// isCopy compares at most the last 500 years, which bounds the cost where records do not overlap.
func isCopy(a, b []float64) bool {
	changes, last := 0, math.NaN()
	for t := max(0, len(a)-500); t < len(a); t++ {
		switch {
		case a[t] < b[t] || a[t] > b[t]:
			return false
		case a[t] == b[t] && a[t] != last:
			changes, last = changes+1, a[t]
		}
	}
	return changes >= MinYears
}
