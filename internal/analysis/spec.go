package analysis

import (
	"math"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"spate/internal/fault"
	"spate/internal/phrase"
)

// Values of the fields of a [Spec] that the code branches on.
const (
	Auto = "auto"

	SurfaceMargins = "surface"
	AtSiteMargins  = "at-site"
	LatentMargins  = "latent"

	NoChecks = "none"
)

// Spec says which model to fit, and how. [ParseSpec] makes one from flags or form fields.
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type Spec struct {
	Dependence  string `json:"dependence"`
	Correlation string `json:"correlation"`
	// Loc, Scale and Shape are formulas. An empty one stands for the default for the data.
	Loc       string `json:"loc"`
	Scale     string `json:"scale"`
	Shape     string `json:"shape"`
	LocLink   string `json:"loc-link"`
	ScaleLink string `json:"scale-link"`
	Margins   string `json:"margins"`
	// LatentShape is "yes" where latent margins give the shape a process too, and otherwise empty.
	LatentShape string `json:"latent-shape,omitempty"`
	Method      string `json:"method"`
	// Summary, Sampler and Adjust are [Auto] for the method's own choice, which a result has filled in.
	Summary string `json:"summary"`
	Sampler string `json:"sampler"`
	Adjust  string `json:"adjust"`
	Kernel  string `json:"kernel"`
	// Groups is the number of groups of triplets in ABC-ec, or 0 for the default.
	Groups int `json:"groups,omitempty"`
	// Priors are like "range=uniform(0,20)", and Fixes like "smooth=1".
	Priors []string `json:"prior,omitempty"`
	Fixes  []string `json:"fix,omitempty"`
	// Simulations is the number of data sets to simulate, or 0 to go on until ESS is reached.
	Simulations int `json:"simulations,omitempty"`
	ESS         int `json:"ess"`
	// Extend lists further counts of simulations, each made after the run would otherwise have ended.
	Extend []int `json:"extend,omitempty"`
	// Keep is the share of simulations that a round keeps.
	Keep float64 `json:"keep"`
	Seed uint64  `json:"seed"`
	// Threads is 0 for every core. It has no bearing on the result.
	Threads int       `json:"-"`
	Periods []float64 `json:"periods"`
	// Year is the year that return levels refer to, or 0 for the last on record.
	Year int `json:"year,omitempty"`
	// Points are ungauged places whose return levels are tabulated after the stations'.
	Points []Point `json:"point,omitempty"`
	// ExcludeStations holds ids, and ExcludeYears is like "1990,2001-2005".
	ExcludeStations []string `json:"exclude-stations,omitempty"`
	ExcludeYears    string   `json:"exclude-years,omitempty"`
	// HoldOut holds the ids of stations that are predicted instead of fitted, and HoldOutRandom
	// counts further ones that the seed chooses.
	HoldOut       []string `json:"hold-out,omitempty"`
	HoldOutRandom int      `json:"hold-out-random,omitempty"`
	// Pairs is [Auto], [AllPairs], or the number of partners that each station chooses.
	Pairs string `json:"pairs"`
	// Checks is "all" or [NoChecks].
	Checks string `json:"checks"`
	// Unit and DistanceUnit name those of the values and of projected coordinates. They convert nothing.
	Unit         string `json:"unit,omitempty"`
	DistanceUnit string `json:"distance-unit,omitempty"`
}

// ParseSpec reads a Spec from values named as in [Fields]. An absent or blank field takes its
// default, and other names are ignored. What depends on the data is left to [Validate].
func ParseSpec(values url.Values) (Spec, error) {
	p := specParser{values: values}
	spec := Spec{
		Dependence:  p.choice("dependence"),
		Correlation: p.choice("correlation"),
		Loc:         strings.Join(p.all("loc"), "+"),
		Scale:       strings.Join(p.all("scale"), "+"),
		Shape:       strings.Join(p.all("shape"), "+"),
		LocLink:     p.choice("loc-link"),
		ScaleLink:   p.choice("scale-link"),
		Margins:     p.choice("margins"),
		Method:      p.choice("method"),
		Summary:     p.choice("summary"),
		Sampler:     p.choice("sampler"),
		Adjust:      p.choice("adjust"),
		Kernel:      p.choice("kernel"),
		Groups:      p.integer("groups", 2, 200),
		Priors:      p.lines("prior"),
		Fixes:       p.lines("fix"),
		Simulations: p.integer("simulations", minSimulations, maxSimulations),
		ESS:         p.integer("ess", 100, 50_000),
		Extend:      p.extensions(),
		Keep:        p.number("keep", 0.01, 0.5),
		Seed:        p.seed(),
		Threads:     p.integer("threads", 1, 1024),
		Periods:     p.periods(),
		Year:        p.integer("year", 1, 99_999),

		ExcludeStations: p.all("exclude-stations"),
		ExcludeYears:    strings.Join(p.all("exclude-years"), ","),
		HoldOut:         p.all("hold-out"),
		HoldOutRandom:   p.integer("hold-out-random", 0, 5000),
		Checks:          p.choice("checks"),
		Pairs:           p.pairs(),
		Unit:            p.unit("unit"),
		DistanceUnit:    p.unit("distance-unit"),
	}
	if spec.Margins == LatentMargins && len(p.all("method")) == 0 {
		spec.Method = CompositeCurvature
	}
	if p.choice("latent-shape") == latentShapeOn {
		spec.LatentShape = latentShapeOn
	}
	var err error
	spec.Points, err = ParsePoints("point", strings.Join(p.all("point"), "\n"))
	p.fail(err)
	return spec, p.err
}

// Values returns the fields from which [ParseSpec] makes s again.
func (s Spec) Values() url.Values {
	periods := make([]string, len(s.Periods))
	for i, t := range s.Periods {
		periods[i] = phrase.Exact(t)
	}
	values := url.Values{"seed": {strconv.FormatUint(s.Seed, 10)}}
	for name, v := range map[string]string{
		"dependence": s.Dependence, "correlation": s.Correlation,
		"loc": s.Loc, "scale": s.Scale, "shape": s.Shape,
		"loc-link": s.LocLink, "scale-link": s.ScaleLink,
		"margins": s.Margins, "latent-shape": s.LatentShape, "method": s.Method,
		"summary": s.Summary, "sampler": s.Sampler, "adjust": s.Adjust, "kernel": s.Kernel, "groups": strconv.Itoa(s.Groups),
		"simulations": strconv.Itoa(s.Simulations), "ess": strconv.Itoa(s.ESS), "keep": phrase.Exact(s.Keep),
		"threads": strconv.Itoa(s.Threads), "periods": strings.Join(periods, ","), "year": strconv.Itoa(s.Year),
		"exclude-years": s.ExcludeYears, "hold-out-random": strconv.Itoa(s.HoldOutRandom), "checks": s.Checks, "pairs": s.Pairs,
		"unit": s.Unit, "distance-unit": s.DistanceUnit,
	} {
		if v != "" && v != "0" {
			values.Set(name, v)
		}
	}
	for name, v := range map[string][]string{"prior": s.Priors, "fix": s.Fixes, "exclude-stations": s.ExcludeStations, "hold-out": s.HoldOut} {
		if len(v) > 0 {
			values[name] = slices.Clone(v)
		}
	}
	for _, n := range s.Extend {
		values.Add("extend", strconv.Itoa(n))
	}
	for _, p := range s.Points {
		values.Add("point", p.String())
	}
	return values
}

// listItems splits a list of numbers.
func listItems(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' || unicode.IsSpace(r) })
}

// specParser reads fields one by one and remembers the first error.
type specParser struct {
	values url.Values
	err    error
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
	return FieldNamed(name).Default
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
