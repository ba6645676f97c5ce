package dataset

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"spate/internal/dataset/cell"
	"spate/internal/dataset/table"
	"spate/internal/phrase"
)

// maxProperties bounds the further columns of a table of stations that are read.
const maxProperties = 200

// site is a station as its table gives it.
type site struct {
	Station
	// from and line say where it was first listed.
	from       *plan
	line       int
	properties map[string]float64
}

// network gathers the stations of all tables.
type network struct {
	sites      []*site
	byID       map[string]*site
	geographic bool
	// terms names the covariates in order, and termOf gives the name for a header.
	terms  []string
	termOf map[string]string
}

func newNetwork() *network { return &network{byID: map[string]*site{}, termOf: map[string]string{}} }

func (s *site) placed() bool { return !math.IsNaN(s.X + s.Y) }

// read adds the stations of a table that has columns of coordinates.
func (net *network) read(p *plan) error {
	if len(net.sites) > 0 && net.geographic != p.geographic {
		return p.Ask("coordinates", p.line, "one table of stations is in degrees and another is projected. Give all coordinates in one system.")
	}
	net.geographic = p.geographic
	spare := p.spare()
	if len(spare) > maxProperties {
		p.notes.addf("%s: only the first %d further columns are read.", p.Name, maxProperties)
		spare = spare[:maxProperties]
	}
	var log tally
	var rows []table.Row
	var sites []*site
	firstRow, varying := map[string]int{}, map[int]bool{}
	err := p.each(&log, func(r table.Row) error {
		id := p.impliedStationID
		if p.id != absent {
			id = r.Cells[p.id]
		}
		x, y := p.coordinateText(r, 0), p.coordinateText(r, 1)
		if i, seen := firstRow[id]; seen && (x == rows[i].Cells[0] && y == rows[i].Cells[1] || p.hasValues() && x+y == "") {
			for j, c := range spare {
				if r.Cells[c] != rows[i].Cells[j+2] && r.Cells[c] != "" {
					varying[c] = true
				}
			}
			if !p.hasValues() {
				log.add("stations listed twice are counted once", clip(id))
			}
			return nil
		}
		if !strings.ContainsAny(x+y, "0123456789") && (id == "" || !cell.IsGap(x) || count(r.Cells, filled) == 1 && strings.Contains(id, " ")) || isSummary(id) {
			log.skip(r)
			return nil
		}
		s, err := p.site(id, x, y, r.Line)
		if err != nil {
			return err
		}
		if p.name != absent && p.name != p.id {
			s.Name = strings.Clone(r.Cells[p.name])
		}
		if fresh, err := net.add(s); !fresh {
			return err
		}
		kept := table.Row{Line: r.Line, Cells: []string{strings.Clone(x), strings.Clone(y)}}
		for _, c := range spare {
			kept.Cells = append(kept.Cells, strings.Clone(clip(r.Cells[c])))
		}
		firstRow[s.ID], rows, sites = len(rows), append(rows, kept), append(sites, s)
		return nil
	})
	if err != nil {
		return err
	}
	if len(net.sites) == 0 {
		return p.Errorf("there is nothing below the header. Add a line for each station.")
	}
	if !p.hasValues() {
		log.report(p.frame)
	}
	if p.geographic && p.column(isX) != absent && p.column(isY) != absent && meaningOf(p.header[p.x]) == isLon {
		p.notes.addf("%s has two pairs of coordinates. Distances come from %s and %s; for the others, set --coordinates projected.", p.Name, p.title(p.x), p.title(p.y))
	}
	if err := p.checkGlobe(sites); err != nil {
		return err
	}
	var ignored []string
	for j, c := range spare {
		used := false
		if h := p.header[c]; h != "" && !varying[c] && !strings.HasSuffix(h, "_cd") {
			if used, err = net.addProperty(p, c, j+2, rows, sites); err != nil {
				return err
			}
		}
		if !used && slices.ContainsFunc(rows, func(r table.Row) bool { return r.Cells[j+2] != "" }) {
			ignored = append(ignored, p.title(c))
		}
	}
	p.notes.addList(ignored, "%s: these columns are ignored", p.Name)
	return nil
}

// add lists a station, and reports whether it is new.
func (net *network) add(s *site) (bool, error) {
	p := s.from
	switch first := net.byID[s.ID]; {
	case first != nil && (first.X == s.X && first.Y == s.Y || !s.placed()):
		return false, nil
	case first != nil:
		return false, p.ErrorAt(s.line, "station %s is already on line %d of %s, with other coordinates. Keep one, or give them different ids.", clip(s.ID), first.line, first.from.Name)
	case len(net.sites) == maxStations:
		return false, p.tooMany(s.line, maxStations, "stations")
	}
	net.sites, net.byID[s.ID] = append(net.sites, s), s
	return true, nil
}

// site reads a station's coordinates, which are NaN where they are missing.
func (p *plan) site(id, x, y string, line int) (*site, error) {
	if id == "" {
		return nil, p.ErrorAt(line, "the station has no id. Give it one, or remove the line.")
	}
	s := &site{Station: Station{ID: strings.Clone(id)}, from: p, line: line, properties: map[string]float64{}}
	for axis, text := range [2]string{x, y} {
		v, ok, err := p.coordinate(text, axis, line)
		if err != nil {
			return nil, err
		}
		if !ok {
			what := [2]string{"x", "y"}[axis]
			if p.geographic {
				what = [2]string{"longitude", "latitude"}[axis]
			}
			return nil, p.ErrorAt(line, "station %s has %q for its %s. Give a decimal number, or degrees, minutes and seconds such as 7:26:22 with the right sign or letter.", clip(id), clip(text), what)
		}
		*[2]*float64{&s.X, &s.Y}[axis] = v
	}
	return s, p.checkID(id, line)
}

func (p *plan) coordinate(text string, axis, line int) (float64, bool, error) {
	if !p.geographic || cell.IsGap(text) {
		return p.numbers.read(text, line)
	}
	var x float64
	// Degrees have no thousands. Nor do the user's codes for a gap apply: -99 is a longitude.
	if n, ok := cell.ParseNumber(text); ok {
		if x = decimal(n, text); cell.IsGapCode(x) {
			return math.NaN(), true, nil
		}
	} else {
		a, ok := cell.ParseAngle(text)
		if !ok || a.Hemisphere != 0 {
			return a.Degrees, ok && strings.IndexByte([2]string{"EW", "NS"}[axis], a.Hemisphere) >= 0, nil
		}
		x = a.Degrees
	}
	if c := [2]int{p.x, p.y}[axis]; c != absent && x > 0 && namesNegativeSide(p.header[c]) {
		x = -x
		p.notes.addf("%s: the numbers under %s are made negative.", p.Name, p.title(c))
	}
	return x, true, nil
}

// onGlobe allows longitudes counted from −180° or from 0°.
func onGlobe(lon, lat float64) bool { return lon >= -180 && lon <= 360 && math.Abs(lat) <= 90 }

// checkGlobe refuses degrees that are off the globe, unless they are a few stations' and plainly swapped.
func (p *plan) checkGlobe(sites []*site) error {
	off := slices.DeleteFunc(slices.Clone(sites), func(s *site) bool { return !s.placed() || onGlobe(s.X, s.Y) })
	if !p.geographic {
		if len(off) == 0 && p.opts.Coordinates == "" {
			p.notes.addf("%s: the coordinates are taken as projected. If they are degrees, head them lon and lat, or set --coordinates degrees.", p.Name)
		}
		return nil
	}
	for _, s := range off {
		if 2*len(off) > len(sites) || !onGlobe(s.Y, s.X) {
			return p.Ask("coordinates", s.line, "station %s is at longitude %s, latitude %s, which is not on the globe. If the columns are swapped, set --x-column and --y-column; if they are not degrees, set --coordinates projected.",
				clip(s.ID), phrase.Exact(s.X), phrase.Exact(s.Y))
		}
		s.X, s.Y = s.Y, s.X
		s.Flags = append(s.Flags, "longitude and latitude were swapped, which put it off the globe, and have been exchanged")
	}
	return nil
}

// addProperty makes a covariate of a column, kept at index at of the rows, and reports whether it has numbers.
func (net *network) addProperty(p *plan, column, at int, rows []table.Row, sites []*site) (bool, error) {
	if !slices.ContainsFunc(rows, func(r table.Row) bool { return cell.IsNumber(r.Cells[at]) }) {
		return false, nil
	}
	values := make([]float64, len(rows))
	for i, r := range rows {
		x, ok, err := p.numbers.read(r.Cells[at], r.Line)
		if err != nil {
			return false, err
		}
		if values[i] = x; !ok {
			p.notes.addf("%s, line %d: station %s has %q for %s, so that column cannot be used in a model. Give a number, or leave the cell empty.",
				p.Name, r.Line, clip(sites[i].ID), r.Cells[at], p.title(column))
			return true, nil
		}
	}
	header := p.header[column]
	if err := p.refuseRepeats(column); err != nil {
		return false, err
	}
	term := net.termOf[header]
	if term == "" {
		term = net.termName(header)
		if net.terms, net.termOf[header] = append(net.terms, term), term; term != strings.ToLower(header) {
			p.notes.addf("%s: the column %s is called %s in models.", p.Name, p.title(column), term)
		}
	}
	for i, s := range sites {
		s.properties[term] = values[i]
	}
	return true, nil
}

// termName turns a header into a name that can stand in a formula and is not taken.
func (net *network) termName(header string) string {
	x, y := (&Dataset{Geographic: net.geographic}).Axes()
	taken := append([]string{"year", "log", x, y}, net.terms...)
	name := strings.Join(strings.FieldsFunc(fold(header, "_"), func(r rune) bool { return r == '_' || r > 'z' }), "_")
	if name == "" || name[0] <= '9' || slices.Contains(taken, name) {
		name = strings.TrimSuffix("column_"+name, "_")
	}
	unique := name
	for i := 2; slices.Contains(taken, unique); i++ {
		unique = name + "_" + strconv.Itoa(i)
	}
	return unique
}

// placeRow returns the axis, 0 or 1, of a row of coordinates with this label in a table with a column for each station, or absent.
func placeRow(label string) int {
	axis, ok := map[meaning]int{isLon: 0, isX: 0, isLat: 1, isY: 1}[meaningOf(label)]
	if !ok {
		return absent
	}
	return axis
}

// readAcross adds the stations of a table that has their coordinates in two rows below the header, if it has.
func (net *network) readAcross(p *plan) error {
	var rows [2]table.Row
	label := cmp.Or(p.date+1, p.year+1) - 1
	for _, r := range p.sample {
		if axis := placeRow(r.Cells[label]); axis != absent && rows[axis].Cells == nil {
			rows[axis] = r
		}
	}
	if rows[0].Cells == nil || rows[1].Cells == nil {
		return nil
	}
	p.geographic = p.opts.Coordinates == "degrees" || p.opts.Coordinates == "" && meaningOf(rows[0].Cells[label]) == isLon
	net.geographic = p.geographic
	var sites []*site
	for _, c := range p.values {
		s, err := p.site(p.stationOf(c), rows[0].Cells[c], rows[1].Cells[c], rows[0].Line)
		if err != nil {
			return err
		}
		if _, err := net.add(s); err != nil {
			return err
		}
		sites = append(sites, s)
	}
	return p.checkGlobe(sites)
}
