package frequency

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// maxSkew is far beyond the skew of the logarithms of any flood or rainfall.
const maxSkew = 4

// frequencyFactor is the quantile of the Pearson type III distribution of mean 0 and variance 1
// that has the Gumbel variate u below it.
//
// For a skew G > 0 it is (g − α)·G/2, where g is the quantile of the gamma distribution of shape α =
// 4/G².
func frequencyFactor(skew, u float64) float64 {
	below, above := math.Exp(-math.Exp(-u)), -math.Expm1(-math.Exp(-u))
	if math.Abs(skew) < 0.02 {
		// The gamma distribution's shape is vast here, and the Cornish–Fisher series is good to 1e-6.
		z := distuv.UnitNormal.Quantile(below)
		return z + skew*(z*z-1)/6 + skew*skew*z*(z*z-7)/144
	}
	if skew < 0 {
		below = above
	}
	shape := 4 / (skew * skew)
	return (mathext.GammaIncRegInv(shape, below) - shape) * skew / 2
}

// tabulatedFactors interpolates [frequencyFactor], for simulating whole records.
var tabulatedFactors = sync.OnceValue(func() func(skew, u float64) float64 {
	const skews, variates, lowest, highest = 80, 240, -3.0, 13.0
	var table [skews + 1][variates + 1]float64
	for i := range table {
		for j := range table[i] {
			table[i][j] = frequencyFactor(maxSkew*(2*float64(i)/skews-1), lowest+(highest-lowest)*float64(j)/variates)
		}
	}
	cell := func(share float64, n int) (int, float64) {
		i := max(0, min(n-1, int(share*float64(n))))
		return i, share*float64(n) - float64(i)
	}
	return func(skew, u float64) float64 {
		i, s := cell((skew/maxSkew+1)/2, skews)
		j, t := cell((u-lowest)/(highest-lowest), variates)
		return (1-s)*((1-t)*table[i][j]+t*table[i][j+1]) + s*((1-t)*table[i+1][j]+t*table[i+1][j+1])
	}
})
