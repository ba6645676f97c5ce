package regionaltest

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/paulmach/orb"

	"spate/internal/extremes/regional"
)

func generate(t *testing.T, kind Kind, seed uint64) *Truth {
	rng := rand.New(rand.NewPCG(seed, 0))
	truth, err := Generate(kind, seed, func(points []orb.Point, years int) ([][]float64, error) {
		z := make([][]float64, len(points))
		for s := range z {
			for range years {
				z[s] = append(z[s], -math.Log(rng.ExpFloat64()))
			}
		}
		return z, nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return truth
}

func TestValuesFollowTheTruth(t *testing.T) {
	for _, kind := range []Kind{Rain, River} {
		var values, above float64
		for seed := range uint64(20) {
			truth := generate(t, kind, seed)
			if !reflect.DeepEqual(truth.Ungauged, generate(t, kind, seed).Ungauged) {
				t.Fatal("the seed does not decide the truth")
			}
			if err := regional.Validate(truth.Network(), regional.Options{}); err != nil {
				t.Fatal(err)
			}
			for s, site := range truth.Gauged {
				for _, y := range slices.DeleteFunc(truth.Values[s], math.IsNaN) {
					values++
					if y > site.Dist.ReturnLevel(10) {
						above++
					}
				}
			}
		}
		share := above / values
		if math.Abs(share-0.1) > 4*math.Sqrt(0.09/values) {
			t.Errorf("%.3f of the values pass their 10-year level", share)
		}
	}
}
