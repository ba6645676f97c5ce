package chart

import (
	"math"
	"strconv"
	"strings"

	"spate/internal/phrase"
)

// Axis is one direction of a [Plot]. Its range covers what is plotted, unless [Axis.Fix] sets it.
type Axis struct {
	Label string
	// Log makes the axis logarithmic. Values of 0 or less are then left out.
	Log bool
	// Whole keeps ticks to whole numbers, as for years.
	Whole bool
	// Ticks replaces the automatic ticks. Where labels would touch, the earlier one is kept.
	Ticks []Tick
	// Bare leaves out ticks and grid lines, as for a density whose scale means nothing to the reader.
	Bare bool
	// Rows marks a vertical axis whose Ticks name rows, in small type and with no grid.
	Rows bool

	limits []float64
}

// Tick is a labelled place on an axis.
type Tick struct {
	Value float64
	Label string
}

// Fix sets the range. What lies beyond it is clipped.
func (a *Axis) Fix(lo, hi float64) { a.limits = []float64{lo, hi} }

// span is a range that is finite and not empty, and is positive if logarithmic.
type span struct {
	lo, hi float64
	log    bool
}

// spanOf returns the range of the values that can be drawn. Where that is a single value, it is
// widened and flat is true.
func spanOf(log bool, lists ...[]float64) (s span, flat bool) {
	// Beyond these, differences and ratios overflow.
	const huge, tiny = 1e150, 1e-150
	s = span{math.Inf(1), math.Inf(-1), log}
	for _, values := range lists {
		for _, v := range values {
			if math.Abs(v) < huge && (!log || v > tiny) {
				s.lo, s.hi = min(s.lo, v), max(s.hi, v)
			}
		}
	}
	if s.lo > s.hi {
		s.lo, s.hi = 1, 1
	}
	size := max(math.Abs(s.lo), math.Abs(s.hi))
	if s.hi-s.lo > max(1e-9*size, tiny) {
		return s, false
	}
	if !log && size < 1e9*tiny {
		size = 10
	}
	return span{s.lo - size/10, s.hi + size/10, log}, true
}

// resolve returns the axis's range, given the values plotted on it.
func (a Axis) resolve(values [][]float64) span {
	if a.limits != nil {
		s, _ := spanOf(a.Log, a.limits)
		return s
	}
	s, _ := spanOf(a.Log, values...)
	return span{s.at(-0.04), s.at(1.04), s.log}
}

// share returns how far along the span v lies, from 0 to 1.
func (s span) share(v float64) float64 {
	if s.log {
		return (math.Log(v) - math.Log(s.lo)) / (math.Log(s.hi) - math.Log(s.lo))
	}
	return (v - s.lo) / (s.hi - s.lo)
}

// at is the inverse of share.
func (s span) at(share float64) float64 {
	if s.log {
		return math.Exp(math.Log(s.lo) + share*(math.Log(s.hi)-math.Log(s.lo)))
	}
	return s.lo + share*(s.hi-s.lo)
}

// ticks returns the ticks within s: about n of them, unless they are given.
func (a Axis) ticks(s span, n float64) []Tick {
	all := a.Ticks
	switch {
	case a.Bare:
		return nil
	case all != nil:
	case s.log && s.hi > 5*s.lo:
		all = logTicks(s, n)
	case a.Whole:
		all = linearTicks(s, max(1, roundStep((s.hi-s.lo)/n)))
	default:
		all = linearTicks(s, roundStep((s.hi-s.lo)/max(n, 3)))
	}
	var within []Tick
	for _, t := range all {
		if share := s.share(t.Value); share > -1e-6 && share < 1+1e-6 {
			within = append(within, t)
		}
	}
	// One tick gives no scale, as happens on a short axis.
	if len(within) < 2 && a.Ticks == nil && !a.Whole && n < 20 {
		return a.ticks(s, max(1, 1.5*n))
	}
	return within
}

// roundStep returns the number nearest to x, by ratio, that is 1, 2 or 5 times a power of ten.
func roundStep(x float64) float64 {
	power := math.Pow10(int(math.Floor(math.Log10(x))))
	switch m := x / power; {
	case m < math.Sqrt(2):
		return power
	case m < math.Sqrt(10):
		return 2 * power
	case m < math.Sqrt(50):
		return 5 * power
	}
	return 10 * power
}

// linearTicks returns the multiples of step that cover s.
func linearTicks(s span, step float64) []Tick {
	first, last := math.Floor(s.lo/step+1e-6), math.Ceil(s.hi/step-1e-6)
	ticks := make([]Tick, int(last-first)+1)
	for i := range ticks {
		v := (first + float64(i)) * step
		ticks[i] = Tick{v, tickLabel(v, step)}
	}
	return ticks
}

// logTicks returns about n round values, or fewer, that cover s.
func logTicks(s span, n float64) []Tick {
	decades := math.Log10(s.hi) - math.Log10(s.lo)
	mantissas, stride := []float64{1}, max(1, int(math.Round(decades/n)))
	switch perDecade := n / decades; {
	case perDecade > 6:
		mantissas = []float64{1, 1.5, 2, 3, 5, 7}
	case perDecade > 3.5:
		mantissas = []float64{1, 2, 3, 5}
	case perDecade > 2.2:
		mantissas = []float64{1, 2, 5}
	case perDecade > 1.3:
		mantissas = []float64{1, 3}
	}
	var ticks []Tick
	for e := int(math.Floor(math.Log10(s.lo))); ; e += stride {
		for _, m := range mantissas {
			v, step := m*math.Pow10(e), math.Pow10(e)
			if m != math.Trunc(m) {
				step /= 10
			}
			if v <= s.lo {
				ticks = ticks[:0]
			}
			if ticks = append(ticks, Tick{v, tickLabel(v, step)}); v >= s.hi {
				return ticks
			}
		}
	}
}

// tickLabel formats a multiple of step with just the digits that tell it from the next.
func tickLabel(v, step float64) string {
	if v == 0 {
		return "0"
	}
	decimals := -int(math.Floor(math.Log10(step) + 1e-9))
	if decimals > 5 && math.Abs(v) < 1e-3 || decimals < -5 && math.Abs(v) >= 1e7 {
		digits := max(0, int(math.Floor(math.Log10(math.Abs(v))+1e-9))+decimals)
		text := strconv.FormatFloat(v, 'e', digits, 64)
		return phrase.TrueMinus(strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e-").Replace(text))
	}
	return phrase.TrueMinus(strconv.FormatFloat(v, 'f', max(0, decimals), 64))
}

func widestLabel(ticks []Tick, t typeface) float64 {
	widest := 0.0
	for _, tick := range ticks {
		widest = max(widest, t.width(tick.Label))
	}
	return widest
}
