package analysis

import (
	"errors"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"spate/internal/dataset"
	"spate/internal/extremes/surface"
	"spate/internal/fault"
	"spate/internal/prior"
)

// margins maps coordinates to the three response surfaces, and holds the priors of their
// coefficients. The coordinates weigh orthogonal combinations of the free terms, scaled to the
// data's spread.
type margins struct {
	surface.Margins
	// values are maxima: see [dataset.Dataset.Maxima].
	values       [][]float64
	coefficients []coefficient
	// used lists, for each design, the rows that the data bear on.
	used [3][]int
}

// coefficient is one term of one surface, on the user's scale.
type coefficient struct {
	name, meaning string
	// The coefficient is fixed if on is nil, and otherwise on·x.
	on    []float64
	fixed float64
	prior prior.Prior
	own   bool
	// The prior is about base + about·x. That is the coefficient itself, except for an intercept
	// under its default prior, which is about the surface's mean so as not to depend on the origin.
	about []float64
	base  float64
}

func (c coefficient) value(x []float64) float64 {
	if c.on == nil {
		return c.fixed
	}
	return floats.Dot(c.on, x)
}

func coefficientName(k int, t surface.Term) string { return surfaceNames[k] + "." + t.String() }

func logLinks(spec Spec) [3]bool { return [3]bool{spec.LocLink == "log", spec.ScaleLink == "log"} }

func newMargins(d *dataset.Dataset, formulas [3]surface.Formula, spec Spec, set settings) (*margins, error) {
	m := &margins{Margins: surface.Margins{Years: len(d.Years)}, values: d.Maxima()}
	sizes, err := sizesOf(d, logLinks(spec))
	if err != nil {
		return nil, err
	}
	v := variablesOf(d)
	total := 0
	for k, f := range formulas {
		for _, t := range f {
			if _, fixed := set.fixes[coefficientName(k, t)]; !fixed {
				total++
			}
		}
	}
	first := 0
	for k, f := range formulas {
		b := surfaceBuilder{k: k, formula: f, size: sizes[k], set: set, first: first, total: total, log: logLinks(spec)[k], latent: k < spec.latentFields()}
		for s := range d.Stations {
			if !f.ByYear() {
				m.used[k] = append(m.used[k], s)
				b.rows = append(b.rows, v.row(f, s, 0))
				continue
			}
			for t, year := range d.Years {
				if !math.IsNaN(d.Values[s][t]) {
					m.used[k] = append(m.used[k], len(b.rows))
				}
				b.rows = append(b.rows, v.row(f, s, year))
			}
		}
		b.used = m.used[k]
		coefficients, err := b.coefficients()
		if err != nil {
			return nil, err
		}
		m.coefficients = append(m.coefficients, coefficients...)
		m.Designs[k] = b.design(coefficients)
		m.Designs[k].Log, m.Designs[k].Negated = logLinks(spec)[k], k == 0 && d.Minima
		first += m.Designs[k].Len()
	}
	return m, nil
}

// size says where the linear predictor of a GEV parameter lies.
type size struct {
	// unit is the change that one unit of a coordinate makes.
	unit float64
	// centre is the mean of the default priors, and width their standard deviation across the network.
	centre, width float64
}

func sizesOf(d *dataset.Dataset, logs [3]bool) ([3]size, error) {
	var all, within []float64
	for s := range d.Stations {
		_, values := d.Record(s)
		all = append(all, values...)
		if len(values) > 1 && slices.Min(values) < slices.Max(values) {
			within = append(within, stat.StdDev(values, nil))
		}
	}
	if len(within) == 0 {
		return [3]size{}, fault.Inputf("", "No station's values vary from year to year, so there is no distribution to fit. Check that the right column was read as the values.")
	}
	slices.Sort(within)
	unit := within[len(within)/2]
	mean, sd := stat.MeanStdDev(all, nil)
	sizes := [3]size{{unit, mean, 10 * sd}, {unit, 0, 10 * sd}, {1, 0, 1}}
	if logs[0] {
		if mean <= 0 {
			return sizes, fault.Inputf("loc-link", "loc-link: a log link needs a positive location, but the values average %.4g. Use the identity link.", mean)
		}
		sizes[0] = size{min(1, unit/mean), math.Log(mean), 20}
	}
	if logs[1] {
		sizes[1] = size{1, math.Log(unit), 20}
	}
	return sizes, nil
}

// surfaceBuilder sets up surface k, whose coordinates start at first among total.
type surfaceBuilder struct {
	k            int
	formula      surface.Formula
	size         size
	set          settings
	first, total int
	// log is true under the log link, and latent where a field adds to the surface.
	log, latent bool
	// rows holds the terms in each row of the design, and used lists the rows that have data.
	rows [][]float64
	used []int
}

func (b *surfaceBuilder) coefficients() ([]coefficient, error) {
	coefficients := make([]coefficient, len(b.formula))
	means := make([]float64, len(b.formula))
	var free []int
	var columns [][]float64
	for j, t := range b.formula {
		c := &coefficients[j]
		c.name, c.meaning = coefficientName(b.k, t), b.meaning(t)
		column := make([]float64, len(b.used))
		for i, row := range b.used {
			column[i] = b.rows[row][j]
		}
		means[j] = stat.Mean(column, nil)
		var fixed bool
		if c.fixed, fixed = b.set.fixes[c.name]; !fixed {
			free, columns = append(free, j), append(columns, column)
		}
	}
	basis, err := surface.Basis(columns)
	if collinear, ok := errors.AsType[*surface.CollinearError](err); ok {
		return nil, b.collinear(collinear, free)
	}
	for i, j := range free {
		c := &coefficients[j]
		c.on = make([]float64, b.total)
		for k := range basis {
			c.on[b.first+k] = b.size.unit * basis[k][i]
		}
		c.about = c.on
		// The width is in the units of what the term adds to the others, so that it is as weak for
		// x and x² together as for x alone.
		width := b.size.width + math.Abs(coefficients[0].fixed)
		c.prior = prior.Normal(0, width*floats.Norm(c.on, 2)/b.size.unit)
		if own, ok := b.set.priors[c.name]; ok {
			c.prior, c.own = own, true
		}
	}
	if c := &coefficients[0]; c.on != nil && !c.own {
		c.prior = prior.Normal(b.size.centre, b.size.width)
		if b.k == 2 {
			c.prior = prior.Normal(0, 0.3)
		}
		c.about = make([]float64, b.total)
		for j, other := range coefficients {
			if other.on == nil {
				c.base += means[j] * other.fixed
			} else {
				floats.AddScaled(c.about, means[j], other.on)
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
	field, term := surfaceNames[b.k], b.formula[free[e.Column]]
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

func (b *surfaceBuilder) design(coefficients []coefficient) surface.Design {
	n := 0
	for _, c := range coefficients {
		if c.on != nil {
			n++
		}
	}
	d := surface.Design{Rows: make([][]float64, len(b.rows)), Offset: make([]float64, len(b.rows)), ByYear: b.formula.ByYear()}
	for i, row := range b.rows {
		d.Rows[i] = make([]float64, n)
		for j, c := range coefficients {
			if c.on == nil {
				d.Offset[i] += row[j] * c.fixed
			} else {
				floats.AddScaled(d.Rows[i], row[j], c.on[b.first:b.first+n])
			}
		}
	}
	return d
}

// theta returns all the coefficients at x.
func (m *margins) theta(x []float64) []float64 {
	theta := make([]float64, len(m.coefficients))
	for j, c := range m.coefficients {
		theta[j] = c.value(x)
	}
	return theta
}

// logPrior returns the log prior density of the coordinates, up to a constant.
func (m *margins) logPrior(x []float64) float64 {
	if !m.Valid(x) {
		return math.Inf(-1)
	}
	var sum float64
	for _, c := range m.coefficients {
		if c.on != nil {
			sum += c.prior.LogProb(c.base + floats.Dot(c.about, x))
		}
	}
	return sum
}

func (m *margins) beliefs() []belief {
	var beliefs []belief
	for _, c := range m.coefficients {
		if c.on != nil {
			mean, sd := c.prior.Bulk(func(v float64) float64 { return v - c.base })
			beliefs = append(beliefs, belief{on: c.about, mean: mean, sd: max(sd, 1e-7*floats.Norm(c.about, 2))})
		}
	}
	return beliefs
}
