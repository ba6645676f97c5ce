package report

import "math"

// compass names the line that lies at an angle, in radians anticlockwise from east.
func compass(angle float64) string {
	names := []string{"east–west", "ENE–WSW", "NE–SW", "NNE–SSW", "north–south", "NNW–SSE", "NW–SE", "WNW–ESE"}
	return names[(int(math.Round(angle/(math.Pi/8)))%8+8)%8]
}
