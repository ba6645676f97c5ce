package latent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	// A step of a range has a standard deviation of the whole grid over rangeStepsPerGrid.
	rangeStepsPerGrid = 9
	// sillPower is the power of the change in the range by which the sill follows it.
	sillPower = 0.7
	// The steps of a log sill and of a coupling are short or long with equal probability.
	shortSillStep, longSillStep         = 0.3, 0.9
	shortCouplingStep, longCouplingStep = 0.2, 0.7
)

// updateProcesses moves the sills, the ranges and the coupling.
//
// A pairwise likelihood is so sharp that φ hardly depends on them, and they move with φ held. An
// independent one is not: a small sill holds φ near the surfaces, which then holds the sill. So there
// each move carries φ along, at about four times the cost.
func (w *markovChain) updateProcesses() {
	try, tries := w.tryProcesses, 2
	if w.Storms == nil {
		here, there := &normalApprox{root: w.precision}, &normalApprox{root: w.scratch}
		if here.set(w.law) {
			try, tries = func(processes []Process) { w.tryWithTransport(processes, here, there) }, 1
		}
	}
	for range tries {
		for f := range w.Fields {
			w.updateProcess(f, try)
			w.updateCoupling(f, try)
		}
	}
}

// updateProcess moves the sill and the range of a field, with w and x integrated out. The data tell
// their ratio far better than either, so they mostly move together.
func (w *markovChain) updateProcess(f int, try func([]Process)) {
	field, processes := w.Fields[f], slices.Clone(w.law.processes)
	p, from := &processes[f], processes[f].Range
	p.Range += int(math.Round(w.rng.NormFloat64() * float64(len(field.Ranges)-1) / rangeStepsPerGrid))
	if p.Range < 0 || p.Range >= len(field.Ranges) {
		return
	}
	if field.LogPrior != nil {
		width := [2]float64{shortSillStep, longSillStep}[w.rng.IntN(2)]
		p.Sill *= math.Pow(field.Ranges[p.Range]/field.Ranges[from], sillPower) * math.Exp(width*w.rng.NormFloat64())
	}
	if *p != w.law.processes[f] {
		try(processes)
	}
}

// updateCoupling moves the coupling of a field, if it is free. The steps are shares of the coupling at
// which the first field would add as much as the field's own process and a little noise.
func (w *markovChain) updateCoupling(f int, try func([]Process)) {
	field, processes := w.Fields[f], slices.Clone(w.law.processes)
	if field.LogCoupling == nil {
		return
	}
	step := [2]float64{shortCouplingStep, longCouplingStep}[w.rng.IntN(2)] * math.Hypot(math.Sqrt(processes[f].Sill), 0.05*field.Unit) / math.Sqrt(processes[0].Sill)
	processes[f].Coupling += step * w.rng.NormFloat64()
	try(processes)
}

// tryProcesses decides a symmetric proposal for the processes.
func (w *markovChain) tryProcesses(processes []Process) {
	if !w.other.set(processes) {
		return
	}
	// The cheap part of the ratio decides first, which leaves the posterior as it is (delayed
	// acceptance; Christen and Fox 2005, "Markov chain Monte Carlo using an approximation").
	if !(w.other.logProb(w.at.phi)-w.law.logProb(w.at.phi) > -w.rng.ExpFloat64()) {
		return
	}
	w.other.condition()
	if w.accepts(0, w.other.x(w.at.phi, w.noise)) {
		w.law, w.other = w.other, w.law
	}
}

// normalApprox is a normal approximation to the posterior of φ under one law.
type normalApprox struct {
	mean []float64
	// root is the factor of its precision.
	root square
}

// set reports whether there is an approximation under a law.
func (o *normalApprox) set(l *law) bool {
	l.root.invert(o.root)
	gradient, away := make([]float64, l.size), minus(l.centre, l.fit.Phi)
	for i, row := range o.root {
		gradient[i] = floats.Dot(row, away)
		floats.Add(row, l.fit.H[i])
	}
	if !o.root.factorise() {
		return false
	}
	o.mean = floats.AddTo(gradient, l.fit.Phi, o.root.solve(gradient))
	return true
}

// transport returns the point that lies in another approximation as phi does in this one.
func (o *normalApprox) transport(phi []float64, to *normalApprox) []float64 {
	z := make([]float64, len(phi))
	for i, away := range minus(phi, o.mean) {
		floats.AddScaled(z[:i+1], away, o.root[i][:i+1])
	}
	return floats.AddTo(z, to.root.backward(z), to.mean)
}

// tryWithTransport decides a symmetric proposal for the processes that takes φ with it, from the present
// approximation to the new one.
func (w *markovChain) tryWithTransport(processes []Process, here, there *normalApprox) {
	if !w.other.set(processes) || !there.set(w.other) {
		return
	}
	phi, grad := here.transport(w.at.phi, there), make([]float64, w.size)
	logOdds := w.spare.logLik(phi, grad) - w.at.total(into(grad)) + w.other.logProb(phi) - w.law.logProb(w.at.phi) + here.root.logRoot() - there.root.logRoot()
	w.other.condition()
	if w.accepts(logOdds, w.other.x(phi, w.noise)) {
		w.law, w.other = w.other, w.law
		w.at, w.spare = w.spare, w.at
		*here, *there = *there, *here
	}
}
