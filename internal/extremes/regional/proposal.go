package regional

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"
)

const (
	// firstStep is the random walk's standard deviation before any draws are known.
	firstStep = 0.5
	// walkScale is its size in posterior standard deviations.
	walkScale = 1.1
	// The independence proposal mixes Student's distribution, for its tails, with a kernel density.
	studentShare, studentDF, studentScale = 0.3, 4, 1.2
	// mostKernels caps the kernels, and bandwidth is their size in posterior standard deviations.
	mostKernels, bandwidth = 80, 0.45
	// leastVariance keeps a proposal open along a coordinate that has not yet moved.
	leastVariance = 0.003
)

// proposal moves the logarithms of one summary's free hyperparameters. Once it knows some draws, two
// steps in three are independent of the present values, and the rest a random walk. The kernels let a
// chain pass between modes, such as a short range with a small nugget and a long one with a large.
type proposal struct {
	free []int
	// mean and root·root′ are the draws' moments, and kernels some of the draws, standardised by them.
	mean    []float64
	root    triangle
	kernels [][]float64
}

func firstProposal(free []int) proposal {
	q := proposal{free: free, mean: make([]float64, len(free)), root: newTriangle(len(free))}
	for i, row := range q.root {
		row[i] = firstStep / walkScale
	}
	return q
}

func fitProposal(free []int, draws []hyperparameters) proposal {
	logs := make([][3]float64, len(draws))
	for i, h := range draws {
		for j, at := range free {
			logs[i][j] = math.Log(h[at])
		}
	}
	mean, covariance := moments(logs, len(free))
	for i, row := range covariance {
		row[i] += leastVariance
	}
	covariance.factoriseSmall()
	q := proposal{free: free, mean: mean[:len(free)], root: covariance}
	count := min(len(draws), mostKernels)
	for i := range count {
		q.kernels = append(q.kernels, q.standardise(draws[i*len(draws)/count]))
	}
	return q
}

func (q proposal) standardise(h hyperparameters) []float64 {
	z := make([]float64, len(q.free))
	for i, at := range q.free {
		z[i] = math.Log(h[at]) - q.mean[i]
	}
	return q.root.forward(z)
}

// propose returns new values, and log q(from | to) − log q(to | from).
func (q proposal) propose(rng *rand.Rand, from hyperparameters, step int) (to hyperparameters, logRatio float64) {
	present := q.standardise(from)
	z := normals(rng, len(present))
	walk := q.kernels == nil || step%3 == 1
	switch {
	case walk:
		floats.AddScaledTo(z, present, walkScale, z)
	case rng.Float64() < studentShare:
		floats.Scale(studentScale*math.Sqrt(studentDF)/floats.Norm(normals(rng, studentDF), 2), z)
	default:
		floats.AddScaledTo(z, q.kernels[rng.IntN(len(q.kernels))], bandwidth, z)
	}
	if !walk {
		logRatio = math.Log(q.density(present) / q.density(z))
	}
	to = from
	for i, x := range q.root.times(z) {
		to[q.free[i]] = math.Exp(q.mean[i] + x)
	}
	return to, logRatio
}

// density returns that of the independence proposal at a standardised point.
func (q proposal) density(z []float64) float64 {
	d := float64(len(z))
	var kernels float64
	for _, centre := range q.kernels {
		var square float64
		for i, x := range centre {
			square += (x - z[i]) * (x - z[i])
		}
		kernels += expNeg(square / (2 * bandwidth * bandwidth))
	}
	kernels /= float64(len(q.kernels)) * math.Pow(2*math.Pi*bandwidth*bandwidth, d/2)

	const spread = studentDF * studentScale * studentScale
	student := math.Pow(1+floats.Dot(z, z)/spread, -(studentDF+d)/2)
	student *= math.Gamma((studentDF+d)/2) / math.Gamma(studentDF/2.0) / math.Pow(math.Pi*spread, d/2)
	return studentShare*student + (1-studentShare)*kernels
}
