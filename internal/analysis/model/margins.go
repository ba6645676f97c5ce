package model

import (
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spate/internal/analysis/spec"
	"spate/internal/analysis/terms"
	"spate/internal/dataset"
	"spate/internal/extremes/block"
	"spate/internal/extremes/surface"
	"spate/internal/fault"
	"spate/internal/prior"
)

// Margins maps coordinates to the three response surfaces, and holds the priors of their
// coefficients. The coordinates weigh orthogonal combinations of the free terms, scaled to the
// data's spread.
type Margins struct {
	surface.Margins
	// Values are maxima: see [dataset.Dataset.Maxima].
	Values       [][]float64
	Coefficients []Coefficient
	// used lists, for each design, the rows that the data bear on.
	used [3][]int
}

// Coefficient is one term of one surface, on the user's scale.
type Coefficient struct {
	Name, Meaning string
	// The coefficient is fixed if Contrast is nil, and otherwise on·x.
	Contrast []float64
	fixed    float64
	prior    prior.Prior
	own      bool
	// The prior is about base + about·x. That is the coefficient itself, except for an intercept
	// under its default prior, which is about the surface's mean so as not to depend on the origin.
	about []float64
	base  float64
}

func (c Coefficient) Value(x []float64) float64 {
	if c.Contrast == nil {
		return c.fixed
	}
	return floats.Dot(c.Contrast, x)
}

// NewMargins returns the surfaces of the formulas. A random field adds to as many of them, in turn, as fields says.
func NewMargins(d *dataset.Dataset, formulas [3]surface.Formula, asked spec.Spec, set spec.Priors, fields int) (*Margins, error) {
	m := &Margins{Margins: surface.Margins{Years: len(d.Years)}, Values: d.Maxima()}
	sizes, err := SizesOf(d, spec.LogLinks(asked))
	if err != nil {
		return nil, err
	}
	v := terms.VariablesOf(d)
	total := 0
	for k, f := range formulas {
		for _, t := range f {
			if _, fixed := set.Fixed[terms.CoefficientName(k, t)]; !fixed {
				total++
			}
		}
	}
	first := 0
	for k, f := range formulas {
		b := surfaceBuilder{k: k, formula: f, size: sizes[k], set: set, first: first, total: total, log: spec.LogLinks(asked)[k], latent: k < fields}
		for s := range d.Stations {
			if !f.ByYear() {
				m.used[k] = append(m.used[k], s)
				b.rows = append(b.rows, v.Row(f, s, 0))
				continue
			}
			for t, year := range d.Years {
				if !math.IsNaN(d.Values[s][t]) {
					m.used[k] = append(m.used[k], len(b.rows))
				}
				b.rows = append(b.rows, v.Row(f, s, year))
			}
		}
		b.used = m.used[k]
		coefficients, err := b.coefficients()
		if err != nil {
			return nil, err
		}
		m.Coefficients = append(m.Coefficients, coefficients...)
		m.Designs[k] = b.design(coefficients)
		m.Designs[k].Log, m.Designs[k].Negated = spec.LogLinks(asked)[k], k == 0 && d.Minima
		first += m.Designs[k].Len()
	}
	return m, nil
}

// Size says where the linear predictor of a GEV parameter lies.
type Size struct {
	// Unit is the change that one unit of a coordinate makes.
	Unit float64
	// Centre is the mean of the default priors, and Width their standard deviation across the network.
	Centre, Width float64
}

func SizesOf(d *dataset.Dataset, logs [3]bool) ([3]Size, error) {
	var all, within []float64
	for s := range d.Stations {
		_, values := d.Record(s)
		all = append(all, values...)
		if len(values) > 1 && slices.Min(values) < slices.Max(values) {
			within = append(within, stat.StdDev(values, nil))
		}
	}
	if len(within) == 0 {
		return [3]Size{}, fault.Inputf("", "No station's values vary from year to year, so there is no distribution to fit. Check that the right column was read as the values.")
	}
	slices.Sort(within)
	unit := within[len(within)/2]
	mean, sd := stat.MeanStdDev(all, nil)
	sizes := [3]Size{{unit, mean, 10 * sd}, {unit, 0, 10 * sd}, {1, 0, 1}}
	if logs[0] {
		if mean <= 0 {
			return sizes, fault.Inputf("loc-link", "loc-link: a log link needs a positive location, but the values average %.4g. Use the identity link.", mean)
		}
		sizes[0] = Size{min(1, unit/mean), math.Log(mean), 20}
	}
	if logs[1] {
		sizes[1] = Size{1, math.Log(unit), 20}
	}
	return sizes, nil
}

// surfaceBuilder sets up surface k, whose coordinates start at first among total.
type surfaceBuilder struct {
	k            int
	formula      surface.Formula
	size         Size
	set          spec.Priors
	first, total int
	// log is true under the log link, and latent where a field adds to the surface.
	log, latent bool
	// rows holds the terms in each row of the design, and used lists the rows that have data.
	rows [][]float64
	used []int
}

func (b *surfaceBuilder) coefficients() ([]Coefficient, error) {
	coefficients := make([]Coefficient, len(b.formula))
	means := make([]float64, len(b.formula))
	var free []int
	var columns [][]float64
	for j, t := range b.formula {
		c := &coefficients[j]
		c.Name, c.Meaning = terms.CoefficientName(b.k, t), b.meaning(t)
		column := make([]float64, len(b.used))
		for i, row := range b.used {
			column[i] = b.rows[row][j]
		}
		means[j] = stat.Mean(column, nil)
		var fixed bool
		if c.fixed, fixed = b.set.Fixed[c.Name]; !fixed {
			free, columns = append(free, j), append(columns, column)
		}
	}
	basis, err := surface.Basis(columns)
	if collinear, ok := errors.AsType[*surface.CollinearError](err); ok {
		return nil, b.collinear(collinear, free)
	}
	for i, j := range free {
		c := &coefficients[j]
		c.Contrast = make([]float64, b.total)
		for k := range basis {
			c.Contrast[b.first+k] = b.size.Unit * basis[k][i]
		}
		c.about = c.Contrast
		// The width is in the units of what the term adds to the others, so that it is as weak for
		// x and x² together as for x alone.
		width := b.size.Width + math.Abs(coefficients[0].fixed)
		c.prior = prior.Normal(0, width*floats.Norm(c.Contrast, 2)/b.size.Unit)
		if own, ok := b.set.Given[c.Name]; ok {
			c.prior, c.own = own, true
		}
	}
	if c := &coefficients[0]; c.Contrast != nil && !c.own {
		c.prior = prior.Normal(b.size.Centre, b.size.Width)
		if b.k == 2 {
			c.prior = prior.Normal(0, 0.3)
		}
		c.about = make([]float64, b.total)
		for j, other := range coefficients {
			if other.Contrast == nil {
				c.base += means[j] * other.fixed
			} else {
				floats.AddScaled(c.about, means[j], other.Contrast)
			}
		}
	}
	return coefficients, nil
}

func (b *surfaceBuilder) meaning(t surface.Term) string {
	what := [3]string{"location", "scale", "shape"}[b.k]
	if b.log {
		what = "log " + what
	}
	switch {
	case len(t) > 0:
		return "Slope of the " + what + " in " + t.String()
	case len(b.formula) > 1 || b.latent:
		return "Intercept of the " + what
	}
	return "GEV " + what + ", the same at every station"
}

func (b *surfaceBuilder) collinear(e *surface.CollinearError, free []int) error {
	field, term := spec.SurfaceNames[b.k], b.formula[free[e.Column]]
	var others []string
	for _, i := range e.With {
		if t := b.formula[free[i]]; len(t) > 0 {
			others = append(others, t.String())
		}
	}
	if len(others) == 0 {
		return fault.Inputf(field, "%s: the term %s is the same at every station, so it is collinear with the intercept. Leave it out.", field, term)
	}
	return fault.Inputf(field, "%s: the term %s is collinear with %s at these stations, so the data cannot tell them apart. Leave one out.", field, term, strings.Join(others, " and "))
}

func (b *surfaceBuilder) design(coefficients []Coefficient) surface.Design {
	n := 0
	for _, c := range coefficients {
		if c.Contrast != nil {
			n++
		}
	}
	d := surface.Design{Rows: make([][]float64, len(b.rows)), Offset: make([]float64, len(b.rows)), ByYear: b.formula.ByYear()}
	for i, row := range b.rows {
		d.Rows[i] = make([]float64, n)
		for j, c := range coefficients {
			if c.Contrast == nil {
				d.Offset[i] += row[j] * c.fixed
			} else {
				floats.AddScaled(d.Rows[i], row[j], c.Contrast[b.first:b.first+n])
			}
		}
	}
	return d
}

// Theta returns all the coefficients at x.
func (m *Margins) Theta(x []float64) []float64 {
	theta := make([]float64, len(m.Coefficients))
	for j, c := range m.Coefficients {
		theta[j] = c.Value(x)
	}
	return theta
}

// LogPrior returns the log prior density of the coordinates, up to a constant.
func (m *Margins) LogPrior(x []float64) float64 {
	if !m.Valid(x) {
		return math.Inf(-1)
	}
	var sum float64
	for _, c := range m.Coefficients {
		if c.Contrast != nil {
			sum += c.prior.LogProb(c.base + floats.Dot(c.about, x))
		}
	}
	return sum
}

func (m *Margins) GaussianPriors() []GaussianPrior {
	var priors []GaussianPrior
	for _, c := range m.Coefficients {
		if c.Contrast != nil {
			mean, sd := c.prior.Bulk(func(v float64) float64 { return v - c.base })
			priors = append(priors, GaussianPrior{Contrast: c.about, Mean: mean, SD: max(sd, 1e-7*floats.Norm(c.about, 2))})
		}
	}
	return priors
}

// GumbelScale returns the values on the Gumbel scale of the margins at x, within the kernels' bounds.
func (m *Margins) GumbelScale(x []float64) [][]float64 {
	u := make([][]float64, len(m.Values))
	for s, series := range m.Values {
		u[s] = make([]float64, len(series))
		for t, y := range series {
			u[s][t] = max(block.MinU, min(block.MaxU, m.At(x, s, t).ToGumbel(y)))
		}
	}
	return u
}

// GumbelMargins returns the margins of values that are standard Gumbel already.
func GumbelMargins(values [][]float64) *Margins {
	m := &Margins{Margins: surface.Margins{Years: len(values[0])}, Values: values}
	for k, offset := range [3]float64{0, 1, 0} {
		m.Designs[k].Rows, m.Designs[k].Offset = make([][]float64, len(values)), slices.Repeat([]float64{offset}, len(values))
	}
	return m
}

// CheckPriors refuses a prior that leaves a constant scale no positive value.
func (m *Margins) CheckPriors(formulas [3]surface.Formula) error {
	c := m.Coefficients[len(formulas[0])]
	if _, hi := c.prior.Support(); c.own && len(formulas[1]) == 1 && !m.Designs[1].Log && hi <= 0 {
		return fault.Inputf("prior", "prior for %s: %s is impossible, since the scale must be above 0. Give a prior within that.", c.Name, c.prior)
	}
	return nil
}
