package latent

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// A step starts at firstStep of Newton's, and is tuned within minStep and 1 until the share
	// targetAcceptance of proposals are accepted.
	firstStep, minStep, targetAcceptance = 0.5, 1e-3, 0.55
	// One step in shortStepOdds is shortened at random.
	shortStepOdds = 8
)

// State is all that a chain carries from one sweep to the next.
type State struct {
	// Noise places x within its law given Phi, so that x follows when Phi or a process moves.
	Phi, Noise []float64
	Processes  []Process
	// Steps has the length of step for each station and then for the whole, as a share of Newton's.
	Steps []float64
}

// Draw is one draw from the posterior.
type Draw struct {
	X         []float64
	Processes []Process
	// Fields[f][s] is field f at station s, with what the first field adds to it.
	Fields [][]float64
}

// markovChain is one chain, with its scratch memory. Every update is a Metropolis–Hastings step for the one posterior.
type markovChain struct {
	*hierarchy
	rng             *rand.Rand
	at, spare       *point
	law, other      *law
	noise, x, steps []float64
	// ratio is the logRatio of x.
	ratio float64
	// precision is that of φ under law.
	precision, scratch square
	// tuning is how fast the steps adapt, which is 0 after the warm-up.
	tuning float64
}

func (h *hierarchy) newChain() *markovChain {
	return &markovChain{
		hierarchy: h, at: h.newPoint(), spare: h.newPoint(), precision: newSquare(h.size), scratch: newSquare(h.size),
		law: &law{hierarchy: h, root: newSquare(h.size)}, other: &law{hierarchy: h, root: newSquare(h.size)},
	}
}

// load goes to a state, and reports whether the posterior is positive there.
func (w *markovChain) load(s State) bool {
	if !w.at.move(s.Phi) || !w.law.set(s.Processes) {
		return false
	}
	w.law.condition()
	w.noise, w.steps = s.Noise, slices.Clone(s.Steps)
	w.x = w.law.x(s.Phi, w.noise)
	w.ratio = w.logRatio(w.x)
	return w.ratio > math.Inf(-1)
}

func (w *markovChain) state() State {
	return State{Phi: slices.Clone(w.at.phi), Noise: w.noise, Processes: w.law.processes, Steps: w.steps}
}

// start goes to a point around the peak, with sills and ranges that differ from chain to chain.
func (w *markovChain) start() error {
	s := State{Noise: make([]float64, len(w.prior.Mean)), Steps: slices.Repeat([]float64{firstStep}, len(w.Values)+1)}
	for _, field := range w.Fields {
		p := Process{Sill: field.Sill, Coupling: field.Coupling, Range: len(field.Ranges)/4 + w.rng.IntN(len(field.Ranges)/2+1)}
		if sill := p.Sill * math.Exp(w.rng.NormFloat64()); field.LogPrior != nil && field.LogPrior(sill) > math.Inf(-1) {
			p.Sill = sill
		}
		s.Processes = append(s.Processes, p)
	}
	if !w.scratch.set(w.fit.H).factorise() {
		return ErrSingular
	}
	away := w.scratch.backward(normals(w.rng, w.size))
	for _, length := range []float64{1.5, 1, 0.5, 0} {
		s.Phi = floats.AddScaledTo(make([]float64, w.size), w.fit.Phi, length, away)
		if w.load(s) {
			return nil
		}
	}
	// The prior rules the peak out. Wider scales bring every value within the support of another shape.
	if w.v == nil {
		copy(s.Phi, w.applyLink(w.prior.Start)[:w.shared])
	}
	for range 20 {
		w.load(s)
		if w.law.conditionalRoot != nil {
			inverse := spectral(w.law.conditionalRoot, func(sd float64) float64 { return sd / (sd*sd + 1e-12) })
			s.Noise = times(inverse, minus(w.prior.Start, w.law.x(s.Phi, nil)))
		}
		if w.load(s) {
			return nil
		}
		for station := 0; w.field[1] >= 0 && station < len(w.Values); station++ {
			s.Phi[w.own(station)+w.field[1]] += 0.1
		}
	}
	return ErrStart
}

// sweep updates everything once.
func (w *markovChain) sweep() (Draw, error) {
	w.updateProcesses()
	w.law.root.invert(w.precision)
	for s := range w.Values {
		w.updateStation(s)
	}
	w.updateWhole()
	w.updateNoise()
	fields, err := w.law.drawFields(w.rng, w.at.phi, w.x, w.scratch)
	return Draw{X: w.x, Processes: w.law.processes, Fields: fields}, err
}

// accepts decides a proposal that takes x with it, given the rest of its log odds.
func (w *markovChain) accepts(logOdds float64, x []float64) bool {
	ratio := w.logRatio(x)
	if !(logOdds+ratio-w.ratio > -w.rng.ExpFloat64()) {
		return false
	}
	w.x, w.ratio = x, ratio
	return true
}

// updateNoise moves x given φ, by preconditioned Crank–Nicolson proposals (Cotter, Roberts, Stuart and
// White 2013, Statistical Science):
//
//	noise′ = √(1 − β²)·noise + βz,  z ~ N(0, I).
//
// Short steps β serve a prior that is far from normal.
func (w *markovChain) updateNoise() {
	for _, step := range []float64{1, 1, 0.5, 0.5, 0.2, 0.05} {
		noise := normals(w.rng, len(w.noise))
		floats.Scale(step, noise)
		floats.AddScaled(noise, math.Sqrt(1-step*step), w.noise)
		if w.accepts(0, w.law.x(w.at.phi, noise)) {
			w.noise = noise
		}
	}
}

// updateStation moves one station's coordinates, and touches only its pairs.
func (w *markovChain) updateStation(s int) {
	grad := make([]float64, w.size)
	exchanged := false
	here := func() float64 {
		clear(grad)
		paired, alone := w.at.station(s, into(grad))
		return paired + alone
	}
	from := slices.Clone(w.at.phi)
	accepted := w.langevinStep(w.own(s), newSquare(len(w.Fields)), &w.steps[s], here(), grad, func(phi []float64) float64 {
		w.at.exchange(w.spare, s)
		copy(w.at.phi, phi)
		exchanged = true
		if !w.at.refresh(s) {
			return math.Inf(-1)
		}
		return here()
	})
	if exchanged && !accepted {
		w.at.exchange(w.spare, s)
		copy(w.at.phi, from)
	}
}

// updateWhole moves all of φ, since the dependence and the shared coefficients are tied to every station.
func (w *markovChain) updateWhole() {
	grad := make([]float64, w.size)
	logLik := w.at.total(into(grad))
	evaluate := func(phi []float64) float64 { return w.spare.logLik(phi, grad) }
	if w.langevinStep(0, w.scratch, &w.steps[len(w.Values)], logLik, grad, evaluate) {
		w.at, w.spare = w.spare, w.at
	}
}

// langevinStep proposes new values for as many coordinates, from first on, as root has rows, and reports
// whether they are accepted. The proposal goes a share a of Newton's step towards the conditional
// maximum, with the noise that would make it exact for a normal posterior. logLik and grad belong to
// the present point; evaluate returns the one and writes the other for another.
//
// For the gradient g of the log posterior, and its curvature P at the peak of the likelihood, that is
//
//	φ′ = φ + aP⁻¹g + √(a(2 − a))·P^(−1/2)z,  z ~ N(0, I).
//
// It is a Metropolis-adjusted Langevin step with a constant metric (Girolami and Calderhead 2011,
// Journal of the Royal Statistical Society B), but for the variance, which there is 2a.
func (w *markovChain) langevinStep(first int, root square, step *float64, logLik float64, grad []float64, evaluate func(phi []float64) float64) (accepted bool) {
	n := len(root)
	for i, row := range root {
		floats.AddTo(row, w.fit.H[first+i][first:][:n], w.precision[first+i][first:][:n])
	}
	if !root.factorise() {
		return false
	}
	// gradients returns the gradient of minus the log prior, and the whitened one of the log posterior.
	gradients := func(phi []float64) (prior, posterior []float64) {
		prior, away := make([]float64, n), minus(phi, w.centre)
		for i := range prior {
			prior[i] = floats.Dot(w.precision[first+i], away)
		}
		return prior, root.forward(minus(grad[first:][:n], prior))
	}
	a := *step
	// An odd short step frees a chain from a place where the curvature is far from that at the peak.
	if w.rng.IntN(shortStepOdds) == 0 {
		a *= w.rng.Float64()
	}
	sd := math.Sqrt(a * (2 - a))
	phi := slices.Clone(w.at.phi)
	z := normals(w.rng, n)
	priorBefore, move := gradients(phi)
	floats.Scale(a, move)
	floats.AddScaled(move, sd, z)
	change := root.backward(slices.Clone(move))
	floats.Add(phi[first:][:n], change)
	if reached := evaluate(phi); reached > math.Inf(-1) {
		priorAfter, back := gradients(phi)
		floats.AddScaledTo(back, move, a, back)
		logPrior := -(floats.Dot(change, priorBefore) + floats.Dot(change, priorAfter)) / 2
		accepted = w.accepts(reached-logLik+logPrior+(floats.Dot(z, z)-floats.Dot(back, back)/(sd*sd))/2, w.law.x(phi, w.noise))
	}
	if accepted {
		*step = min(1, *step*math.Exp((1-targetAcceptance)*w.tuning))
	} else {
		*step = max(minStep, *step*math.Exp(-targetAcceptance*w.tuning))
	}
	return accepted
}
