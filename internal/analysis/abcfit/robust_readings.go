package abcfit

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"spate/internal/analysis/model"
	"spate/internal/analysis/plan"
	"spate/internal/analysis/spec"
	"spate/internal/dataset"
	"spate/internal/extremes/robust"
	"spate/internal/fault"
	"spate/internal/phrase"
)

const (
	// A reading is called discounted where it has less than this much trust.
	doubted = 0.5
	// The warning names namedReadings of those, and the note with the data up to notedReadings.
	namedReadings, notedReadings = 5, 200
	// Where more than this share of the readings is discounted, the surfaces are the likelier fault.
	tooManyDoubted = 0.05
	// The method is said to be blind where more than this share of the readings would pass at ten times their value.
	tooManyPassing = 0.2
)

// reading is one value of the data, as the robust estimate of the margins sees it.
type reading struct {
	station, year int // indices
	trust         float64
	// excess is its distance from the location, in units of the scale.
	excess float64
}

func rule(s spec.Spec) robust.Rule {
	if s.Summary == spec.TsallisSummary {
		return robust.Tsallis
	}
	return robust.Huber
}

// robustEstimate returns the coordinates that solve the robust equations for values, from start.
func robustEstimate(m *model.Margins, rule robust.Rule, values [][]float64, start []float64) []float64 {
	if m.Len() == 0 {
		return start
	}
	precision, information := model.PrecisionOf(m.GaussianPriors(), m.Len())
	return robust.Solve(rule, &m.Margins, values, start, robust.Prior{Precision: precision, PrecisionMean: information})
}

// setAsideWild turns into gaps the readings that abc-robust gives no weight, and names all that it
// discounts. To its equations such a reading is already a gap. This keeps it also from the default
// priors, the pairwise fit, the choice of family and the checks.
func setAsideWild(p *plan.Plan, set spec.Priors) error {
	if p.Ranked() {
		return fault.Inputf("margins", "margins: abc-robust needs response surfaces, since one station's record is too short to tell a bad reading from a heavy tail. Use surfaces, or mend the readings and choose ABC-cs.")
	}
	readings, err := doubtedReadings(p, set)
	if err != nil || len(readings) == 0 {
		return err
	}
	d, kept := p.Data, *p.Data
	kept.Values = make([][]float64, len(d.Values))
	for s, series := range d.Values {
		kept.Values[s] = slices.Clone(series)
	}
	for _, r := range readings {
		if r.trust == 0 {
			kept.Values[r.station][r.year] = math.NaN()
		}
	}
	var lost []string
	total, wild := 0, 0
	for s, station := range d.Stations {
		had, has := len(dataset.WithoutGaps(d.Values[s])), len(dataset.WithoutGaps(kept.Values[s]))
		if total, wild = total+had, wild+had-has; 2*has < had {
			lost = append(lost, station.ID)
		}
	}
	if len(lost) > 0 {
		return fault.Inputf("exclude-stations", "exclude-stations: most readings at %s are far from what the surfaces give there, and abc-robust is for a few bad readings only. Check the unit, add a term that sets such stations apart, or leave them out.", phrase.SomeOf("station", lost))
	}
	p.Warnf("Robust ABC discounted %d of the %d readings: %s. It cannot tell a bad reading from a true record, so check them: if a true extreme is among them, these return levels understate the risk, and ABC-cs is the one to use.",
		len(readings), total, nameReadings(d, readings, namedReadings))
	if float64(len(readings)) > tooManyDoubted*float64(total) {
		p.Warnf("So many discounted readings suggest surfaces that do not suit the data, or a second kind of event, more than a few bad readings. Do not rely on this fit until you know which.")
	}
	kept.Notes = append(slices.Clone(d.Notes), fmt.Sprintf("This run gives less than half their weight to these readings, furthest first: %s. Those with no weight at all (%d) are gaps in its figures and checks.", nameReadings(d, readings, notedReadings), wild))
	p.Data = kept.WithoutStations(nil)
	return nil
}

// doubtedReadings returns the readings that the robust estimate of the margins discounts, worst first.
// It warns if that estimate would let even a slipped decimal point through.
func doubtedReadings(p *plan.Plan, set spec.Priors) ([]reading, error) {
	values, fenced := p.Data.Maxima(), *p.Data
	// Taking maxima twice leads back to the user's scale.
	fenced.Values = robust.Fence(values)
	fenced.Values = fenced.Maxima()
	m, err := model.NewMargins(&fenced, p.Formulas, p.Spec, set, 0)
	if err != nil {
		return nil, err
	}
	mode, err := m.Mode()
	if err != nil {
		return nil, err
	}
	x := robustEstimate(m, rule(p.Spec), values, mode.X)
	var readings []reading
	var total, passing float64
	for s, series := range values {
		for t, y := range series {
			if math.IsNaN(y) {
				continue
			}
			d := m.At(x, s, t)
			if trust := robust.Trust(d.ToGumbel(y)); trust < doubted {
				readings = append(readings, reading{s, t, trust, math.Abs(y-d.Loc) / d.Scale})
			}
			if total++; robust.Trust(d.ToGumbel(10*y)) >= doubted {
				passing++
			}
		}
	}
	if passing > tooManyPassing*total {
		p.Warnf("The fitted distributions are so wide that %.0f%% of the readings would pass for sound at ten times their value, so robust ABC gives little protection here. Check the largest readings against their source.", 100*passing/total)
	}
	slices.SortStableFunc(readings, func(a, b reading) int {
		return cmp.Or(cmp.Compare(a.trust, b.trust), cmp.Compare(b.excess, a.excess))
	})
	return readings, nil
}

// nameReadings names the first few readings, and counts the rest.
func nameReadings(d *dataset.Dataset, readings []reading, few int) string {
	var names []string
	for _, r := range readings[:min(few, len(readings))] {
		value := strings.TrimSpace(fmt.Sprintf("%.6g %s", d.Values[r.station][r.year], d.Unit))
		names = append(names, fmt.Sprintf("station %s in %d (%s)", d.Stations[r.station].ID, d.Years[r.year], value))
	}
	if len(readings) > few {
		names = append(names, fmt.Sprintf("and %d more", len(readings)-few))
	}
	return strings.Join(names, ", ")
}
