package answer

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"strconv"
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"spate/internal/dataset"
	"spate/internal/report/artifact"
	"spate/internal/report/chart"
)

// The place is found again from where its mark was drawn.
func TestClickOnAMarkGivesItsPlace(t *testing.T) {
	d := &dataset.Dataset{Geographic: true, Stations: []dataset.Station{{ID: "a", X: 7, Y: 46}, {ID: "b", X: 10, Y: 46.5}, {ID: "c", X: 8, Y: 48}}}
	want := orb.Point{9.3, 47.6}
	for _, size := range []artifact.Size{artifact.Wide, artifact.Narrow} {
		figure := PickerMap(d, []orb.Point{want})
		file, err := figure.PNG(size)
		if err != nil {
			t.Fatal(err)
		}
		drawn, err := png.Decode(bytes.NewReader(file))
		if err != nil {
			t.Fatal(err)
		}
		width, _ := figure.Dimensions(size)
		scale := float64(width) / float64(drawn.Bounds().Dx())
		var mark orb.MultiPoint
		for y := range drawn.Bounds().Dy() {
			for x := range drawn.Bounds().Dx() {
				if color.RGBAModel.Convert(drawn.At(x, y)) == color.RGBAModel.Convert(chart.Orange) {
					mark = append(mark, orb.Point{scale * (float64(x) + 0.5), scale * (float64(y) + 0.5)})
				}
			}
		}
		text, ok := Picked(d, size, mark.Bound().Center())
		for k, part := range strings.Split(text, ",") {
			// A pixel of the narrow map is about 0.012° of longitude.
			if got, _ := strconv.ParseFloat(part, 64); !ok || math.Abs(got-want[k]) > 0.012 {
				t.Errorf("size %d: picked %q, want %v", size, text, want)
			}
		}
		if text, ok := Picked(d, size, orb.Point{}); ok {
			t.Errorf("the corner gave %q", text)
		}
	}
}
