package chain_test

import (
	"fmt"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"spate/internal/chain"
)

// Four chains of independent draws agree, and are worth about as many draws as they hold. They no
// longer agree once one of them is shifted.
func ExampleDiagnose() {
	rng := rand.New(rand.NewPCG(1, 2))
	chains := make([][]float64, 4)
	for c := range chains {
		for range 1000 {
			chains[c] = append(chains[c], rng.NormFloat64())
		}
	}
	d := chain.Diagnose(chains)
	fmt.Printf("R-hat %.2f, effective size about %.0f thousand\n", d.RHat, d.ESS/1000)

	floats.AddConst(2, chains[0])
	fmt.Println("converged after the shift:", chain.Diagnose(chains).RHat < chain.MaxRHat)
	// Output:
	// R-hat 1.00, effective size about 4 thousand
	// converged after the shift: false
}
