package regional

import (
	"errors"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestFactorAndInverseMatchGonum(t *testing.T) {
	for _, n := range []int{1, 31, 32, 33, 70} {
		a := randomCovariance(newRand(1, 0, n), n, 1)
		var want mat.Cholesky
		want.Factorize(dense(a))
		var wantRoot mat.TriDense
		want.LTo(&wantRoot)
		var wantInverse mat.SymDense
		check(t, want.InverseTo(&wantInverse))

		root, small := a.clone(), a.clone()
		check(t, root.factorise(t.Context(), nil))
		small.factoriseSmall()
		for i, row := range root {
			for j := range row {
				near(t, "factor by panels", row[j], wantRoot.At(i, j), 1e-12)
				near(t, "factor by rows", small[i][j], wantRoot.At(i, j), 1e-12)
			}
		}
		inverse, err := a.inverse(t.Context())
		check(t, err)
		if !mat.EqualApprox(mat.NewDense(n, n, slices.Concat(inverse...)), &wantInverse, 1e-10) {
			t.Errorf("the inverse of size %d differs", n)
		}
	}
}

func TestIndefiniteMatrixIsRefused(t *testing.T) {
	a := triangle{{1}, {2, 1}}
	if a.clone().factoriseSmall() || !errors.Is(a.factorise(t.Context(), nil), errIndefinite) {
		t.Error("factorised")
	}
}
