package result

import (
	"math"

	"spate/internal/weighted"
)

// Summary describes the distribution of one number. For the pairwise method, Mean and Median are
// the estimate.
type Summary struct {
	Mean, SD float64
	// Lower, Median and Upper are the 2.5%, 50% and 97.5% quantiles.
	Lower, Median, Upper float64
}

// Interval is the 2.5%, 50% and 97.5% quantiles of one number.
type Interval struct {
	Lower, Median, Upper float64
}

// Interval returns the three quantiles.
func (s Summary) Interval() Interval { return Interval{s.Lower, s.Median, s.Upper} }

// Column returns the weighted draws of parameter j.
func Column(draws [][]float64, weights []float64, j int) weighted.Sample {
	sample := make(weighted.Sample, len(draws))
	for i, theta := range draws {
		sample[i] = weighted.Value{X: theta[j], Weight: weights[i]}
	}
	return sample
}

func Summarise(s weighted.Sample) Summary {
	mean, sd := s.MeanSD()
	i := IntervalOf(s)
	return Summary{Mean: mean, SD: sd, Lower: i.Lower, Median: i.Median, Upper: i.Upper}
}

func IntervalOf(s weighted.Sample) Interval {
	return Interval{Lower: s.Quantile(0.025), Median: s.Quantile(0.5), Upper: s.Quantile(0.975)}
}

// summariseAround describes a sample, centred for the pairwise method on the value at the estimate.
func (r *Result) summariseAround(sample weighted.Sample, estimate float64) Summary {
	s := Summarise(sample)
	if r.Traits().PointEstimate {
		s = Summary{Mean: estimate, SD: s.SD, Lower: min(s.Lower, estimate), Median: estimate, Upper: max(s.Upper, estimate)}
	}
	return s
}

// OnAxis returns a parameter's value on the scale on which its intervals are compared.
func (p Parameter) OnAxis(x float64) float64 {
	if p.Positive {
		return math.Log(x)
	}
	return x
}

func (p Parameter) Width(i Interval) float64 { return p.OnAxis(i.Upper) - p.OnAxis(i.Lower) }

// Z975 is the 97.5% quantile of the standard normal distribution.
const Z975 = 1.959963984540054
