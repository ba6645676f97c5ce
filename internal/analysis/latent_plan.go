package analysis

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"spate/internal/dataset"
	"spate/internal/extremes/latent"
	"spate/internal/fault"
	"spate/internal/phrase"
	"spate/internal/prior"
)

const (
	// latentPartners is how many partners each station chooses by default under latent margins.
	latentPartners = 12
	// maxLatentValues bounds the stations times the fields, since a sweep's cost grows as its cube.
	maxLatentValues = 500
	// minLatentStations is the fewest from which a sill and a range can be learnt at all.
	minLatentStations = 5
	// shortForLatent is the record under which a station's own estimate is far from normal.
	shortForLatent = 15
	// rangeSteps is the number of values that a range may take.
	rangeSteps = 40
	// latentShapeOn is the value of [Spec.LatentShape] that gives the shape a process.
	latentShapeOn = "yes"
)

// process is the Gaussian process of one GEV parameter, with its sill and range.
type process struct {
	latent.Field
	sill, reach hyperparameter
	// coupling belongs to the scale's process alone.
	coupling hyperparameter
}

// couplingName is that of the slope of the log scale's field on the location's.
//
// Wetter places vary more, and a record's errors in the two go together as well. A model without the
// coupling takes the first for the second, and pulls the locations too far towards their surface.
const couplingName = "scale.coupling"

// hyperparameter is a sill, a range or the coupling.
type hyperparameter struct {
	name, meaning string
	prior         prior.Prior
	own, fixed    bool
	// positive is false for the coupling.
	positive bool
	// value is the fixed one, or else the prior's median.
	value float64
}

// latentFields returns how many of the location, the scale and the shape, in turn, have a process.
func (s Spec) latentFields() int {
	switch {
	case s.Margins != LatentMargins:
		return 0
	case s.LatentShape == latentShapeOn:
		return 3
	}
	return 2
}

// processNames lists the sills, the ranges and the coupling.
func (s Spec) processNames() (names []string) {
	for _, surface := range surfaceNames[:s.latentFields()] {
		names = append(names, surface+".sill", surface+".range")
	}
	if names != nil {
		names = append(names, couplingName)
	}
	return names
}

// resolveLatent fills in what latent margins decide, and refuses what makes no sense with or without them.
func (s *Spec) resolveLatent() error {
	switch {
	case s.Margins != LatentMargins && s.LatentShape == latentShapeOn:
		return fault.Inputf("latent-shape", "latent-shape: only latent margins have a process to give the shape. Choose those margins, or leave it out.")
	case s.Margins != LatentMargins && s.Independent():
		return fault.Inputf("dependence", "dependence: independent is there to compare with under latent margins. With %s margins it would count every station's years as new ones, and give intervals that are far too narrow. Choose latent margins, or another dependence model.", s.Margins)
	case s.Margins != LatentMargins:
		return nil
	case s.Method != CompositeCurvature && s.Method != CompositeUnadjusted:
		return fault.Inputf("method", "method: %s cannot fit latent margins, which have parameters for every station and are sampled one station at a time. Use %s, or choose other margins.", s.Method, CompositeCurvature)
	case !slices.Contains([]string{"", Auto, AdaptiveGibbs}, s.Sampler):
		return fault.Inputf("sampler", "sampler: %s cannot fit latent margins, which have parameters for every station and are sampled one station at a time. Leave it out, or choose %s.", s.Sampler, AdaptiveGibbs)
	}
	s.Sampler, s.ScaleLink = AdaptiveGibbs, "log"
	return nil
}

// admitLatent refuses a network that latent margins cannot serve.
func (p *plan) admitLatent() error {
	fields, n := p.spec.latentFields(), len(p.data.Stations)
	if fields == 0 {
		return nil
	}
	var few, short []string
	for s, station := range p.data.Stations {
		switch _, values := p.data.Record(s); {
		case len(slices.Compact(slices.Sorted(slices.Values(values)))) < dataset.MinYears:
			few = append(few, station.ID)
		case len(values) < shortForLatent:
			short = append(short, station.ID)
		}
	}
	switch {
	case n < minLatentStations:
		return fault.Inputf("margins", "margins: latent margins learn how the GEV varies between stations, which takes at least %d, and this run has %d. Choose surface or at-site margins.", minLatentStations, n)
	case n*fields > maxLatentValues:
		return fault.Inputf("margins", "margins: the time for latent margins grows as the cube of the stations, so with %d processes they take at most %d, and this run has %d. Fit a region at a time, or choose surface margins.", fields, maxLatentValues/fields, n)
	case len(few) > 0:
		return fault.Inputf("exclude-stations", "Latent margins give each station a GEV of its own, which takes at least %d different values, and there are fewer at %s. Choose surface margins, or leave these out with exclude-stations: %s.", dataset.MinYears, phrase.SomeOf("station", few), strings.Join(few, ","))
	case len(short) > 0:
		p.warnf("There are under %d years at %s, where latent margins allow only roughly for the error of so short a record. Compare with a run that leaves them out.", shortForLatent, phrase.SomeOf("station", short))
	}
	return nil
}

// planProcesses sets up the processes, whose default priors are in the units of the data and of the network.
func (p *plan) planProcesses(set settings) error {
	if p.spec.latentFields() == 0 {
		return nil
	}
	sizes, err := sizesOf(p.data, logLinks(p.spec))
	if err != nil {
		return err
	}
	names, distance := p.spec.processNames(), medianDistance(p.data.Points())
	for k := range p.spec.latentFields() {
		c := process{Field: latent.Field{Surface: k, Unit: sizes[k].unit}}
		what, typical := [3]string{"location", "log scale", "shape"}[k], [3]float64{0.5, 0.2, 0.05}[k]*c.Unit
		if k == 0 && logLinks(p.spec)[0] {
			what = "log location"
		}
		sill := "Variance of the " + what + " around its surface"
		if Kind(k) == Scale {
			sill += ", beyond what follows the location"
			if c.coupling, err = set.coupling(c.Unit / sizes[0].unit); err != nil {
				return err
			}
			if c.Coupling = c.coupling.value; !c.coupling.fixed {
				c.LogCoupling = c.coupling.prior.LogProb
			}
		}
		if c.sill, err = set.hyperparameter(names[2*k], sill, prior.LogNormal(2*math.Log(typical), 2)); err != nil {
			return err
		}
		if c.reach, err = set.hyperparameter(names[2*k+1], "Distance over which departures of the "+what+" from its surface stay alike", prior.LogNormal(math.Log(distance/2), 1.2)); err != nil {
			return err
		}
		if c.Sill = c.sill.value; !c.sill.fixed {
			c.LogPrior = c.sill.prior.LogProb
		}
		c.Ranges, c.Chances = c.reach.grid()
		c.reach.fixed = len(c.Ranges) == 1
		p.processes = append(p.processes, c)
	}
	return nil
}

func (s settings) hyperparameter(name, meaning string, fallback prior.Prior) (h hyperparameter, err error) {
	h.name, h.meaning, h.positive = name, meaning, true
	if h.prior, h.own, err = s.priorWithin(name, 0, math.Inf(1), fallback); err != nil {
		return h, err
	}
	if h.value, h.fixed = s.fixes[name]; !h.fixed {
		h.value = h.prior.Quantile(0.5)
	}
	if !(h.value > 0) {
		return h, fault.Inputf(s.field(name), "%s: %s=%g is impossible, since %s must be above 0. For no process at all, choose surface margins.", s.field(name), name, h.value, name)
	}
	return h, nil
}

// coupling returns that hyperparameter, whose default prior has the given standard deviation.
func (s settings) coupling(sd float64) (h hyperparameter, err error) {
	h.name, h.meaning = couplingName, "Change in the log scale for each unit of the location’s latent field"
	if h.prior, h.own, err = s.priorWithin(h.name, math.Inf(-1), math.Inf(1), prior.Normal(0, sd)); err != nil {
		return h, err
	}
	if h.value, h.fixed = s.fixes[h.name]; !h.fixed {
		h.value = h.prior.Quantile(0.5)
	}
	return h, nil
}

// grid returns the values that a range may take, and the prior's chance of the cell around each.
func (h hyperparameter) grid() (values, chances []float64) {
	lo, hi := max(h.prior.Quantile(0.001), 1e-4*h.value), h.prior.Quantile(0.999)
	if h.fixed || !(hi > lo*(1+1e-6)) {
		return []float64{h.value}, []float64{1}
	}
	edges := floats.LogSpan(make([]float64, rangeSteps+1), lo, hi)
	for i := range rangeSteps {
		values = append(values, math.Sqrt(edges[i]*edges[i+1]))
		chances = append(chances, h.prior.CDF(edges[i+1])-h.prior.CDF(edges[i]))
	}
	return values, chances
}

// hyperparameters lists the sills, the ranges and the coupling as Result.Parameters does.
func hyperparameters(processes []process) (all []hyperparameter) {
	for _, c := range processes {
		all = append(all, c.sill, c.reach)
	}
	return append(all, processes[Scale].coupling)
}
