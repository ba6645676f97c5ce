package model

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"spate/internal/abc"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/pairwise"
)

// Reparam gives the sampler coordinates in which the posterior of range and smoothness is nearly
// normal, so that a normal proposal cuts off no tail and a linear adjustment holds.
//
// The two trade off along a curve, so the range gives way to the distance at which the correlation
// falls to a set level. And smooth fields all look alike, which leaves the smoothness a long upper
// tail, so it is measured by how much it changes the correlations of the network's pairs.
// Under Brown–Resnick and extremal-t the range gives way to a [strength] instead.
type Reparam struct {
	// length and smooth are the positions of the two coordinates.
	length, smooth int
	// At node i the model's smoothness coordinate is gridFrom + i·gridStep, the sampler's is
	// arcs[i], and the sampler's length coordinate is the model's plus shifts[i]. Between nodes
	// the map is linear. There are no nodes unless range and smoothness are both free.
	arcs, shifts []float64
	strength     *strength
}

const gridFrom, gridStep, gridNodes = -8.0, 0.1, 141

// NewReparam returns the reparameterisation through x, near which the posterior has about the given covariance.
func NewReparam(d *Dependence, x []float64, covariance *mat.SymDense, pairs []pairwise.Pair) Reparam {
	r := Reparam{length: d.Position(maxstable.Length), smooth: d.Position(maxstable.Smoothness)}
	if r.length < 0 {
		return r
	}
	distances, correlation := typicalDistances(pairs), d.Correlation
	if r.strength = newStrength(d, x, distances); r.strength != nil {
		correlation = r.strength.correlation
	}
	if r.smooth < 0 {
		return r
	}
	theta, _ := d.theta(x)
	length, smooth, top := theta[d.Free[r.length]], theta[d.Free[r.smooth]], d.Parameters[d.Free[r.smooth]].Max
	level := informativeLevel(correlation.New(smooth), length, distances)
	logReach := math.Log(length) + correlation.LogReach(smooth, level)

	// changes[i] is the squared change in the shape of the curve from node i to the next.
	var changes, last []float64
	for i := range gridNodes {
		s := top / (1 + math.Exp(-gridFrom-float64(i)*gridStep))
		shift, rho := correlation.LogReach(s, level), correlation.New(s)
		curve := make([]float64, len(distances))
		for k, h := range distances {
			curve[k] = math.Sqrt(1.001 - rho(h*math.Exp(shift-logReach)))
		}
		if last != nil {
			for k := range last {
				last[k] -= curve[k]
			}
			changes = append(changes, stat.PopVariance(last, nil))
		}
		r.shifts, last = append(r.shifts, shift), curve
	}
	// The change stands for the data's information, to which a prior adds about 1.
	here, _ := r.locate(x[r.smooth])
	information := max(0, 1/covariance.At(r.smooth, r.smooth)-1)
	r.arcs = []float64{0}
	for i, change := range changes {
		share := min(4, change/(changes[here]+1e-300))
		r.arcs = append(r.arcs, r.arcs[i]+gridStep*math.Sqrt(1+information*share))
	}
	return r
}

// typicalDistances returns evenly spaced quantiles of the pairs' distances.
func typicalDistances(pairs []pairwise.Pair) []float64 {
	all := make([]float64, len(pairs))
	for i, pair := range pairs {
		all[i] = pair.Distance()
	}
	slices.Sort(all)
	some := make([]float64, 60)
	for k := range some {
		some[k] = all[(2*k+1)*len(all)/(2*len(some))]
	}
	return some
}

// informativeLevel returns the mean correlation at the distances, each weighted by what it tells of the range.
func informativeLevel(rho func(float64) float64, length float64, distances []float64) float64 {
	var sum, total float64
	for _, h := range distances {
		at := rho(h / length)
		w := math.Pow((at-rho(1.05*h/length))/(1.001-at), 2)
		sum += w * at
		total += w
	}
	if !(total > 0) {
		return 0.5
	}
	return max(0.1, min(0.95, sum/total))
}

// locate returns the interval between nodes that holds a smoothness coordinate of the model, and
// how far along it lies. The end intervals carry on beyond the table.
func (Reparam) locate(smooth float64) (i int, along float64) {
	position := (smooth - gridFrom) / gridStep
	i = int(max(0, min(position, gridNodes-2)))
	return i, position - float64(i)
}

func (r Reparam) shift(i int, along float64) float64 {
	return r.shifts[i] + max(0, min(1, along))*(r.shifts[i+1]-r.shifts[i])
}

// ToModel takes the sampler's coordinates to the model's, and returns the log Jacobian of that.
func (r Reparam) ToModel(x []float64) ([]float64, float64) {
	x = slices.Clone(x)
	var logJacobian, shift float64
	if r.arcs != nil {
		i := max(0, min(sort.SearchFloat64s(r.arcs, x[r.smooth])-1, gridNodes-2))
		width := r.arcs[i+1] - r.arcs[i]
		along := (x[r.smooth] - r.arcs[i]) / width
		x[r.smooth] = gridFrom + (float64(i)+along)*gridStep
		logJacobian, shift = math.Log(gridStep/width), r.shift(i, along)
	}
	if r.strength != nil {
		logJacobian += r.strength.toModel(x)
	} else if r.arcs != nil {
		x[r.length] -= shift
	}
	return x, logJacobian
}

func (r Reparam) AllToModel(xs [][]float64) [][]float64 {
	mapped := make([][]float64, len(xs))
	for i, x := range xs {
		mapped[i], _ = r.ToModel(x)
	}
	return mapped
}

// ToSampler is the inverse of [Reparam.ToModel], to within the accuracy of its search for a range.
func (r Reparam) ToSampler(x []float64) []float64 {
	y := slices.Clone(x)
	if r.arcs != nil {
		i, along := r.locate(x[r.smooth])
		y[r.length] += r.shift(i, along)
		y[r.smooth] = r.arcs[i] + along*(r.arcs[i+1]-r.arcs[i])
	}
	if r.strength != nil {
		// The strength is infinite where the correlation rounds to 0 or 1.
		y[r.length] = max(-maxCoordinate, min(maxCoordinate, r.strength.at(x)))
	}
	return y
}

// GaussianToSampler takes a normal distribution in the model's coordinates to the sampler's, to first order.
func (r Reparam) GaussianToSampler(mean []float64, covariance *mat.SymDense) (*abc.Gaussian, error) {
	if r.arcs == nil && r.strength == nil {
		return abc.NewGaussian(mean, covariance)
	}
	n := len(mean)
	slopes := mat.NewDense(n, n, nil)
	for k := range n {
		slopes.Set(k, k, 1)
	}
	if r.arcs != nil {
		i, _ := r.locate(mean[r.smooth])
		width := r.arcs[i+1] - r.arcs[i]
		slopes.Set(r.length, r.smooth, (r.shifts[i+1]-r.shifts[i])/gridStep)
		slopes.Set(r.smooth, r.smooth, width/gridStep)
	}
	if r.strength != nil {
		slopes.SetRow(r.length, r.strength.gradient(mean))
	}
	var moved mat.Dense
	moved.Product(slopes, covariance, slopes.T())
	return abc.NewGaussian(r.ToSampler(mean), mat.NewSymDense(n, moved.RawMatrix().Data))
}
