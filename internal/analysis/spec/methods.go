package spec

import (
	"cmp"
	"slices"
	"strings"

	"spate/internal/fault"
)

// The methods.
const (
	ABCScore            = "abc-cs"
	ABCCoefficient      = "abc-ec"
	Pairwise            = "pairwise"
	ABCEstimate         = "abc-cp"
	ABCLikelihood       = "abc-il"
	ABCRobust           = "abc-robust"
	Synthetic           = "synthetic"
	CompositeCurvature  = "composite-curvature"
	CompositeMagnitude  = "composite-magnitude"
	CompositeUnadjusted = "composite-unadjusted"
)

// The samplers.
const (
	AdaptiveSampler  = "adaptive"
	RejectionSampler = "rejection"
	SMCSampler       = "smc"
	MCMCSampler      = "mcmc"
	LazySampler      = "lazy-mcmc"
	GibbsSampler     = "gibbs"
	AdaptiveGibbs    = "adaptive-gibbs"
)

// The summaries, where a method has a choice.
const (
	ProjectedSummary = "projected"
	GroupsSummary    = "groups"
	HuberSummary     = "huber"
	TsallisSummary   = "tsallis"
)

const DefaultKernel = "epanechnikov"

// LeadingMethods is how many of the methods are for every day. The rest check an answer by a second route.
const LeadingMethods = 3

// Simulates reports whether the method compares simulated data with the real ones.
func (s Spec) Simulates() bool { return s.MethodInfo().Simulates }

// resolveMethod fills in the parts that are left to the method, and refuses those that make no sense with it.
func (s *Spec) resolveMethod() error {
	m := s.MethodInfo()
	// A spec that was stored before these fields existed has them empty.
	s.Summary, s.Sampler, s.Adjust, s.Kernel = cmp.Or(s.Summary, Auto), cmp.Or(s.Sampler, Auto), cmp.Or(s.Adjust, Auto), cmp.Or(s.Kernel, DefaultKernel)
	if s.Summary == GroupsSummary && s.Adjust == Auto {
		s.Adjust = "none"
	}
	for _, part := range []struct {
		field   string
		value   *string
		allowed []string
	}{{"summary", &s.Summary, m.Summaries}, {"sampler", &s.Sampler, m.Samplers}, {"adjust", &s.Adjust, m.Adjustments}} {
		reason := m.Reason
		if part.field == "summary" && m.Simulates {
			reason = "that summary belongs to another method"
		}
		switch {
		case *part.value == Auto && len(part.allowed) > 0:
			*part.value = part.allowed[0]
		case *part.value == Auto || slices.Contains(part.allowed, *part.value):
		case len(part.allowed) == 0:
			return fault.Inputf(part.field, "%s: %s makes no sense with the method %s, since %s. Leave it out.", part.field, *part.value, s.Method, reason)
		default:
			return fault.Inputf(part.field, "%s: %s makes no sense with the method %s, since %s. Choose one of %s.", part.field, *part.value, s.Method, reason, strings.Join(part.allowed, ", "))
		}
	}
	switch {
	case s.Kernel != DefaultKernel && m.Adjustments == nil:
		return fault.Inputf("kernel", "kernel: the method %s has none, since %s. Leave it out.", s.Method, m.Reason)
	case s.Groups > 0 && !slices.Contains(m.Summaries, GroupsSummary):
		return fault.Inputf("groups", "groups: only abc-ec puts triplets of stations into groups. Leave it out, or choose that method.")
	case len(s.Extend) > 0 && !m.Simulates:
		return fault.Inputf("extend", "extend: the method %s has no simulations to add to, since %s. Leave it out, or choose ABC-cs.", s.Method, m.Reason)
	}
	return nil
}

// The method and the dependence that the result of one station has. Neither can be asked for.
const (
	ExactPosterior = "exact"
	NoDependence   = "none"
)

// MethodInfo is what settings, forms and results know of a method.
type MethodInfo struct {
	Choice
	// Phrase completes "fitted by", where the label does not read well within a sentence.
	Phrase string
	// Summaries, Samplers and Adjustments list the parts that the method allows, each with its default first.
	Summaries, Samplers, Adjustments []string
	// Reason completes "since ...", to say why the method has no other choices.
	Reason string

	// Simulates is true where the method compares simulated data with the real ones.
	Simulates bool
	// PointEstimate is true where it gives an estimate with confidence intervals, and no posterior.
	PointEstimate bool
	// Discounts is true where it gives doubtful readings less weight than the pairwise likelihood does.
	Discounts bool

	// Caveat is a sentence on how far its intervals hold, and Warning one that every run of it carries. Either may be empty.
	Caveat, Warning string
}

var methodInfos []MethodInfo

// RegisterMethod makes a method a choice of the field "method". It is for start-up only.
func RegisterMethod(info MethodInfo) {
	methodInfos = append(methodInfos, info)
	offer("method", info.Choice)
}

// MethodInfo describes the spec's method. It is zero for the exact posterior of one station.
func (s Spec) MethodInfo() MethodInfo {
	if i := slices.IndexFunc(methodInfos, func(m MethodInfo) bool { return m.Value == s.Method }); i >= 0 {
		return methodInfos[i]
	}
	return MethodInfo{}
}
