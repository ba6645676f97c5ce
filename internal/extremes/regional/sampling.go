package regional

import (
	"context"
	"math"
	"slices"

	"spate/internal/extremes/gev"
	"spate/internal/parallel"
)

const (
	// recordReplicates is how many records are simulated for each station.
	recordReplicates = 1000
	// shapeStep is the finite difference in the shape that gives a [samplingError]'s gain.
	shapeStep = 0.08
	// leastGain bounds the factor by which a correction may widen an error.
	leastGain = 0.5
)

// samplingError is how one record's summaries ŷ stray from the truth θ, near a guess θ₀:
//
//	ŷ = mean + gain·(θ − θ₀ + e),  e ~ N(0, root·root′)
//
// The gain is below 1 for L-skewness, which short records understate more the greater it is.
type samplingError struct {
	guess, mean, gain Summaries
	// root is lower triangular, with a row of zeros for a summary that the record cannot give.
	root [3][3]float64
}

// correct returns θ + e, given ŷ.
func (e samplingError) correct(own Summaries) Summaries {
	for k := range own {
		own[k] = e.guess[k] + (own[k]-e.mean[k])/e.gain[k]
	}
	return own
}

// samplingErrors simulates each station's record from the GEV of its guess.
func (m *model) samplingErrors(ctx context.Context, guesses []Summaries) ([]samplingError, error) {
	byLength := make([][]int, len(m.net.Years)+1)
	for s, length := range m.lengths {
		byLength[length] = append(byLength[length], s)
	}
	errs := make([]samplingError, len(guesses))
	for length, stations := range byLength {
		if len(stations) == 0 {
			continue
		}
		records := gumbelRecords(m.opts.Seed, length)
		err := parallel.For(ctx, m.opts.Threads, len(stations), func(_, i int) error {
			s := stations[i]
			errs[s] = m.link.samplingError(guesses[s], countKnown(m.own[s]), records)
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return errs, nil
}

// countKnown returns how many summaries a record gives. They are always the first ones.
func countKnown(s Summaries) int {
	k := slices.IndexFunc(s[:], math.IsNaN)
	if k >= 0 {
		return k
	}
	return len(s)
}

// gumbelRecords returns ascending standard Gumbel records. They form a Latin hypercube, which takes
// most of the simulation noise out of the bias.
func gumbelRecords(seed uint64, length int) [][]float64 {
	rng := newRand(seed, recordStream, length)
	records := make([][]float64, recordReplicates)
	for range length {
		for i, stratum := range rng.Perm(recordReplicates) {
			p := (float64(stratum) + max(rng.Float64(), 1e-9)) / recordReplicates
			records[i] = append(records[i], -math.Log(-math.Log(p)))
		}
	}
	for _, record := range records {
		slices.Sort(record)
	}
	return records
}

func (l link) samplingError(guess Summaries, known int, records [][]float64) samplingError {
	d := l.dist(guess)
	e := samplingError{guess: l.summariesOf(d), gain: Summaries{1, 1, 1}}
	e.mean = e.guess
	if known == 0 {
		return e
	}
	mean, covariance := moments(l.replicate(d, known, records), known)
	copy(e.mean[:], mean[:known])
	if known > LSkewness {
		lighter := l.withShape(e.guess, d.Shape-shapeStep)
		lighterMean, _ := moments(l.replicate(lighter, known, records), known)
		gain := (mean[LSkewness] - lighterMean[LSkewness]) / (e.guess[LSkewness] - l.summariesOf(lighter)[LSkewness])
		e.gain[LSkewness] = max(leastGain, min(1, gain))
	}
	for k, row := range covariance {
		row[k] *= 1 + 1e-6
	}
	covariance.factoriseSmall()
	for k, row := range covariance {
		for j, x := range row {
			e.root[k][j] = x / e.gain[k]
		}
	}
	return e
}

// withShape returns the GEV with the first two summaries and this shape, in the orientation of maxima.
func (l link) withShape(s Summaries, shape float64) gev.Dist {
	if l.logarithmic {
		return gev.LMoments{Mean: l.sign() * math.Exp(s[Index]), Scale: math.Exp(s[Index] + s[LCV])}.WithShape(shape)
	}
	return gev.LMoments{Mean: l.sign() * s[Index], Scale: math.Exp(s[LCV])}.WithShape(shape)
}

// replicate returns the summaries of those Gumbel records that, on the scale of d, give as many as are known.
func (l link) replicate(d gev.Dist, known int, records [][]float64) []Summaries {
	replicates := make([]Summaries, 0, len(records))
	values := make([]float64, len(records[0]))
	for _, record := range records {
		s := l.summarise(l.fromGumbel(values, record, d))
		if countKnown(s) >= known {
			replicates = append(replicates, s)
		}
	}
	return replicates
}

// fromGumbel sets values to an ascending Gumbel record on the scale of d, ascending, and returns them.
func (l link) fromGumbel(values, record []float64, d gev.Dist) []float64 {
	for t, u := range record {
		values[t] = l.sign() * d.FromGumbel(u)
		if l.logarithmic && values[t] < 0 {
			values[t] = 0
		}
	}
	if l.minima {
		slices.Reverse(values)
	}
	return values
}

// moments returns the mean and covariance of the first few coordinates of a sample.
func moments[V ~[3]float64](sample []V, few int) (V, triangle) {
	var mean V
	n := float64(len(sample))
	for _, x := range sample {
		for k := range few {
			mean[k] += x[k] / n
		}
	}
	covariance := newTriangle(few)
	for _, x := range sample {
		for k, row := range covariance {
			for j := range row {
				row[j] += (x[k] - mean[k]) * (x[j] - mean[j]) / (n - 1)
			}
		}
	}
	return mean, covariance
}
