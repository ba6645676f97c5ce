// Package spec parses and validates the settings of a run, from flags or from form fields.
package spec

import (
	"net/url"
	"slices"
	"strconv"
	"strings"

	"spate/internal/extremes/maxstable"
	"spate/internal/phrase"
)

// Values of the fields of a [Spec] that the code branches on.
const (
	Auto     = "auto"
	NoChecks = "none"
	// Yes is the value of [Spec.LatentShape] that gives the shape a process.
	Yes = "yes"
)

// Spec says which model to fit, and how. [Parse] makes one from flags or form fields.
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

// Parse reads a Spec from values named as in [Fields]. An absent or blank field takes its
// default, and other names are ignored. What depends on the data is left to the plan of the run.
func Parse(values url.Values) (Spec, error) {
	p := specParser{values: values}
	p.defaults = Spec{Margins: strings.ToLower(p.one("margins"))}.MarginInfo().Defaults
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
	spec.Keep = spec.usualKeep()
	if p.one("keep") != "" {
		spec.Keep = p.number("keep", 0.01, 0.5)
	}
	if p.choice("latent-shape") == Yes {
		spec.LatentShape = Yes
	}
	var err error
	spec.Points, err = ParsePoints("point", strings.Join(p.all("point"), "\n"))
	p.fail(err)
	return spec, p.err
}

// Values returns the fields from which [Parse] makes s again.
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

// Independent reports whether the model takes all places to be independent. The maximum over an
// area then has no distribution: it grows without bound with the count of points that stand for the area.
func (s Spec) Independent() bool { return s.Dependence == maxstable.IndependentFamily.Name }

func LogLinks(spec Spec) [3]bool { return [3]bool{spec.LocLink == "log", spec.ScaleLink == "log"} }

// SurfaceNames are the GEV parameters, named as their fields are.
var SurfaceNames = [3]string{"loc", "scale", "shape"}
