package abc

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// smoothRatios steadies n importance ratios in place. It replaces the largest min(n/5, 3√n) by the
// quantiles of a generalised Pareto distribution fitted to them (Vehtari, Simpson, Gelman, Yao and
// Gabry 2024, "Pareto smoothed importance sampling"), and cuts them at √n times their mean (Ionides
// 2008, "Truncated importance sampling"). It returns the fitted shape k, or 0 if there is none; above
// 0.7, the proposal is too narrow for its target.
func smoothRatios(ratios []float64) float64 {
	var order []int
	for i, r := range ratios {
		if r > 0 {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(ratios[a], ratios[b]) })
	n := float64(len(order))
	var shape float64
	if m := int(min(n/5, 3*math.Sqrt(n))); m >= 5 {
		tail, base := order[len(order)-m:], ratios[order[len(order)-m-1]]
		excess := make([]float64, m)
		for k, i := range tail {
			excess[k] = ratios[i] - base
		}
		// One wild ratio would otherwise decide the fit.
		excess[m-1] = min(excess[m-1], 3*excess[m-2])
		if excess[m/4] > 0 {
			var scale float64
			shape, scale = fitPareto(excess)
			for k, i := range tail {
				quantile := scale * math.Expm1(-shape*math.Log1p(-(float64(k)+0.5)/float64(m))) / shape
				ratios[i] = base + min(quantile, excess[m-1])
			}
		}
	}
	limit := floats.Sum(ratios) / math.Sqrt(n)
	for _, i := range order {
		ratios[i] = min(ratios[i], limit)
	}
	return shape
}

// fitPareto is the estimator of Zhang and Stephens (2009, Technometrics) for ascending excesses x: the
// posterior mean of θ = −shape/scale over a grid, by the profile likelihood
//
//	ℓ(θ) = n(log(−θ/k) − k − 1),  k = mean log(1 − θx).
func fitPareto(excess []float64) (shape, scale float64) {
	n := float64(len(excess))
	shapeAt := func(theta float64) float64 {
		var sum float64
		for _, x := range excess {
			sum += math.Log1p(-theta * x)
		}
		return sum / n
	}
	thetas := make([]float64, 30+int(math.Sqrt(n)))
	logLiks := make([]float64, len(thetas))
	for j := range thetas {
		thetas[j] = 1/excess[len(excess)-1] + (1-math.Sqrt(float64(len(thetas))/(float64(j)+0.5)))/(3*excess[len(excess)/4])
		k := shapeAt(thetas[j])
		logLiks[j] = n * (math.Log(-thetas[j]/k) - k - 1)
	}
	var theta float64
	total := floats.LogSumExp(logLiks)
	for j := range thetas {
		theta += thetas[j] * math.Exp(logLiks[j]-total)
	}
	shape = shapeAt(theta)
	return shape, -shape / theta
}
