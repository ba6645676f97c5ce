package choose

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
	"spate/internal/analysis/diagnose"
	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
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

// Family weighs the dependence families by ABC, on the ranks of the data. It simulates data
// with the same gaps under each family's default priors. Of spec it heeds only the [SuggestFields].
func Family(ctx context.Context, d *dataset.Dataset, spec spec.Spec) (*FamilyChoice, error) {
	p, err := barePlan(d, spec)
	if err != nil {
		return nil, err
	}
	c := &FamilyChoice{Notes: slices.Clone(p.Data.Notes[len(d.Notes):])}
	if most := int(math.Sqrt(maxFamilyWork / float64(len(p.Data.Years)))); len(p.Data.Stations) > most {
		c.Notes = append(c.Notes, fmt.Sprintf("To be quick, these probabilities use the %d longest records of the %d.", most, len(p.Data.Stations)))
		if p, err = longestRecords(p, most); err != nil {
			return nil, err
		}
	}
	values := p.Data.Maxima()
	summarise := familySummaries(p, values)
	observed := summarise(values)
	tooLittle := fault.Inputf("", "Too few stations share five years or more for the dependence models to be told apart. Add stations or years.")
	if len(observed) == 0 {
		return nil, tooLittle
	}
	table, err := simulateFamilies(ctx, p, block.PatternOf(values), summarise)
	if err != nil {
		return nil, err
	}
	for _, d := range p.Candidates {
		c.Families = append(c.Families, d.Family.Name)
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
func simulateFamilies(ctx context.Context, p *plan.Plan, pattern *block.Pattern, summarise func([][]float64) []float64) ([]abc.Labelled, error) {
	families, points := len(p.Candidates), p.Data.Points()
	draws := max(minFamilyDraws, min(maxFamilyDraws, minFamilyDraws*maxFamilyWork/2/(len(points)*len(points)*pattern.Years())))
	table := make([]abc.Labelled, families*draws)
	for f, d := range p.Candidates {
		newSimulator, _, err := simulate.For(d.Model(d.Starts()[0]), points, pattern)
		if err != nil {
			return nil, err
		}
		workers := make([]*simulate.Scratch, parallel.Workers(p.Spec.Threads))
		err = parallel.For(ctx, p.Spec.Threads, draws, func(id, draw int) error {
			if workers[id] == nil {
				workers[id] = simulate.NewScratch(newSimulator(), pattern)
			}
			w, i, lane := workers[id], draw*families+f, draw%kernel.Lanes
			w.Rand.Seed(p.Spec.Seed, stream.FamilyFields, uint64(i))
			if w.Simulate(&w.Rand, drawModel(d, abc.Stream(p.Spec.Seed, stream.FamilyPriors, i)), w.Block, lane) == nil {
				table[i] = abc.Labelled{Model: f, Summary: summarise(w.Block.Lane(lane))}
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
func drawModel(d *model.Dependence, rng *rand.Rand) maxstable.Model {
	theta := slices.Clone(d.Fixed)
	for _, j := range d.Free {
		theta[j] = d.Priors[j].Quantile(1e-9 + (1-2e-9)*rng.Float64())
	}
	for _, j := range d.Free {
		if d.UniformCorrelation(j) {
			theta[j] = (2*rng.Float64() - 1) * d.Unit(j, theta)
		}
	}
	return d.Family.New(d.Correlation, theta)
}

// sectors is the number of directions into which pairs are divided.
const sectors = 4

// familySummaries returns the function that describes a data set by the logarithms of its binned
// pair and triplet coefficients' excess over 1, and by how much the pairs' differ with direction.
// On that scale the families' different growth at short distances is a difference of slopes.
func familySummaries(p *plan.Plan, values [][]float64) func([][]float64) []float64 {
	points := p.Data.Points()
	st := diagnose.NewDependenceStatistics(points, values, p.Pairs, p.Spec.Seed)
	bins, sets := len(st.Pairs), slices.Concat(st.Pairs...)
	st.Groups = nil
	for _, ring := range [][]diagnose.StationSet{sets[:len(sets)/3], sets[len(sets)/3 : 2*len(sets)/3]} {
		st.Pairs = append(st.Pairs, bySector(ring, points)...)
	}
	return func(u [][]float64) []float64 {
		var f diagnose.TestStatistics
		st.Take(u, &f)
		coefficients := slices.Concat(f.Pairs, f.Triplets)
		for k, theta := range coefficients {
			// Ranks put the coefficient of stations that always agree a little above 1, and with gaps it can fall below.
			coefficients[k] = math.Log(max(theta-0.9, 0.02))
		}
		summary := slices.Concat(coefficients[:bins], coefficients[len(f.Pairs):])
		for ring := range slices.Chunk(coefficients[bins:len(f.Pairs)], sectors) {
			// Which way the storms lie says nothing of the family, so only the size of the contrast counts.
			summary = append(summary, math.Sqrt(math.Hypot(ring[0]-ring[2], ring[1]-ring[3])), floats.Sum(ring)/sectors)
		}
		return summary
	}
}

// bySector divides pairs by their direction, or returns nil if that leaves a sector too few.
func bySector(pairs []diagnose.StationSet, points []orb.Point) [][]diagnose.StationSet {
	bins := make([][]diagnose.StationSet, sectors)
	for _, pair := range pairs {
		a, b := points[pair.Stations[0]], points[pair.Stations[1]]
		sector := int(math.Round((math.Atan2(b[1]-a[1], b[0]-a[0])+math.Pi)/math.Pi*sectors)) % sectors
		bins[sector] = append(bins[sector], pair)
	}
	if len(slices.MinFunc(bins, func(a, b []diagnose.StationSet) int { return cmp.Compare(len(a), len(b)) })) < 2 {
		return nil
	}
	return bins
}
