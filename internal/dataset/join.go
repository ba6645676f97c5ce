package dataset

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"runtime"
	"slices"

	"spate/internal/fault"
)

// series returns a record's values, in the order of their slots.
func (r *record) series(buffer []float64) []float64 {
	for _, page := range r.values {
		for i := 0; page != nil && i < pageYears; i++ {
			if !math.IsNaN(page[i]) {
				buffer = append(buffer, page[i])
			}
		}
	}
	return buffer
}

const (
	tooShort    = "fewer than five years"
	tooConstant = "constant or nearly constant values"
)

// unfit says why no distribution can be fitted to values, or nothing.
func unfit(values []float64) string {
	if len(values) < MinYears {
		return tooShort
	}
	// A value that fills four fifths of the record wins Boyer and Moore's majority vote.
	var commonest float64
	var lead, times int
	for _, v := range values {
		if lead == 0 {
			commonest = v
		}
		if lead--; v == commonest {
			lead += 2
		}
	}
	for _, v := range values {
		if v == commonest {
			times++
		}
	}
	if 5*times >= 4*len(values) {
		return tooConstant
	}
	return ""
}

// join keeps the stations that have both a place and a record fit for use.
func join(net *network, rs *records, n *notes) (*Dataset, error) {
	var listed, measured []string
	for _, s := range net.sites {
		listed = append(listed, s.ID)
	}
	pairs := match(net, rs, n)
	var usable []*site
	var unmeasured, empty, unplaced []string
	var values []float64
	reasons, paired := map[*site]string{}, map[*record]bool{}
	for _, s := range net.sites {
		r := pairs[s]
		if r == nil {
			unmeasured = append(unmeasured, s.ID)
			continue
		}
		switch paired[r], values = true, r.series(values[:0]); {
		case len(values) == 0:
			empty = append(empty, s.ID)
		case !s.placed():
			unplaced = append(unplaced, s.ID)
		default:
			usable, reasons[s] = append(usable, s), unfit(values)
		}
	}
	var unlisted []string
	for _, r := range rs.all {
		if measured = append(measured, r.id); !paired[r] {
			unlisted = append(unlisted, r.id)
		}
	}
	switch {
	case len(usable) > 0:
	case len(unplaced) > 0:
		return nil, fault.Inputf(string(StationsRole), "None of the stations that have values (%s) has coordinates. Add them to the table of stations.", list(unplaced, 3))
	default:
		return nil, fault.Inputf(string(MaximaRole), "None of the stations that have values (%s) is in the table of stations (%s). Spell the ids alike in both, or give a single station's values alone.",
			list(withNearest(unlisted[:min(len(unlisted), 3)], listed), 3)+andMore(len(unlisted)-3), list(listed, 3))
	}
	// A misspelt id most likely belongs to a station that is also unmatched.
	if len(unlisted) > 0 && len(unmeasured) > 0 {
		listed, measured = unmeasured, unlisted
	}
	n.addLong(withNearest(unmeasured, measured), "Stations left out because no table of values has them")
	n.addLong(withNearest(unlisted, listed), "Stations left out because no table of stations lists them")
	n.addList(empty, "Stations left out because they have no values")
	n.addList(unplaced, "Stations left out because a coordinate is missing")

	if slices.ContainsFunc(usable, func(s *site) bool { return reasons[s] == "" }) {
		aside := map[string][]string{}
		usable = slices.DeleteFunc(usable, func(s *site) bool {
			aside[reasons[s]] = append(aside[reasons[s]], s.ID)
			return reasons[s] != ""
		})
		for _, reason := range []string{tooShort, tooConstant} {
			n.addList(aside[reason], "Stations set aside because they have %s, to which no distribution can be fitted", reason)
		}
	}
	d := &Dataset{Geographic: net.geographic, Minima: rs.opts.minima(), Unit: rs.unit(n)}
	kept := make([]*record, len(usable))
	for i, s := range usable {
		kept[i] = pairs[s]
		if reasons[s] != "" {
			s.Flags = append(s.Flags, reasons[s])
		}
		for _, kind := range slices.Sorted(maps.Keys(kept[i].coded)) {
			years := kept[i].coded[kind]
			span := fmt.Sprint(years[0])
			if len(years) > 1 {
				span = fmt.Sprintf("%d years from %d to %d", len(years), slices.Min(years), slices.Max(years))
			}
			s.Flags = append(s.Flags, kind+" in "+span)
		}
		for _, p := range rs.plans {
			if p.isUSGS() {
				s.Name = cmp.Or(s.Name, p.usgsName(s.ID))
			}
		}
		d.Stations = append(d.Stations, s.Station)
	}
	d.fillValues(rs, kept)
	d.fillCovariates(net.terms, usable, n)
	return d, nil
}

func (d *Dataset) fillValues(rs *records, kept []*record) {
	var slots []int
	for _, year := range slices.Sorted(maps.Keys(rs.slots)) {
		if slot := rs.slots[year]; slices.ContainsFunc(kept, func(r *record) bool { return !math.IsNaN(r.at(slot)) }) {
			d.Years, slots = append(d.Years, year), append(slots, slot)
		}
	}
	copied := 0
	for _, r := range kept {
		values := make([]float64, len(slots))
		for t, slot := range slots {
			values[t] = r.at(slot)
		}
		d.Values, r.values = append(d.Values, values), nil
		// At the limits the table takes 400 MB. Collecting the pages as they are copied avoids holding it twice.
		if copied += len(values); copied > 8<<20 {
			copied = 0
			runtime.GC()
		}
	}
}

func (d *Dataset) fillCovariates(terms []string, sites []*site, n *notes) {
	for _, term := range terms {
		c := Covariate{Name: term, Values: make([]float64, len(sites))}
		var without []string
		for i, s := range sites {
			x, ok := s.properties[term]
			if c.Values[i] = x; !ok || math.IsNaN(x) {
				c.Values[i], without = math.NaN(), append(without, s.ID)
			}
		}
		if len(without) == len(sites) {
			n.addf("No station has a value for %s, so it cannot be used in a model.", term)
			continue
		}
		d.Covariates = append(d.Covariates, c)
		n.addList(without, "Stations that have no %s", term)
	}
}
