package analysis

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/paulmach/orb"
	"gonum.org/v1/gonum/floats"

	"spate/internal/abc"
	"spate/internal/analysis/stream"
	"spate/internal/dataset"
	"spate/internal/extremes/block"
	"spate/internal/extremes/maxstable"
	"spate/internal/extremes/simulate"
	"spate/internal/fault"
	"spate/internal/kernel"
	"spate/internal/parallel"
)

const (
	// Each family gives from minFamilyDraws data sets, on the largest networks, to maxFamilyDraws.
	minFamilyDraws, maxFamilyDraws = 1000, 4000
	// familyKeep is the number of them, from all families, that are kept.
	familyKeep = 1000
	// maxFamilyWork bounds stations² × years, to which the cost of a simulation is proportional.
	maxFamilyWork = 300_000
)

// FamilyChoice holds the probabilities of the dependence families, which are equal a priori.
type FamilyChoice struct {
	// Families names the models of the Choice, as the field "dependence" does.
	Families []string
	abc.Choice
	// Simulations counts the simulated data sets.
	Simulations int
	// Notes are sentences on the data that were used.
	Notes []string
}

// ChooseFamily weighs the dependence families by ABC, on the ranks of the data. It simulates data
// with the same gaps under each family's default priors. Of spec it heeds only the [SuggestFields].
func ChooseFamily(ctx context.Context, d *dataset.Dataset, spec Spec) (*FamilyChoice, error) {
	p, err := barePlan(d, spec)
	if err != nil {
		return nil, err
	}
	c := &FamilyChoice{Notes: slices.Clone(p.data.Notes[len(d.Notes):])}
	if most := int(math.Sqrt(maxFamilyWork / float64(len(p.data.Years)))); len(p.data.Stations) > most {
		c.Notes = append(c.Notes, fmt.Sprintf("To be quick, these probabilities use the %d longest records of the %d.", most, len(p.data.Stations)))
		if p, err = p.longestRecords(most); err != nil {
			return nil, err
		}
	}
	values := p.data.Maxima()
	summarise := p.familySummaries(values)
	observed := summarise(values)
	tooLittle := fault.Inputf("", "Too few stations share five years or more for the dependence models to be told apart. Add stations or years.")
	if len(observed) == 0 {
		return nil, tooLittle
	}
	table, err := p.simulateFamilies(ctx, block.PatternOf(values), summarise)
	if err != nil {
		return nil, err
	}
	for _, d := range p.candidates {
		c.Families = append(c.Families, d.family.Name)
	}
	c.Simulations = len(table)
	if c.Choice, err = abc.Choose(ctx, table, observed, len(c.Families), familyKeep); errors.Is(err, abc.ErrUninformative) {
		return nil, tooLittle
	} else if err != nil {
		return nil, err
	}
	return c, nil
}

// simulateFamilies returns the summaries of data from the priors, the families taking turns.
func (p *plan) simulateFamilies(ctx context.Context, pattern *block.Pattern, summarise func([][]float64) []float64) ([]abc.Labelled, error) {
	families, points := len(p.candidates), p.data.Points()
	draws := max(minFamilyDraws, min(maxFamilyDraws, minFamilyDraws*maxFamilyWork/2/(len(points)*len(points)*pattern.Years())))
	table := make([]abc.Labelled, families*draws)
	for f, d := range p.candidates {
		newSimulator, _, err := simulate.For(d.model(d.starts()[0]), points, pattern)
		if err != nil {
			return nil, err
		}
		workers := make([]*worker, parallel.Workers(p.spec.Threads))
		err = parallel.For(ctx, p.spec.Threads, draws, func(id, draw int) error {
			if workers[id] == nil {
				workers[id] = &worker{simulate: newSimulator(), block: block.New(pattern)}
			}
			w, i, lane := workers[id], draw*families+f, draw%kernel.Lanes
			w.rng.Seed(p.spec.Seed, stream.FamilyFields, uint64(i))
			if w.simulate(&w.rng, d.drawModel(abc.Stream(p.spec.Seed, stream.FamilyPriors, i)), w.block, lane) == nil {
				table[i] = abc.Labelled{Model: f, Summary: summarise(w.block.Lane(lane))}
			}
			return nil
		})
		if err != nil {
			return nil, err
		}
	}
	return slices.DeleteFunc(table, func(row abc.Labelled) bool { return row.Summary == nil }), nil
}

// drawModel draws a model from the default priors.
func (d *dependence) drawModel(rng *rand.Rand) maxstable.Model {
	theta := slices.Clone(d.fixed)
	for _, j := range d.free {
		theta[j] = d.priors[j].Quantile(1e-9 + (1-2e-9)*rng.Float64())
	}
	for _, j := range d.free {
		if d.uniformCorrelation(j) {
			theta[j] = (2*rng.Float64() - 1) * d.unit(j, theta)
		}
	}
	return d.family.New(d.correlation, theta)
}

// sectors is the number of directions into which pairs are divided.
const sectors = 4

// familySummaries returns the function that describes a data set by the logarithms of its binned
// pair and triplet coefficients' excess over 1, and by how much the pairs' differ with direction.
// On that scale the families' different growth at short distances is a difference of slopes.
func (p *plan) familySummaries(values [][]float64) func([][]float64) []float64 {
	points := p.data.Points()
	st := newDependenceStatistics(points, values, p.pairs, p.spec.Seed)
	bins, sets := len(st.pairs), slices.Concat(st.pairs...)
	st.groups = nil
	for _, ring := range [][]stationSet{sets[:len(sets)/3], sets[len(sets)/3 : 2*len(sets)/3]} {
		st.pairs = append(st.pairs, bySector(ring, points)...)
	}
	return func(u [][]float64) []float64 {
		var f fingerprint
		st.take(u, &f)
		coefficients := slices.Concat(f.pairs, f.triplets)
		for k, theta := range coefficients {
			// Ranks put the coefficient of stations that always agree a little above 1, and with gaps it can fall below.
			coefficients[k] = math.Log(max(theta-0.9, 0.02))
		}
		summary := slices.Concat(coefficients[:bins], coefficients[len(f.pairs):])
		for ring := range slices.Chunk(coefficients[bins:len(f.pairs)], sectors) {
			// Which way the storms lie says nothing of the family, so only the size of the contrast counts.
			summary = append(summary, math.Sqrt(math.Hypot(ring[0]-ring[2], ring[1]-ring[3])), floats.Sum(ring)/sectors)
		}
		return summary
	}
}

// bySector divides pairs by their direction, or returns nil if that leaves a sector too few.
func bySector(pairs []stationSet, points []orb.Point) [][]stationSet {
	bins := make([][]stationSet, sectors)
	for _, pair := range pairs {
		a, b := points[pair.stations[0]], points[pair.stations[1]]
		sector := int(math.Round((math.Atan2(b[1]-a[1], b[0]-a[0])+math.Pi)/math.Pi*sectors)) % sectors
		bins[sector] = append(bins[sector], pair)
	}
	if len(slices.MinFunc(bins, func(a, b []stationSet) int { return cmp.Compare(len(a), len(b)) })) < 2 {
		return nil
	}
	return bins
}
