package regional

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"spate/internal/kernel"
	"spate/internal/parallel"
)

// predictionDraws returns over how many draws of the hyperparameters the predictions are averaged.
// Each costs a factorisation of all 3n summaries, and a larger network leaves less to average over.
func predictionDraws(stations int) int { return max(4, min(24, 3000/stations)) }

// leaveOneOut predicts each station from the others.
func (m *model) leaveOneOut(ctx context.Context, l *likelihood, errs []samplingError, draws [][3]state) ([]Prediction, error) {
	count := min(predictionDraws(len(errs)), len(draws))
	truths, records := make([][]Normal, len(errs)), make([][]Normal, len(errs))
	for i := range count {
		var means [3][]float64
		var covariances [3]triangle
		for k, draw := range draws[(2*i+1)*len(draws)/(2*count)] {
			means[k], covariances[k] = m.surfaces[k].marginalPrior(draw, m.distances)
		}
		predictions, err := predictEach(ctx, m.opts.Threads, l, means, covariances)
		if err != nil {
			return nil, err
		}
		for s, p := range predictions {
			truths[s] = append(truths[s], p.Truth)
			records[s] = append(records[s], p.Record)
		}
		m.progress.add(predictionShare / float64(count))
	}
	predictions := make([]Prediction, len(errs))
	for s, e := range errs {
		predictions[s] = Prediction{Truth: mixture(truths[s]), Record: e.uncorrect(mixture(records[s]), countKnown(m.own[s]))}
	}
	return predictions, nil
}

// marginalPrior returns the mean and covariance of the true values, given a draw's hyperparameters.
// An unknown term adds its slope's square to the station's variance.
func (f *surface) marginalPrior(draw state, distances triangle) ([]float64, triangle) {
	mean := make([]float64, len(distances))
	covariance := newTriangle(len(distances))
	setCorrelation(covariance, distances, draw.hyper[rangeAt])
	for s, row := range covariance {
		floats.Scale(draw.hyper[sillAt], row)
		row[s] += draw.hyper[nuggetAt]
	}
	priorMeans, _ := f.priorMoments()
	for j, c := range f.columns {
		floats.AddScaled(mean, priorMeans[j], c.values)
		for s, row := range covariance {
			floats.AddScaled(row, draw.priorSDs[j]*draw.priorSDs[j]*c.values[s], c.values[:s+1])
		}
		for _, s := range c.unknown {
			covariance[s][s] += square(draw.coefficients[j] * c.sd / c.unit)
		}
	}
	return mean, covariance
}

// predictEach conditions on all stations but one, for each in turn, from one factorisation. The true
// values have the prior N(m, T), and the data y the covariance K = T + Σ. With Q = K⁻¹, r = y − m,
// and s for the station's three rows (Dubrule 1983):
//
//	y(s) ~ N(y(s) − Qₛₛ⁻¹(Qr)ₛ, Qₛₛ⁻¹)
//	θ(s) ~ N(m(s) + (TQr)ₛ − (TQ)ₛₛQₛₛ⁻¹(Qr)ₛ, Tₛₛ − (TQT)ₛₛ + (TQ)ₛₛQₛₛ⁻¹(QT)ₛₛ)
func predictEach(ctx context.Context, threads int, l *likelihood, means [3][]float64, covariances [3]triangle) ([]Prediction, error) {
	n := len(means[0])
	root := l.covariance.clone()
	for k, covariance := range covariances {
		for s, row := range covariance {
			floats.Add(root[k*n+s][k*n:], row)
		}
	}
	if err := root.factorise(ctx, nil); err != nil {
		return nil, err
	}
	residual := slices.Concat(l.data[:]...)
	floats.Sub(residual, slices.Concat(means[:]...))
	root.forward(residual)

	// A station takes six lanes of a panel: its three columns of I, and its three of T.
	const lanes = 6
	const perPanel = kernel.PanelRows / lanes
	predictions := make([]Prediction, n)
	scratch := make([][]kernel.Panel, parallel.Workers(threads))
	err := parallel.For(ctx, threads, (n+perPanel-1)/perPanel, func(worker, group int) error {
		if scratch[worker] == nil {
			scratch[worker] = make([]kernel.Panel, 3*n)
		}
		panels := scratch[worker]
		clear(panels)
		from := group * perPanel
		to := min(from+perPanel, n)
		for s := from; s < to; s++ {
			for k, covariance := range covariances {
				lane := (s-from)*lanes + k
				panels[k*n+s][lane] = 1
				for other := range n {
					panels[k*n+other][lane+3] = covariance.at(s, other)
				}
			}
		}
		root.forwardPanels(panels)
		for s := from; s < to; s++ {
			columns := slices.Collect(slices.Chunk(make([]float64, lanes*3*n), 3*n))
			for i := range panels {
				for j, column := range columns {
					column[i] = panels[i][(s-from)*lanes+j]
				}
			}
			var data Summaries
			var prior Normal
			for k := range data {
				data[k] = l.data[k][s]
				prior.Mean[k] = means[k][s]
				prior.Covariance[k][k] = covariances[k][s][s]
			}
			predictions[s] = predictOne(newRegression(columns, residual), data, prior)
		}
		return nil
	})
	return predictions, err
}

// predictOne applies the formulas of [predictEach], given the products through Q of a station's six
// columns with each other and with r.
func predictOne(products regression, data Summaries, prior Normal) Prediction {
	root := products.gram[:3].clone()
	root.factoriseSmall()
	score := root.forward(slices.Clone(products.moment[:3]))
	var units, crosses [3][]float64
	for k := range units {
		units[k] = make([]float64, 3)
		units[k][k] = 1
		root.forward(units[k])
		crosses[k] = root.forward(slices.Clone(products.gram[3+k][:3]))
	}
	var p Prediction
	for k := range data {
		p.Record.Mean[k] = data[k] - floats.Dot(units[k], score)
		p.Truth.Mean[k] = prior.Mean[k] + products.moment[3+k] - floats.Dot(crosses[k], score)
		for j := range data {
			p.Record.Covariance[k][j] = floats.Dot(units[k], units[j])
			p.Truth.Covariance[k][j] = prior.Covariance[k][j] - products.gram.at(3+k, 3+j) + floats.Dot(crosses[k], crosses[j])
		}
		p.Truth.Covariance[k][k] = max(p.Truth.Covariance[k][k], 0)
	}
	return p
}

// mixture returns the mean and covariance of an equal mixture.
func mixture(parts []Normal) Normal {
	var whole Normal
	share := 1 / float64(len(parts))
	for _, part := range parts {
		floats.AddScaled(whole.Mean[:], share, part.Mean[:])
	}
	for _, part := range parts {
		for k, row := range part.Covariance {
			for j, x := range row {
				whole.Covariance[k][j] += share * (x + (part.Mean[k]-whole.Mean[k])*(part.Mean[j]-whole.Mean[j]))
			}
		}
	}
	return whole
}

// uncorrect turns a law of corrected summaries into that of the record's own, which gives only the known ones.
func (e samplingError) uncorrect(law Normal, known int) Normal {
	for k := range law.Mean {
		if k >= known {
			e.gain[k] = math.NaN()
		}
	}
	for k := range law.Mean {
		law.Mean[k] = e.mean[k] + e.gain[k]*(law.Mean[k]-e.guess[k])
		for j := range law.Mean {
			law.Covariance[k][j] *= e.gain[k] * e.gain[j]
		}
	}
	return law
}
