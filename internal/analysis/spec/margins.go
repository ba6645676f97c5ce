package spec

import (
	"net/url"
	"slices"

	"spate/internal/dataset"
)

// The kinds of margins that a field names: as its default, or as the kind that it belongs to.
const (
	SurfaceMargins = "surface"
	AtSiteMargins  = "at-site"
	LatentMargins  = "latent"
)

// MarginInfo is what settings, forms and results know of a kind of margins.
type MarginInfo struct {
	Choice
	// Noun names the margins within a sentence, in the plural.
	Noun string

	// BetweenGauges is true where the margins answer for places that have no gauge.
	BetweenGauges bool
	// RandomFields is true where they let each place stray from the response surfaces.
	RandomFields bool
	// Ranked is true where the dependence is fitted on the ranks of each record.
	Ranked bool
	// PairwiseFit is true where the pairwise estimates and the CLIC are those of the run's own model.
	PairwiseFit bool
	// ByMoments is true where the margins are fitted to L-moments, on which a few mild values have little pull.
	ByMoments bool
	// PartialCovariates is true where a term may lack a value at some stations.
	PartialCovariates bool
	// Recommended marks the one kind that warnings and pages lead to.
	Recommended bool

	// Defaults take the place of some fields' own, by name.
	Defaults map[string]string
	// Partners is how many partners each station has under pairs=auto, or 0 for the usual rule.
	Partners int
	// Keep is the share of simulations that the adaptive sampler keeps by default, or 0 for the usual one.
	Keep float64
	// Sampler is the one that the margins bring with them, if any, and FormNote tells the form's reader so.
	Sampler, FormNote string

	// DefaultTerms returns those of the field "loc", "scale" or "shape" on some data. If it is nil, they are the usual ones.
	DefaultTerms func(d *dataset.Dataset, field string) []string
	// Resolve fills in what the margins decide, and refuses what makes no sense with them. It may be nil.
	Resolve func(*Spec) error
	// RefuseElsewhere refuses, under other margins, what only these can heed. It may be nil.
	RefuseElsewhere func(Spec) error
	// Adopt drops from the settings of another run what would not suit these margins. It may be nil.
	Adopt func(from Spec, settings url.Values)
}

var marginInfos []MarginInfo

// RegisterMargins makes a kind of margins a choice of the field "margins". It is for start-up only.
func RegisterMargins(info MarginInfo) {
	marginInfos = append(marginInfos, info)
	offer("margins", info.Choice)
}

// MarginInfos lists the kinds of margins, in the order in which they are offered.
func MarginInfos() []MarginInfo { return marginInfos }

func findMargins(match func(MarginInfo) bool) MarginInfo {
	if i := slices.IndexFunc(marginInfos, match); i >= 0 {
		return marginInfos[i]
	}
	return MarginInfo{}
}

// MarginInfo describes the spec's kind of margins. It is zero for one that is not known.
func (s Spec) MarginInfo() MarginInfo {
	return findMargins(func(m MarginInfo) bool { return m.Value == s.Margins })
}

// RecommendedMargins describes the kind that follows each gauge and answers between them.
func RecommendedMargins() MarginInfo {
	return findMargins(func(m MarginInfo) bool { return m.Recommended })
}

// Offer names the margins as a remedy does, with their flag.
func (m MarginInfo) Offer() string { return m.Noun + " (--margins " + m.Value + ")" }

// usualKeep returns the share of simulations that is kept by default. The margins' own is a wide one,
// which holds only under the adaptive sampler's adjustment.
func (s Spec) usualKeep() float64 {
	const usual = 0.1
	adjusted := slices.Contains([]string{Auto, AdaptiveSampler}, s.Sampler) && s.Adjust != "none" && s.Summary != GroupsSummary
	if own := s.MarginInfo().Keep; own > 0 && adjusted {
		return own
	}
	return usual
}

// GivenValues is [Spec.Values] less a share kept that only follows from the other settings, so that it follows a change in them too.
func (s Spec) GivenValues() url.Values {
	values := s.Values()
	if s.Keep == s.usualKeep() {
		values.Del("keep")
	}
	return values
}

// WithMargins returns the settings for a run like this one under another kind of margins.
func (s Spec) WithMargins(kind MarginInfo) url.Values {
	values := s.GivenValues()
	for _, f := range Fields {
		_, ofOld := s.MarginInfo().Defaults[f.Name]
		_, ofNew := kind.Defaults[f.Name]
		if ofOld || ofNew || f.Margins != "" && f.Margins != kind.Value {
			values.Del(f.Name)
		}
	}
	if s.MarginInfo().Sampler != "" {
		values.Del("sampler")
	}
	values.Set("margins", kind.Value)
	if kind.Adopt != nil {
		kind.Adopt(s, values)
	}
	return values
}

// Resolve fills in the parts that are left to the margins and to the method, and refuses those that make no sense.
func (s *Spec) Resolve() error {
	for _, kind := range marginInfos {
		var err error
		if kind.Value == s.Margins && kind.Resolve != nil {
			err = kind.Resolve(s)
		} else if kind.Value != s.Margins && kind.RefuseElsewhere != nil {
			err = kind.RefuseElsewhere(*s)
		}
		if err != nil {
			return err
		}
	}
	return s.resolveMethod()
}

// Recommended returns the settings of the run that needs no choices.
func Recommended() url.Values { return url.Values{"margins": {RecommendedMargins().Value}} }
