package latentfit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/result"
	"spate/internal/analysis/spec"
	"spate/internal/extremes/latent"
	"spate/internal/fault"
	"spate/internal/prior"
)

// rangeSteps is the number of values that a range may take.
const rangeSteps = 40

// process is the Gaussian process of one GEV parameter, with its sill and range.
type process struct {
	latent.Field
	sill, rangeParam hyperparameter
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
func latentFields(s spec.Spec) int {
	if s.LatentShape == spec.Yes {
		return 3
	}
	return 2
}

// processNames lists the sills, the ranges and the coupling.
func processNames(s spec.Spec) (names []string) {
	for _, surface := range spec.SurfaceNames[:latentFields(s)] {
		names = append(names, surface+".sill", surface+".range")
	}
	return append(names, couplingName)
}

// planProcesses sets up the processes, whose default priors are in the units of the data and of the network.
func planProcesses(p *plan.Plan, set spec.Priors) (processes []process, err error) {
	sizes, err := model.SizesOf(p.Data, spec.LogLinks(p.Spec))
	if err != nil {
		return nil, err
	}
	names, distance := processNames(p.Spec), model.MedianDistance(p.Data.Points())
	for k := range latentFields(p.Spec) {
		c := process{Field: latent.Field{Surface: k, Unit: sizes[k].Unit}}
		what, typical := [3]string{"location", "log scale", "shape"}[k], [3]float64{0.5, 0.2, 0.05}[k]*c.Unit
		if k == 0 && spec.LogLinks(p.Spec)[0] {
			what = "log location"
		}
		sill := "Variance of the " + what + " around its surface"
		if result.Kind(k) == result.Scale {
			sill += ", beyond what follows the location"
			if c.coupling, err = newCoupling(set, c.Unit/sizes[0].Unit); err != nil {
				return nil, err
			}
			if c.Coupling = c.coupling.value; !c.coupling.fixed {
				c.LogCoupling = c.coupling.prior.LogProb
			}
		}
		if c.sill, err = newHyperparameter(set, names[2*k], sill, prior.LogNormal(2*math.Log(typical), 2)); err != nil {
			return nil, err
		}
		if c.rangeParam, err = newHyperparameter(set, names[2*k+1], "Distance over which departures of the "+what+" from its surface stay alike", prior.LogNormal(math.Log(distance/2), 1.2)); err != nil {
			return nil, err
		}
		if c.Sill = c.sill.value; !c.sill.fixed {
			c.LogPrior = c.sill.prior.LogProb
		}
		c.Ranges, c.Chances = c.rangeParam.grid()
		c.rangeParam.fixed = len(c.Ranges) == 1
		processes = append(processes, c)
	}
	return processes, nil
}

func newHyperparameter(s spec.Priors, name, meaning string, fallback prior.Prior) (h hyperparameter, err error) {
	h.name, h.meaning, h.positive = name, meaning, true
	if h.prior, h.own, err = s.PriorWithin(name, 0, math.Inf(1), fallback); err != nil {
		return h, err
	}
	if h.value, h.fixed = s.Fixed[name]; !h.fixed {
		h.value = h.prior.Quantile(0.5)
	}
	if !(h.value > 0) {
		return h, fault.Inputf(s.Field(name), "%s: %s=%g is impossible, since %s must be above 0. For no process at all, choose surface margins.", s.Field(name), name, h.value, name)
	}
	return h, nil
}

// newCoupling returns that hyperparameter, whose default prior has the given standard deviation.
func newCoupling(s spec.Priors, sd float64) (h hyperparameter, err error) {
	h.name, h.meaning = couplingName, "Change in the log scale for each unit of the location’s latent field"
	if h.prior, h.own, err = s.PriorWithin(h.name, math.Inf(-1), math.Inf(1), prior.Normal(0, sd)); err != nil {
		return h, err
	}
	if h.value, h.fixed = s.Fixed[h.name]; !h.fixed {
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
		all = append(all, c.sill, c.rangeParam)
	}
	return append(all, processes[result.Scale].coupling)
}
