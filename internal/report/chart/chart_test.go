package chart

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/paulmach/orb"
	"github.com/paulmach/orb/planar"
	"pgregory.net/rapid"

	"spate/internal/phrase"
	"spate/internal/sharedtest"
)

func render(t *testing.T, s Sheet, size Size) (image.Image, []byte) {
	t.Helper()
	var file bytes.Buffer
	if err := s.WritePNG(&file, size); err != nil {
		t.Fatal(err)
	}
	img, err := png.Decode(bytes.NewReader(file.Bytes()))
	if err != nil {
		t.Fatal(err)
	}
	return img, file.Bytes()
}

// cover returns the smallest rectangle that holds every pixel of a colour.
func cover(img image.Image, c color.NRGBA) image.Rectangle {
	var r image.Rectangle
	for y := range img.Bounds().Dy() {
		for x := range img.Bounds().Dx() {
			if img.(*image.RGBA).RGBAAt(x, y) == color.RGBA(c) {
				r = r.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	return r
}

func TestSizes(t *testing.T) {
	panel := NewPlot(100, func(*Plot) {})
	s := Sheet{Title: "Title", Columns: 2, Panels: []Panel{panel, panel}, Warning: strings.Repeat("word ", 40)}
	for size, scale := range map[Size]int{Print: 3, Wide: 2, Narrow: 3} {
		img, file := render(t, s, size)
		w, h := s.Dimensions(size)
		if got := img.Bounds().Size(); got != image.Pt(scale*w, scale*h) {
			t.Errorf("size %d: image is %v, dimensions %d × %d", size, got, w, h)
		}
		if stacked := h > 200; stacked != (size == Narrow) {
			t.Errorf("size %d: height %d", size, h)
		}
		_, chunk, _ := bytes.Cut(file, []byte("pHYs"))
		if perMetre := binary.BigEndian.Uint32(chunk); size == Print && perMetre != 11811 {
			t.Errorf("%d pixels a metre is not 300 dpi", perMetre)
		}
	}
}

func TestMapKeepsItsAspectWithNorthUp(t *testing.T) {
	red, green := rgb(0xff0000), rgb(0x00ff00)
	for _, far := range []orb.Point{{100, 10}, {10, 100}} {
		s := Sheet{Panels: []Panel{NewMap(Region{Points: []orb.Point{{0, 0}, far}}, "", func(m *Map) {
			m.Points([]orb.Point{{0, 0}}, Style{Fill: red, Radius: 2})
			m.Points([]orb.Point{far}, Style{Fill: green, Radius: 2})
		})}}
		img, _ := render(t, s, Narrow)
		d := cover(img, green).Min.Sub(cover(img, red).Min)
		if angle := math.Atan2(float64(-d.Y), float64(d.X)); math.Abs(angle-math.Atan2(far[1], far[0])) > 0.003 {
			t.Errorf("%v is drawn at an offset of %v", far, d)
		}
	}
}

func TestSurfaceLiesWhereItsValuesDo(t *testing.T) {
	red := rgb(0xff0000)
	region := Region{Points: []orb.Point{{0, 0}, {100, 0}, {0, 60}, {100, 60}}}
	img, _ := render(t, Sheet{Panels: []Panel{NewMap(region, "", func(m *Map) {
		m.Surface(120, func(points []orb.Point) (values []float64) {
			for _, p := range points {
				values = append(values, math.Sqrt(max(70-p[0], 40-p[1]))) // NaN north-east of (70, 40)
			}
			return values
		})
		m.Points([]orb.Point{{76, 46}, {84, 54}}, Style{Fill: red, Radius: 1})
	})}}, Wide)
	inside := cover(img, red)
	centre := inside.Min.Add(inside.Max).Div(2)
	for _, c := range []struct {
		offset image.Point
		grey   bool
	}{{image.Pt(8, 8), true}, {image.Pt(-150, 8), false}, {image.Pt(8, 150), false}} {
		p := centre.Add(c.offset)
		if got := img.(*image.RGBA).RGBAAt(p.X, p.Y) == color.RGBA(Grey); got != c.grey {
			t.Errorf("offset %v: grey is %v", c.offset, got)
		}
	}
}

var awkward = rapid.OneOf(
	rapid.SampledFrom([]float64{0, 1, -1, 1 + 1e-15, 1 + 1e-8, 1e-300, 1e-149, 1e149, -1e300, math.NaN(), math.Inf(1), math.Inf(-1)}),
	rapid.Float64Range(-1e6, 1e6), rapid.Float64())

func TestAnyValuesCanBeDrawn(t *testing.T) {
	c := newCanvas(200, 300, 1)
	box := rectangle(0, 0, 200, 300)
	sharedtest.Property(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 4).Draw(t, "n")
		x, y := rapid.SliceOfN(awkward, n, n).Draw(t, "x"), rapid.SliceOfN(awkward, n, n).Draw(t, "y")
		log := rapid.Bool().Draw(t, "log")
		s := Axis{Log: log}.resolve([][]float64{x})
		if !finite(s.hi-s.lo) || s.lo >= s.hi || log && s.lo <= 0 {
			t.Fatalf("range %v", s)
		}
		NewPlot(0, func(p *Plot) {
			p.X.Log = log
			p.Band(x, y, x, Curve(Blue))
			p.Line(x, y, Dashed(Blue))
			p.Points(x, y, Dot(Blue, 2))
			for i := range x {
				p.Bar(x[0], x[i], y[0], y[i], Curve(Blue))
				p.Vertical(x[i], Dashed(Blue))
			}
		}).draw(c, box)
		points := []orb.Point{{0, 0}, {1, 1}, {2, 2}, {0, 0}}
		NewMap(Region{Points: points[:max(1, n)]}, "", func(m *Map) { m.Values(points[:n], y) }).draw(c, box)
	})
}

func TestTickLabelsTellTheTruth(t *testing.T) {
	sharedtest.Property(t, func(t *rapid.T) {
		a := Axis{Log: rapid.Bool().Draw(t, "log")}
		s := a.resolve([][]float64{rapid.SliceOfN(awkward, 2, 2).Draw(t, "values")})
		ticks := a.ticks(s, 6)
		if len(ticks) < 2 || len(ticks) > 16 {
			t.Fatalf("%d ticks on %v", len(ticks), s)
		}
		for _, tick := range ticks {
			v, err := strconv.ParseFloat(strings.ReplaceAll(tick.Label, "−", "-"), 64)
			if err != nil || math.Abs(s.share(v)-s.share(tick.Value)) > 1e-5 {
				t.Fatalf("%v on %v", tick, s)
			}
		}
	})
}

func TestColoursMatchTheirBar(t *testing.T) {
	sharedtest.Property(t, func(t *rapid.T) {
		values := rapid.SliceOfNDistinct(rapid.IntRange(-50, 5000), 2, 9, rapid.ID).Draw(t, "values")
		var scaled []float64
		for _, v := range values {
			scaled = append(scaled, float64(v)/7)
		}
		s := newColourScale(scaled, false)
		for _, v := range scaled {
			for i, c := range s.colours {
				if c == s.at(v) && (v < s.breaks[i].Value-1e-9 || v > s.breaks[i+1].Value+1e-9) {
					t.Fatalf("%v has the colour of %v to %v", v, s.breaks[i], s.breaks[i+1])
				}
			}
		}
	})
	if s := newColourScale([]float64{48, 49, 50}, true); s.at(49) == s.at(50) || s.at(48) == s.at(49) {
		t.Error("a few whole numbers should each have a colour")
	}
}

func TestSurroundHoldsItsPoints(t *testing.T) {
	sharedtest.Property(t, func(t *rapid.T) {
		var points []orb.Point
		for _, k := range rapid.SliceOfN(rapid.IntRange(0, 24), 1, 8).Draw(t, "cells") {
			points = append(points, orb.Point{float64(k % 5), float64(k / 5)})
		}
		ring := surround(points, 0.5)
		for _, p := range points {
			if !planar.RingContains(ring, p) || planar.DistanceFrom(ring, p) < 0.49 {
				t.Fatalf("%v is not well inside", p)
			}
		}
	})
}

func TestText(t *testing.T) {
	for x, want := range map[float64]string{
		0: "0", 0.17649: "0.176", -0.0047: "−0.00470", 9.996: "10.0", 94.84: "94.8", 104.26: "104.3",
		2251734.2: "2251734", 1.5e-7: "1.50e−7", math.Inf(1): "–",
	} {
		if got := phrase.Number(x); got != want {
			t.Errorf("phrase.Number(%v) = %q, want %q", x, got, want)
		}
	}
	for text, want := range map[string]bool{"Zürich": true, "Київ": true, "−1.5°…’–": true, "□": true, "東京": false, "חיפה": false} {
		if CanDraw(text) != want {
			t.Errorf("CanDraw(%q) is not %v", text, want)
		}
	}
	if glyph, _ := labelType.face().Face.GlyphIndex(nil, '□'); glyph == 0 {
		t.Error("the font lacks the box that stands for missing letters")
	}
	for want, tick := range map[string]Tick{"175°W": {185, "185"}, "180°": {180, "180"}, "0.5°W": {-0.5, "−0.5"}, "7.0°E": {7, "7.0"}} {
		if got := degrees(tick, "E", "W"); got != want {
			t.Errorf("%v reads %q, want %q", tick, got, want)
		}
	}
}

func TestAPanicBecomesAnError(t *testing.T) {
	s := Sheet{Panels: []Panel{NewPlot(50, func(*Plot) { panic("broken") })}}
	if err := s.WritePNG(io.Discard, Wide); err == nil || !strings.Contains(err.Error(), "broken") {
		t.Errorf("got %v", err)
	}
}

func TestShortAxesHaveTwoTicks(t *testing.T) {
	for _, s := range []span{{12, 900, true}, {0.002, 0.9, true}, {1.1, 9.9, true}, {2, 9000, true}, {51, 149, false}} {
		if ticks := (Axis{Log: s.log}).ticks(s, 1.4); len(ticks) < 2 || len(ticks) > 5 {
			t.Errorf("%v has the ticks %v", s, ticks)
		}
	}
}
