package phrase

import (
	"strings"
	"testing"
)

func TestPhrases(t *testing.T) {
	ids := strings.Fields("A B C D E F G")
	for _, c := range [][2]string{
		{AllOf("station", ids[:1]), "station A"},
		{SomeOf("station", ids[:6]), "stations A, B, C, D, E and F"},
		{SomeOf("station", ids), "stations A, B, C, D, E and 2 more"},
		{Count(1, "year"), "1 year"},
		{Count(1_002_003, "year"), "1,002,003 years"},
		{Percent(0.004), "under 1%"},
		{Number(-0.012345), "−0.0123"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
