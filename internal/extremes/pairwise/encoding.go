package pairwise

import (
	"bytes"
	"encoding/gob"

	"gonum.org/v1/gonum/mat"
)

// flatFit is a [Fit] with its matrices as rows laid end to end.
type flatFit struct {
	X           []float64
	Value, CLIC float64
	Converged   bool
	Matrices    [3][]float64
}

func (f *Fit) matrices() [3]**mat.SymDense {
	return [3]**mat.SymDense{&f.NegHessian, &f.Variability, &f.Covariance}
}

// GobEncode implements [gob.GobEncoder], which gonum's symmetric matrices do not.
func (f *Fit) GobEncode() ([]byte, error) {
	flat := flatFit{X: f.X, Value: f.Value, CLIC: f.CLIC, Converged: f.Converged}
	for k, m := range f.matrices() {
		if *m != nil {
			flat.Matrices[k] = (*m).RawSymmetric().Data
		}
	}
	var data bytes.Buffer
	err := gob.NewEncoder(&data).Encode(flat)
	return data.Bytes(), err
}

// GobDecode implements [gob.GobDecoder].
func (f *Fit) GobDecode(data []byte) error {
	var flat flatFit
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&flat); err != nil {
		return err
	}
	f.X, f.Value, f.CLIC, f.Converged = flat.X, flat.Value, flat.CLIC, flat.Converged
	for k, m := range f.matrices() {
		if len(f.X) > 0 {
			*m = mat.NewSymDense(len(f.X), flat.Matrices[k])
		}
	}
	return nil
}
