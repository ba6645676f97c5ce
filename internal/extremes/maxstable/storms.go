package maxstable

// A max-stable field is the maximum of storms ζᵢYᵢ(x), where the ζᵢ are the points of a Poisson
// process of intensity ζ⁻² and the Yᵢ are independent copies of a spectral process Y of mean 1.
// The interfaces here say what Y is, which is all that package simulate needs to know of a model.

// LogGaussian is a model whose storms are
//
//	Y(x) = exp(W(x) − Var W(x)/2),
//
// for a centred Gaussian field W with stationary, isotropic increments, as under [BrownResnick].
// Its law is [HuslerReiss], with a² = 2γ.
type LogGaussian interface {
	Model
	// Semivariogram returns γ = Var(W(x + h) − W(x))/2 at the distance ‖h‖ > 0. It must be smooth
	// there, since it is interpolated, but may jump at 0.
	Semivariogram(distance float64) float64
}

// PowerGaussian is a model whose storms are
//
//	Y(x) ∝ max(0, W(x))^ν,
//
// for a standard, isotropic Gaussian field W, as under [ExtremalT] and [Schlather]. Its law is
// [Student] with ν degrees of freedom, or [ExtremalGaussian] where ν = 1.
type PowerGaussian interface {
	Model
	// Power returns ν, from [MinDF] to [MaxDF].
	Power() float64
	// GaussianField returns the correlation of W, which is (1 − nugget)·rho(distance) at a
	// distance above 0. A model gets this method by embedding a [Field].
	GaussianField() (nugget float64, rho func(distance float64) float64)
}

// Directional is a model whose dependence differs by direction, as under [Smith]. Every other
// model is taken to be isotropic.
type Directional interface {
	Model
	// Tilt returns the direction of a storm's long axis, in radians anticlockwise from east.
	Tilt() float64
}
