package report

import (
	"fmt"
	"math"
	"slices"

	"spate/internal/analysis/result"
	"spate/internal/extremes/indexflood"
	"spate/internal/phrase"
	"spate/internal/report/plots"
)

func measure(x float64) string { return phrase.TrueMinus(fmt.Sprintf("%.2f", x)) }

// homogeneity returns Hosking and Wallis's verdict on a measure H.
func homogeneity(h float64) string {
	switch {
	case h < 1:
		return "acceptably homogeneous"
	case h < 2:
		return "possibly heterogeneous"
	}
	return "definitely heterogeneous"
}

// IndexFloodWords sets a run beside its [result.IndexFlood], one short paragraph to an item.
func IndexFloodWords(r *result.Result) []string {
	a := &r.IndexFlood.Analysis
	words := []string{"This is the regional frequency analysis of Hosking and Wallis (1997), with the whole network as one region: each station’s mean times one growth curve. It is here to compare with. The run’s own levels do not assume that the stations share a curve."}
	if r.HasTrend() {
		words[0] += " It takes no account of the trend."
	}
	if !a.RatioScale {
		return append(words, fmt.Sprintf("Some values are below zero, so a ratio to the mean has no meaning, and there is no growth curve. In L-skewness and L-kurtosis the network is %s (H3 = %s).", homogeneity(a.H3), measure(a.H3)), fitWords(r))
	}
	heterogeneity := fmt.Sprintf("The network is %s (H1 = %s).", homogeneity(a.H1), measure(a.H1))
	if a.H1 >= 1 {
		heterogeneity += " One growth curve then misses real differences between the stations, which the run keeps."
	}
	return append(words, heterogeneity+" "+agreementWords(r), fitWords(r))
}

// agreementWords says how near the run's levels lie to the index-flood method's, or is empty.
func agreementWords(r *result.Result) string {
	if r.IndexFlood == nil {
		return ""
	}
	a, period := &r.IndexFlood.Analysis, DefaultView(r).Period
	var gaps []float64
	within := 0
	for s, own := range atStations(r, result.Quantity{Kind: result.Level, Period: period}) {
		level := a.Level(s, period)
		if !(level > 0) {
			continue
		}
		gaps = append(gaps, math.Abs(own.Median/level-1))
		if own.Lower <= level && level <= own.Upper {
			within++
		}
	}
	if gaps == nil {
		return ""
	}
	return fmt.Sprintf("The index-flood method’s %s is within %.0f%% of the run’s at half of the stations, and inside the run’s interval at %d of the %d.",
		plots.LevelName(period), math.Ceil(100*slices.Sorted(slices.Values(gaps))[len(gaps)/2]), within, len(gaps))
}

func fitWords(r *result.Result) string {
	f := r.IndexFlood
	own := f.Analysis.Fit(indexflood.GEV)
	if own.Acceptable() && !f.RejectsGEV() {
		return fmt.Sprintf("The GEV is an acceptable fit (Z = %s, and within ±1.64 is acceptable).", measure(own.Z))
	}
	var accepted []string
	for _, fit := range f.Analysis.Fits {
		if fit.Acceptable() {
			accepted = append(accepted, "the "+fit.Family.Name())
		}
	}
	text := fmt.Sprintf("Their test rejects the GEV (Z = %s, and within ±1.64 is acceptable)", measure(own.Z))
	switch {
	case own.Acceptable():
		text = fmt.Sprintf("Their test accepts the GEV (Z = %s).", measure(own.Z))
	case accepted == nil:
		text += ", as it does the four other distributions."
	default:
		text += ", and accepts " + phrase.List(accepted) + "."
	}
	text += " It takes the stations to be independent. With the storms that they share, Z is " + measure(f.SharedZ)
	if f.RejectsGEV() {
		return text + ", which rejects the GEV itself: treat levels far beyond the length of the records with care."
	}
	return text + ", which chance can give, so the GEV stands."
}
