package chart

import (
	"image/color"
	"math"
	"slices"
	"sort"

	"github.com/paulmach/orb"
	"gonum.org/v1/plot/palette/moreland"

	"spate/internal/phrase"
)

// ramp runs from dark blue through green to pale yellow. Its lightness rises evenly, so it keeps
// its order in grey print and for colour-blind readers.
var ramp = []color.Color{rgb(0x1b2f6b), rgb(0x1f5fa0), rgb(0x2a92b4), rgb(0x62bdb8), rgb(0xb5dfb6), rgb(0xf6f7c8)}

// colourScale sorts values into classes between round numbers, the highest darkest. A reader can
// tell the class of a place, as she cannot tell a shade.
type colourScale struct {
	// breaks has one more entry than colours, or as many where each class is a single value.
	breaks  []Tick
	colours []color.NRGBA
}

// newColourScale covers the values that are finite. If there are none, it has no class.
func newColourScale(values []float64, whole bool) colourScale {
	const classes = 7
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, v := range values {
		if finite(v) {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	// River flows differ by orders of magnitude.
	s, flat := spanOf(!whole && lo > 0 && hi > 30*lo, values)
	var breaks []Tick
	switch step := roundStep((s.hi - s.lo) / classes); {
	case lo > hi:
		return colourScale{}
	case flat:
		label := phrase.Number(lo)
		if whole {
			label = tickLabel(lo, 1)
		}
		return colourScale{[]Tick{{lo, label + " everywhere"}}, shades(4)[1:2]}
	case whole && step <= 1:
		breaks = linearTicks(s, 1)
		return colourScale{breaks, shades(len(breaks))}
	case s.log:
		breaks = logTicks(s, classes)
	default:
		breaks = linearTicks(s, step)
	}
	return colourScale{breaks, shades(len(breaks) - 1)}
}

// diverging runs from blue through near white to orange, which colour-blind readers can tell apart.
var diverging = []color.NRGBA{rgb(0x17518a), rgb(0x4f9bcb), rgb(0xb7d8ea), rgb(0xefeeea), rgb(0xfad3a0), rgb(0xe58a2e), rgb(0x9c4a06)}

// newDivergingScale has fixed classes for a number of standard deviations. The outermost are open.
func newDivergingScale() colourScale {
	s := colourScale{breaks: []Tick{{Value: math.Inf(-1)}}, colours: diverging}
	for _, v := range []float64{-4, -2, -1, 1, 2, 4} {
		s.breaks = append(s.breaks, Tick{v, tickLabel(v, 1)})
	}
	s.breaks = append(s.breaks, Tick{Value: math.Inf(1)})
	return s
}

// shades returns n colours of the ramp, from light to dark.
func shades(n int) []color.NRGBA {
	colourMap, err := moreland.NewLuminance(ramp)
	if err != nil {
		panic(err) // the ramp is a constant
	}
	colourMap.SetMax(1)
	colours := make([]color.NRGBA, n)
	for i := range colours {
		c, err := colourMap.At(1 - (float64(i)+0.5)/float64(n))
		if err != nil {
			panic(err) // the argument lies between 0 and 1
		}
		colours[i] = color.NRGBAModel.Convert(c).(color.NRGBA)
	}
	return colours
}

// at returns the colour of v, which is Grey where v is not finite.
func (s colourScale) at(v float64) color.NRGBA {
	if !finite(v) || len(s.colours) == 0 {
		return Grey
	}
	return s.colours[sort.Search(len(s.colours)-1, func(i int) bool { return v < s.breaks[i+1].Value })]
}

// colourBarRoom is the height of a colour bar with its numbers and its label.
const colourBarRoom = 54.0

// draw puts the colour bar in the middle of box.
func (s colourScale) draw(c *canvas, box orb.Bound, label string) {
	w, _ := extent(box)
	centre, length := box.Center()[0], min(w-24, 380)
	if len(s.breaks) == 1 {
		length = 40
	}
	bar := rectangle(centre-length/2, box.Min[1]+6, length, 10)
	cell := length / float64(max(1, len(s.colours)))
	for i, colour := range s.colours {
		c.block(rectangle(bar.Min[0]+float64(i)*cell, bar.Min[1], cell, 10), colour)
	}
	ticks, first := make([]Tick, len(s.breaks)), bar.Min[0]
	if len(s.breaks) == len(s.colours) {
		first += cell / 2
	}
	for i, b := range s.breaks {
		ticks[i] = Tick{first + float64(i)*cell, b.Label}
	}
	ticks = slices.DeleteFunc(ticks, func(t Tick) bool { return t.Label == "" })
	labels := labeller{canvas: c, within: box.Pad(gutter / 2)}
	labels.below(bar, thin(ticks))
	c.text(labelType.shorten(label, w), orb.Point{centre, bar.Max[1] + tickRoom + 8}, labelType, alignCentre)
}
