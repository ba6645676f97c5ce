package plan

import (
	"fmt"
	"slices"
	"strings"

	"spate/internal/abc"
	"spate/internal/analysis/spec"
	"spate/internal/analysis/stream"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/extremes/surface"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/seq"
)

// chooseData leaves out what the user asked to and the stations that the margins cannot serve, and lists the pairs.
func (p *Plan) chooseData(kind MarginKind) error {
	if err := p.exclude(); err != nil {
		return err
	}
	if err := p.holdOut(); err != nil {
		return err
	}
	if n := len(p.Data.Years); n < dataset.MinYears {
		return fault.Inputf("", "The data cover only %d years, and a fit needs at least five. Add more years; twenty or more give useful intervals.", n)
	}
	if selector, ok := kind.(Selector); ok {
		if err := selector.Select(p); err != nil {
			return err
		}
	}
	switch len(p.Data.Stations) {
	case 0:
		return fault.Inputf("", "No station has a usable record: a fit needs five years and three different values at one station or more. Add data, or leave less out.")
	case 1:
		return nil
	}
	return p.choosePairs()
}

// exclude leaves out the stations and years that the spec names, and notes that with the data.
func (p *Plan) exclude() error {
	d := p.Data
	out, err := stationsNamed(d, "exclude-stations", p.Spec.ExcludeStations)
	if err != nil {
		return err
	}
	spans, err := spec.ParseYears(p.Spec.ExcludeYears)
	if err != nil || len(out)+len(spans) == 0 {
		return err
	}
	notes := slices.Clone(d.Notes)
	if len(out) > 0 {
		notes = append(notes, fmt.Sprintf("This run leaves out %s, as asked.", phrase.AllOf("station", d.IDs(out))))
	}
	if len(spans) > 0 {
		notes = append(notes, fmt.Sprintf("This run leaves out the years %s, as asked.", p.Spec.ExcludeYears))
	}
	for _, span := range spans {
		if !slices.ContainsFunc(d.Years, span.Holds) {
			return fault.Inputf("exclude-years", "exclude-years: the data have no year in %s. They run from %d to %d.", span.Text, d.Years[0], d.Years[len(d.Years)-1])
		}
	}
	d = d.OfYears(func(t int) bool {
		return !slices.ContainsFunc(spans, func(s spec.YearSpan) bool { return s.Holds(d.Years[t]) })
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
	p.Data = d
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

// holdOut takes from the data the stations that are to be predicted instead of fitted.
func (p *Plan) holdOut() error {
	d := p.Data
	out, err := stationsNamed(d, "hold-out", p.Spec.HoldOut)
	if err != nil || len(out)+p.Spec.HoldOutRandom == 0 {
		return err
	}
	field, want := "hold-out", len(out)+p.Spec.HoldOutRandom
	if p.Spec.HoldOutRandom > 0 {
		field = "hold-out-random"
	}
	if kind := p.Spec.MarginInfo(); !kind.BetweenGauges {
		return fault.Inputf(field, "%s: %s say nothing of a station that is held out. Use response surfaces or %s, or hold none out.", field, kind.Noun, spec.RecommendedMargins().Offer())
	}
	if len(d.Stations)-want < 2 {
		return fault.Inputf(field, "%s: holding out %d of %d stations leaves fewer than two to fit. Hold out fewer; a fifth is usual.", field, want, len(d.Stations))
	}
	for _, s := range abc.Stream(p.Spec.Seed, stream.HoldOut, 0).Perm(len(d.Stations)) {
		if len(out) < want && !slices.Contains(out, s) {
			out = append(out, s)
		}
	}
	slices.Sort(out)
	p.Whole, p.HeldOut, p.Data = d, out, d.WithoutStations(out)
	p.Data.Notes = append(slices.Clone(d.Notes), fmt.Sprintf("This run holds out %s, to test its predictions.", phrase.AllOf("station", d.IDs(out))))
	return nil
}

// checkPoints refuses ungauged points that the run could give no levels for.
func (p *Plan) checkPoints() error {
	if len(p.Spec.Points) == 0 {
		return nil
	}
	if kind := p.Spec.MarginInfo(); !kind.BetweenGauges {
		return fault.Inputf("at", "at: %s give each station its own GEV, so there are no values between the gauges. Use %s or response surfaces (--margins surface), or leave the points out.", kind.Noun, spec.RecommendedMargins().Offer())
	}
	return terms.CheckPoints(p.Data, "at", p.Spec.Points)
}

// checkOwnValues asks for what the run's ungauged points must bring with them.
func (p *Plan) checkOwnValues() error {
	if len(p.Spec.Points) == 0 {
		return nil
	}
	variables := slices.Concat(seq.Map(p.Formulas[:], surface.Formula.Variables)...)
	return terms.CheckOwnValues(p.Data, "point", p.Spec.Points, terms.SiteSpecificAmong(p.Data, variables))
}
