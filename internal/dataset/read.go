package dataset

import (
	"cmp"
	"path"
	"slices"
	"strings"

	"spate/internal/dataset/table"
	"spate/internal/fault"
)

// Read joins tables of stations to tables of their values, whichever role each file was given in.
// The stations keep the order of their tables, and each has at least one value. Short and constant
// records are set aside unless there are no others. Whatever the user must mend is returned as a
// [fault.Input], whose field is the option that settles it, if one does.
func Read(in Input) (*Dataset, error) {
	if err := in.Options.validate(); err != nil {
		return nil, err
	}
	parts, done := survey(in)
	defer done()
	var n notes
	places, values, err := sortParts(parts, in.Options, &n)
	if err != nil {
		return nil, err
	}
	net := newNetwork()
	for _, p := range places {
		if err := net.read(p); err != nil {
			return nil, err
		}
	}
	implyStationIDs(values, net)
	rs := newRecords(in.Options, net)
	for _, p := range values {
		if err := readValues(p, rs, net, len(places) > 0); err != nil {
			return nil, err
		}
	}
	for _, p := range slices.Concat(places, values) {
		if p.Guessed {
			p.notes.addf("%s is not UTF-8, and is read as Windows-1252. If letters look wrong, set --encoding.", p.Name)
		}
		n = append(n, p.notes...)
	}
	if len(rs.years) == 0 {
		return nil, values[0].Errorf("there are no values to use below the header. Add each station's annual maxima. %s", strings.Join(n, " "))
	}
	if err := rs.dropIncomplete(&n); err != nil {
		return nil, err
	}
	if len(net.sites) == 0 {
		if err := placeLoneStation(net, rs, &n); err != nil {
			return nil, err
		}
	}
	d, err := join(net, rs, &n)
	if err != nil {
		return nil, err
	}
	if d.Minima {
		n.addf("The values are minima. They are negated for fitting, and reported on their own scale.")
	}
	d.flagStations(&n)
	seen := map[string]bool{}
	d.Notes = slices.DeleteFunc(n, func(note string) bool {
		repeated := seen[note]
		seen[note] = true
		return repeated
	})
	return d, nil
}

// readValues reads a table of values, and any coordinates in it unless the stations are listed elsewhere.
func readValues(p *plan, rs *records, net *network, listed bool) (err error) {
	if p.hasPlaces() && !listed {
		err = net.read(p)
	} else {
		var ignored []string
		for _, c := range append(p.spare(), p.x, p.y) {
			if c != absent && (p.header[c] != "" || p.share(c, filled) > 0) {
				ignored = append(ignored, p.title(c))
			}
		}
		p.notes.addList(ignored, "%s: these columns are ignored", p.Name)
		if p.layout == layoutColumns && !listed {
			err = net.readAcross(p)
		}
	}
	if err != nil {
		return err
	}
	return rs.read(p)
}

// part is a table of the input, understood as far as it could be.
type part struct {
	file  string
	given Role
	// plan is nil if no table was found.
	plan *plan
	err  error
	// aside says why a sheet is not read, if it is not.
	aside string
	sheet string
}

// survey opens every file and plans each of its tables. The function returned closes them.
func survey(in Input) (parts []part, done func()) {
	var closers []func()
	for i, f := range slices.Concat(in.Stations, in.Maxima) {
		role := MaximaRole
		if i < len(in.Stations) {
			role = StationsRole
		}
		tables, closer, err := table.Open(table.Source{Name: f.Name, Field: string(role), Open: f.Open, Encoding: in.Options.Encoding})
		if err != nil {
			parts = append(parts, part{file: f.Name, given: role, err: err})
			continue
		}
		closers = append(closers, closer)
		first, understood := len(parts), false
		for _, t := range tables {
			p := planPart(f.Name, t, role, in.Options)
			parts, understood = append(parts, p), understood || p.err == nil && p.aside == ""
		}
		for i := first; understood && i < len(parts); i++ {
			if p := &parts[i]; p.err != nil && p.aside == "" && !in.Options.namesSheet(p.sheet) {
				p.aside = "it was not understood as a table of stations or of values (" + p.err.Error() + ")"
			}
		}
	}
	return parts, func() {
		for _, closer := range closers {
			closer()
		}
	}
}

func (o Options) namesSheet(sheet string) bool {
	return sheet != "" && (strings.EqualFold(sheet, o.StationsSheet) || strings.EqualFold(sheet, o.MaximaSheet))
}

func planPart(file string, t *table.Table, role Role, o Options) part {
	p := part{file: file, sheet: t.Sheet, given: role}
	if o.namesSheet(t.Sheet) {
		if p.given = StationsRole; strings.EqualFold(t.Sheet, o.MaximaSheet) {
			p.given = MaximaRole
		}
	}
	f, err := newFrame(t, o)
	if p.err = err; err == nil {
		p.plan, p.err = newPlan(f, p.given)
	}
	switch {
	case t.Sheet == "" || o.namesSheet(t.Sheet):
	case t.Hidden:
		p.aside = "it is hidden"
	case p.err == nil && (p.plan.hasValues() && o.MaximaSheet != "" || !p.plan.hasValues() && o.StationsSheet != ""):
		p.aside = "another sheet was chosen"
	}
	return p
}

// sortParts returns the tables to take stations from, and those to take values from.
func sortParts(parts []part, o Options, n *notes) (places, values []*plan, err error) {
	for _, choice := range [][2]string{{"stations-sheet", o.StationsSheet}, {"maxima-sheet", o.MaximaSheet}} {
		if name := choice[1]; name != "" && !slices.ContainsFunc(parts, func(p part) bool { return strings.EqualFold(p.sheet, name) }) {
			return nil, nil, fault.Inputf(choice[0], "No workbook has a sheet %q with anything in it. Check the spelling, or leave --%s out.", clip(name), choice[0])
		}
	}
	supplied := slices.ContainsFunc(parts, func(p part) bool {
		return p.given == MaximaRole && p.aside == "" && p.err == nil && p.plan.hasValues()
	})
	for _, p := range parts {
		switch {
		case p.aside != "":
			n.addf("%s: the sheet %s is ignored, because %s.", p.file, p.sheet, p.aside)
		case p.err != nil:
			return nil, nil, p.err
		case !p.plan.hasValues():
			places = append(places, p.plan)
		case p.given == MaximaRole || !supplied:
			values = append(values, p.plan)
		case p.plan.hasPlaces() && p.plan.id != absent:
			places = append(places, p.plan)
		case p.sheet == "":
			n.addf("%s was given for its stations, but holds values, which are read.", p.file)
			values = append(values, p.plan)
		default:
			n.addf("%s: the sheet %s is ignored, because the workbook was given for its stations.", p.file, p.sheet)
		}
	}
	if len(values) == 0 {
		return nil, nil, fault.Inputf(string(MaximaRole), "There is no table of values. Give a file with a year or date column and a column for each station, or with the columns station, year and value.")
	}
	return places, values, nil
}

// implyStationIDs gives an id to each table that holds one station and has no column of ids:
// its header if that can be an id, and otherwise the name of its file or sheet.
func implyStationIDs(values []*plan, net *network) {
	var single []*plan
	headers, known := map[string]int{}, map[string]bool{}
	for _, p := range values {
		if p.id == absent && (len(p.values) == 1 || p.monthly) {
			single = append(single, p)
			headers[p.stationOf(p.values[0])]++
		}
	}
	for _, s := range net.sites {
		known[looseID(s.ID)], known[looseID(s.Name)] = true, s.Name != ""
	}
	for _, p := range single {
		header := p.stationOf(p.values[0])
		stem := cmp.Or(p.Sheet, strings.TrimSuffix(p.Name, path.Ext(p.Name)), header)
		pieces := append([]string{stem}, strings.FieldsFunc(stem, func(r rune) bool { return strings.ContainsRune("_-. ", r) })...)
		listed := slices.IndexFunc(pieces, func(piece string) bool { return known[looseID(piece)] })
		generic := meaningOf(header) != "" || p.headless || p.monthly
		p.impliedStationID = header
		switch {
		case known[looseID(header)]:
			continue
		case listed >= 0:
			p.impliedStationID = pieces[listed]
		case generic && len(values) == 1 && len(net.sites) == 1:
			p.impliedStationID = net.sites[0].ID
		case headers[header] > 1, generic && (len(values) > 1 || p.headless || p.monthly):
			p.impliedStationID = stem
		case generic:
			p.impliedStationID = key(header)
		default:
			continue
		}
		p.notes.addf("%s does not name its station, which is taken to be %s.", p.Name, clip(p.impliedStationID))
	}
}

// placeLoneStation stands in for the table of stations that a single station does not need.
func placeLoneStation(net *network, rs *records, n *notes) error {
	var ids []string
	for _, r := range rs.all {
		if r.values != nil {
			ids = append(ids, r.id)
		}
	}
	if len(ids) > 1 {
		return fault.Inputf(string(StationsRole), "There are values for %d stations (%s), but there is no file of stations. Add one, with the columns station, lon and lat, or station, x and y. To read one column alone, set --value-column.", len(ids), list(ids, 3))
	}
	n.addf("There is no file of stations, so the one station is placed at x = 0, y = 0.")
	net.sites = []*site{{Station: Station{ID: ids[0]}}}
	return nil
}
