package main

import (
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
)

func TestCommittedFilesAreCurrent(t *testing.T) {
	for key, files := range samples {
		for name, want := range files() {
			got, err := os.ReadFile(filepath.Join("..", key, name))
			if err != nil || string(got) != want {
				t.Errorf("%s/%s is stale (%v): run go generate ./sampledata", key, name, err)
			}
		}
	}
}

// With unit Fréchet margins, 1/max(Z₀, Zₛ) is exponential with rate θ = 2Φ(a/2), and 1/Zₛ with rate 1.
func TestMarginsAndExtremalCoefficients(t *testing.T) {
	const n = 20_000
	model := smith{cov11: 4, cov12: 1, cov22: 1} // its inverse is [1 −1; −1 4]/3
	x, y := []float64{0, 1, 1, 6}, []float64{0, 1, -1, 0}
	aSquared := []float64{0, 1, 7.0 / 3, 12}

	rng := rand.New(rand.NewPCG(1, 2))
	single, paired := make([]float64, len(x)), make([]float64, len(x))
	for range n {
		z := model.year(rng, x, y)
		for s := range z {
			single[s] += 1 / z[s]
			paired[s] += 1 / max(z[0], z[s])
		}
	}
	tolerance := 4 / math.Sqrt(n) // four standard errors of a rate, relative to it
	for s := range x {
		if rate := n / single[s]; math.Abs(rate-1) > tolerance {
			t.Errorf("point %d has Fréchet scale %g", s, rate)
		}
		want := 1 + math.Erf(math.Sqrt(aSquared[s])/2/math.Sqrt2)
		if got := n / paired[s]; math.Abs(got/want-1) > tolerance {
			t.Errorf("points 0 and %d have extremal coefficient %g, want %g", s, got, want)
		}
	}
}
