package dataset

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"spate/internal/phrase"
)

// peakFlags words the codes of peak_cd that cast doubt on a peak. The legend heads each USGS file.
var peakFlags = map[string]string{
	"1": "daily means for peaks", "2": "estimated peaks", "3": "peaks from a dam failure",
	"4": "censored peaks", "8": "censored peaks", "5": "regulated peaks", "6": "regulated peaks",
	"7": "historic peaks", "O": "historic peaks", "A": "peaks of uncertain year", "C": "peaks affected by land use or channel works",
}

var peakCode = regexp.MustCompile(`B[dm]|[0-9A-Z]`)

// admit reads the codes of a USGS peak, and reports whether the peak is to be kept.
func (r *record) admit(o observation, opts Options, log *tally) bool {
	var kinds []string
	for _, code := range peakCode.FindAllString(o.codes, -1) {
		if kind := peakFlags[code]; kind != "" && !slices.Contains(kinds, kind) {
			kinds = append(kinds, kind)
		}
	}
	for _, choice := range [][2]string{{"historic", opts.Historic}, {"censored", opts.Censored}} {
		if kind := choice[0]; choice[1] != keep && slices.Contains(kinds, kind+" peaks") {
			log.add(fmt.Sprintf("%s peaks are set aside (to use them, set --%[1]s-peaks keep)", kind), fmt.Sprintf("%s in %d (%s)", o.id, o.year, phrase.Exact(o.value)))
			return false
		}
	}
	if r.coded == nil {
		r.coded = map[string][]int{}
	}
	for _, kind := range kinds {
		if !slices.Contains(r.coded[kind], o.year) {
			r.coded[kind] = append(r.coded[kind], o.year)
		}
	}
	return true
}

// usgsName returns a site's name from the comments of a file of peaks, or nothing.
func (p *plan) usgsName(id string) string {
	for _, r := range p.Head {
		if name, ok := strings.CutPrefix(r.Cells[0], "USGS "+id+" "); ok && r.Comment {
			return name
		}
	}
	return ""
}
