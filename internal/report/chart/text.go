package chart

import (
	"image/color"
	"math"
	"strings"
	"sync"
	"unicode"

	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/font/liberation"
)

// typeface is a size, weight and colour of the one sans-serif font.
type typeface struct {
	size   float64
	bold   bool
	colour color.NRGBA
}

var (
	titleType   = typeface{15, true, Ink}
	headingType = typeface{12, true, Ink}
	labelType   = typeface{12, false, Ink}
	smallType   = typeface{11, false, Slate}
	tinyType    = typeface{9.5, false, Slate}
	warningType = typeface{11, false, warningColour}
)

var fonts = sync.OnceValue(func() *font.Cache { return font.NewCache(liberation.Collection()) })

func (t typeface) face() font.Face {
	f := font.Font{Typeface: "Liberation", Variant: "Sans"}
	if t.bold {
		f.Weight = xfont.WeightBold
	}
	return fonts().Lookup(f, font.Length(t.size))
}

func (t typeface) leading() float64 { return math.Round(1.4 * t.size) }

func (t typeface) width(text string) float64 {
	face := t.face()
	return float64(face.Width(visible(text)))
}

// shorten cuts text that is wider than room, and marks the cut.
func (t typeface) shorten(text string, room float64) string {
	if t.width(text) <= room {
		return text
	}
	runes := []rune(text)
	runes = runes[:min(len(runes), 200)]
	for len(runes) > 1 && t.width(string(runes)+"…") > room {
		runes = runes[:len(runes)-1]
	}
	return string(runes) + "…"
}

// wrap breaks text into lines no wider than room.
func (t typeface) wrap(text string, room float64) []string {
	var lines []string
	used, space := 0.0, t.width(" ")
	for word := range strings.FieldsSeq(text) {
		word = t.shorten(word, room)
		w := t.width(word)
		if len(lines) == 0 || used+space+w > room {
			lines, used = append(lines, word), w
			continue
		}
		lines[len(lines)-1] += " " + word
		used += space + w
	}
	return lines
}

// CanDraw reports whether the font has every letter of text. A figure shows a letter that it lacks
// as an empty box, so a caller with another name for the thing should use that.
func CanDraw(text string) bool { return visible(text) == text }

func visible(text string) string {
	return strings.Map(func(r rune) rune {
		if r >= ' ' && r <= '~' {
			return r
		}
		// The font has Hebrew, but it would be set from left to right.
		glyph, err := labelType.face().Face.GlyphIndex(nil, r)
		if err != nil || glyph == 0 || unicode.Is(unicode.Hebrew, r) {
			return '□'
		}
		return r
	}, text)
}
