package result

// Latent holds the Gaussian processes of a run with latent margins. At a place, the linear predictor
// of a GEV parameter is that of its response surface plus its field there. A field is its coupling times
// the location's field, plus a process of its own with mean 0 and the covariance sill·exp(−distance/range),
// in the plane of [dataset.Dataset.Points].
//
// It is stored with encoding/gob: add fields freely, but never rename or retype one.
type Latent struct {
	Fields []LatentField
}

// LatentField is the process of one GEV parameter. Its slices have an entry for each of Result.Draws.
type LatentField struct {
	// Kind is [Location], [Scale] or [Shape]. The scale has the log link.
	Kind Kind
	// Range takes only a few dozen distinct values, so that each needs one factorisation.
	Sill, Range []float64
	// Coupling is 0 for all but the scale.
	Coupling []float64
	// Values[i][s] is the whole field at station s, on the user's scale as the coefficients are.
	Values [][]float64
}

// LatentJitter is added to the diagonal of a process's correlation matrix, since stations may share a place.
const LatentJitter = 1e-6
