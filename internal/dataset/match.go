package dataset

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"spate/internal/phrase"
)

var (
	// R puts an X before a header that starts with a digit.
	numericID    = regexp.MustCompile(`^(?:X|USGS-|')?(\d+)(?:\.0)?$`)
	scientificID = regexp.MustCompile(`^\d+(?:\.\d+)?[Ee]\+?\d+$`)
)

// looseID returns what is left of an id after a spreadsheet or R has done its worst, so that 023000
// and 23000 agree, as do 610E061 and 6.10E+63.
func looseID(id string) string {
	if m := numericID.FindStringSubmatch(id); m != nil {
		return "0" + strings.TrimLeft(m[1], "0")
	}
	if x, err := strconv.ParseFloat(id, 64); err == nil && scientificID.MatchString(id) {
		return "0" + phrase.Exact(x)
	}
	return fold(id, " ")
}

// match pairs stations with records: by id, and of the rest by a loose id or by name, where only one of each fits.
func match(net *network, rs *records, n *notes) map[*site]*record {
	pairs, taken := map[*site]*record{}, map[*record]bool{}
	for _, s := range net.sites {
		if r := rs.byID[s.ID]; r != nil {
			pairs[s], taken[r] = r, true
		}
	}
	var loose []string
	for _, byName := range []bool{false, true} {
		label := func(s *site) string {
			if byName {
				return looseID(s.Name)
			}
			return looseID(s.ID)
		}
		sites, recs := map[string]int{}, map[string][]*record{}
		for _, s := range net.sites {
			sites[label(s)]++
		}
		for _, r := range rs.all {
			recs[looseID(r.id)] = append(recs[looseID(r.id)], r)
		}
		for _, s := range net.sites {
			k := label(s)
			if k == "" || pairs[s] != nil || sites[k] != 1 || len(recs[k]) != 1 || taken[recs[k][0]] {
				continue
			}
			r := recs[k][0]
			pairs[s], taken[r] = r, true
			loose = append(loose, clip(r.id)+" with "+clip(s.ID))
			if !byName && (r.id[0] == '0' && len(r.id) > len(s.ID) || strings.Contains(s.ID, "E+")) {
				s.ID = r.id
			}
		}
	}
	n.addLong(loose, "Stations are matched although the tables spell them differently (leading zeros, capitals, or a name for an id)")
	return pairs
}

// withNearest adds to each id the most similar of the others, if one is similar at all.
func withNearest(ids, others []string) []string {
	spellings := make([][]rune, len(others))
	for i, other := range others {
		spellings[i] = []rune(strings.ToLower(clip(other)))
	}
	described := make([]string, len(ids))
	for i, id := range ids {
		if described[i] = clip(id); i >= 100 {
			continue
		}
		spelling := []rune(strings.ToLower(clip(id)))
		nearest, least := "", len(spelling)/3+2
		for j, other := range spellings {
			if d := editDistance(spelling, other); d < least && d < max(len(spelling), len(other)) && others[j] != id {
				nearest, least = others[j], d
			}
		}
		if nearest != "" {
			described[i] += " (nearest spelling: " + clip(nearest) + ")"
		}
	}
	return described
}

// editDistance is Levenshtein's.
func editDistance(a, b []rune) int {
	row := slices.Grow([]int(nil), len(b)+1)
	for j := range len(b) + 1 {
		row = append(row, j)
	}
	for i := range a {
		diagonal := row[0]
		row[0] = i + 1
		for j := range b {
			if a[i] != b[j] {
				diagonal++
			}
			diagonal, row[j+1] = row[j+1], min(diagonal, row[j]+1, row[j+1]+1)
		}
	}
	return row[len(b)]
}
