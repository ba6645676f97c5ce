package spec

import (
	"cmp"
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"spate/internal/fault"
)

// listItems splits a list of numbers.
func listItems(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
}

// specParser reads fields one by one and remembers the first error.
type specParser struct {
	values url.Values
	// defaults are those of the margins, which come before the fields' own.
	defaults map[string]string
	err      error
}

func (p *specParser) fail(err error) {
	if p.err == nil {
		p.err = err
	}
}

// all returns the values of a field that are not blank.
func (p *specParser) all(name string) []string {
	var all []string
	for _, v := range p.values[name] {
		if v = strings.TrimSpace(v); v != "" {
			all = append(all, v)
		}
	}
	return all
}

// one returns the last value of a field, or its default.
func (p *specParser) one(name string) string {
	if all := p.all(name); len(all) > 0 {
		return all[len(all)-1]
	}
	return cmp.Or(p.defaults[name], FieldNamed(name).Default)
}

// lines reads a repeatable field, which a text area gives as one value of several lines.
func (p *specParser) lines(name string) []string {
	var lines []string
	for line := range strings.FieldsFuncSeq(strings.Join(p.all(name), "\n"), func(r rune) bool { return r == '\n' || r == '\r' || r == ';' }) {
		if line = strings.TrimSpace(line); line != "" {
			lines = append(lines, line)
		}
	}
	return lines
}

func (p *specParser) choice(name string) string {
	v := strings.ToLower(p.one(name))
	var known []string
	for _, c := range FieldNamed(name).Choices {
		if c.Value == v {
			return v
		}
		known = append(known, c.Value)
	}
	p.fail(fault.Inputf(name, "%s: %q is not known. Choose one of %s.", name, v, strings.Join(known, ", ")))
	return ""
}

// integer returns 0 for a blank field that has no default.
func (p *specParser) integer(name string, lo, hi int) int {
	return p.whole(name, p.one(name), lo, hi)
}

func (p *specParser) extensions() (counts []int) {
	for _, v := range p.lines("extend") {
		counts = append(counts, p.whole("extend", v, minExtension, maxSimulations))
	}
	return counts
}

func (p *specParser) whole(name, v string, lo, hi int) int {
	if v == "" {
		return 0
	}
	x, err := strconv.ParseFloat(v, 64)
	if err != nil || x != math.Trunc(x) || x < float64(lo) || x > float64(hi) {
		p.fail(fault.Inputf(name, "%s: %q will not do. Give a whole number from %d to %d, or leave it out.", name, v, lo, hi))
		return 0
	}
	return int(x)
}

func (p *specParser) number(name string, lo, hi float64) float64 {
	v := p.one(name)
	x, err := strconv.ParseFloat(v, 64)
	if err != nil || math.IsNaN(x) || x < lo || x > hi {
		p.fail(fault.Inputf(name, "%s: %q will not do. Give a number from %g to %g, or leave it out.", name, v, lo, hi))
		return 0
	}
	return x
}

func (p *specParser) unit(name string) string {
	v := strings.Join(strings.Fields(p.one(name)), " ")
	if len([]rune(v)) > maxUnit {
		p.fail(fault.Inputf(name, "%s: that is too long for an axis. Give at most %d characters, such as mm or km.", name, maxUnit))
	}
	return v
}

func (p *specParser) pairs() string {
	v := strings.ToLower(p.one("pairs"))
	if n, err := strconv.Atoi(v); v != Auto && v != AllPairs && (err != nil || n < 2) {
		p.fail(fault.Inputf("pairs", "pairs: %q will not do. Give auto, all, or how many partners each station has, 2 or more.", v))
	}
	return v
}

func (p *specParser) seed() uint64 {
	v := p.one("seed")
	seed, err := strconv.ParseUint(v, 10, 64)
	if err != nil {
		p.fail(fault.Inputf("seed", "seed: %q will not do. Give a whole number, 0 or more.", v))
	}
	return seed
}

func (p *specParser) periods() []float64 {
	text := strings.Join(p.all("periods"), ",")
	if text == "" {
		text = FieldNamed("periods").Default
	}
	var periods []float64
	for _, v := range listItems(text) {
		t, err := ParsePeriod(v)
		if err != nil {
			p.fail(err)
			return nil
		}
		periods = append(periods, t)
	}
	slices.Sort(periods)
	periods = slices.Compact(periods)
	if len(periods) == 0 || len(periods) > maxPeriods {
		p.fail(fault.Inputf("periods", "periods: give from 1 to %d return periods in years, such as 10,100.", maxPeriods))
	}
	return periods
}

// ParsePeriod reads a return period in years.
func ParsePeriod(text string) (float64, error) {
	t, err := strconv.ParseFloat(strings.TrimSpace(text), 64)
	switch {
	case err != nil || math.IsNaN(t):
		return 0, fault.Inputf("periods", "periods: %q is not a number. Give return periods in years, such as 10,100.", text)
	case t <= 1:
		return 0, fault.Inputf("periods", "periods: a return period of %s has no level, since the T-year level is exceeded with chance 1/T in a year. Give periods above 1.", text)
	case t > maxPeriod:
		return 0, fault.Inputf("periods", "periods: a return period of %s years is beyond what any record can tell. Give at most %d.", text, maxPeriod)
	}
	return t, nil
}
