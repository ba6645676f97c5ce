package regional

import "math"

// jitter is the share of the process's variance that is independent between sites, so that two at
// one place leave its correlation matrix positive definite.
const jitter = 1e-6

// setCorrelation sets dst to the process's correlation exp(−distance/range).
func setCorrelation(dst, distances triangle, processRange float64) {
	decay := 1 / processRange
	for i, row := range dst {
		for j, d := range distances[i][:i] {
			row[j] = expNeg(d * decay)
		}
		row[i] = 1 + jitter
	}
}

// expTable holds exp(−i/expSteps).
var expTable = func() (table [expLimit * expSteps]float64) {
	for i := range table {
		table[i] = math.Exp(-float64(i) / expSteps)
	}
	return table
}()

const expLimit, expSteps = 32, 128

// expNeg returns exp(−x) for x ≥ 0, within 10⁻¹², several times faster than [math.Exp].
func expNeg(x float64) float64 {
	if !(x < expLimit) {
		return 0
	}
	i := int(x * expSteps)
	r := x - float64(i)/expSteps
	return expTable[i] * (1 - r*(1-r*(1.0/2-r*(1.0/6-r*(1.0/24)))))
}
