package dataset

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"spate/internal/fault"
	"spate/internal/sharedtest"
)

const (
	twoStations = "station,lon,lat\nA,7,46\n023000,8,47\n"
	twoSeries   = "year,A,023000\n1987,1.5,-2\n1989,,40\n"
	understood  = "station,x,y,year,value\n023000,8,47,1987,-2\n023000,8,47,1989,40\nA,7,46,1987,1.5\n"
)

// read takes an empty text of stations for no such file.
func read(stations, maxima string) (*Dataset, error) { return Read(input(stations, maxima, Options{})) }

func input(stations, maxima string, o Options) Input {
	in := Input{Maxima: []File{FromBytes("m.csv", []byte(maxima))}, Options: o}
	if stations != "" {
		in.Stations = []File{FromBytes("s.csv", []byte(stations))}
	}
	return in
}

func mustRead(t rapid.TB, stations, maxima string) *Dataset {
	t.Helper()
	d, err := read(stations, maxima)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func asCSV(t rapid.TB, d *Dataset) string {
	t.Helper()
	var out strings.Builder
	if err := d.WriteCSV(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestFormsOfOneNetworkReadAlike(t *testing.T) {
	const long = "station,year,value\nA,1987,1.5\n023000,1989,40\n023000,1987,-2\n"
	for name, c := range map[string]struct{ stations, maxima, note string }{
		"wide":             {twoStations, twoSeries, ""},
		"long":             {twoStations, long, ""},
		"from Windows":     {"\uFEFF\"Latitude\",LONGITUDE,Station ID\r\n46,7,A\r\n47,8,023000\r\n", "\uFEFFYear,A,023000\r\n1987.0,1.5,-2\r\n1989,,4e1\r\n", ""},
		"padded":           {twoStations, "\n year , \"A\", 023000\n\n1987, 1.5 ,-2,,\n,,\n1988,,\n1989, ,40", ""},
		"wide with dates":  {twoStations, "date,A,023000\n1987-12-31,1.5,\n1/2/1987,,-2\n1989-01-01 09:00,,40\n", "calendar year"},
		"long with dates":  {twoStations, "value,date,station\n1.5,1987/06/30,A\n-2,1987-00-00,023000\n40,30.6.1989,023000\n", "calendar year"},
		"year over date":   {twoStations, "station,date,year,value\nA,1986-12-01,1987,1.5\n023000,,1987,-2\n023000,,1989,40\n", "years are those of the column year"},
		"unusual value":    {twoStations, strings.Replace(long, "value", "rain", 1), "rain is taken to hold the values"},
		"row names":        {twoStations, "\"\",year,A,023000\n1,1987,1.5,-2\n2,1989,,40\n", "ignored: number 1 (no header)"},
		"coded gaps":       {twoStations, twoSeries + "1990,NaN,-9999\n1991,-9999,\n", "gaps: NaN (1×), -9999 (2×)."},
		"repeated value":   {twoStations, long + "A,1987,1.50\n", "A in 1987 (line 5)"},
		"station unplaced": {twoStations, long + "Z,1950,3\n", "lists them: Z."},
		"station unused":   {twoStations + "Y,9,48\nZ,9,49\n", long + "Z,1950,\n", "have no values: Z."},
		"two systems":      {"station,x,y,lon,lat\nA,1,2,7,46\n023000,3,4,8,47\n", twoSeries, "Distances come from lon and lat"},
		"semicolons":       {"station;lon;lat\nA;7,0;46\n023000;8;47,000\n", "Jahr;A;023000\r1987;1,5;−2\r1989;;40\r", ""},
		"spaces":           {"station  name  lon  lat\nA  Le Locle  7  46\n023000  Bern  8  47\n", "year A 023000\n1987  1,5 -2\n1989 NA 40\n", "NA (1×)"},
		"UTF-16":           {twoStations, "\xff\xfe" + strings.Join(strings.Split(strings.ReplaceAll(twoSeries, ",", "\t"), ""), "\x00") + "\x00", ""},
		"Windows-1252":     {"site_no;L\xe4nge;Breite;H\xf6he (m)\nA;7;46;1\n023000;8;47;2\n", twoSeries, "called hohe_m"},
		"sexagesimal":      {"id,Lat,LONGITUDE\nA,46°00'00\"N,007:00:00\n023000,47 0 0 N,E8°\n", twoSeries, ""},
		"dressed":          {twoStations, "Annual maxima, Bern\nStation:,all\n\n# note\n,year,A,023000\n,,mm,mm\n,1987,1.5,-2\n,1989,,40\n,Mean,1.5,19\nSource: us, 2020\n", "9 (Mean), 10 (Source: us)"},
		"commented header": {twoStations, "# rain\n# year A 023000\n1987 1.5 -2\n1989 - 40\n", "- (1×)"},
		"write.table":      {"\"station\" \"lon\" \"lat\"\n\"1\" \"A\" 7 46\n\"2\" \"023000\" 8 47\n", "A X023000\n1987 1.5 -2\n1989 NA 40\n", "X023000 with 023000"},
		"unnamed years":    {twoStations, twoSeries[4:], "taken to hold the years"},
		"row per station":  {twoStations, "station,1987,1989\nA,1.5,\n023000,-2,40\nTotal,-0.5,40\n", "4 (Total)"},
		"transposed":       {twoStations, "year,1987,1989\nA,1.5,\n023000,-2,40\n", "stations' ids"},
		"combined rows":    {"", "id,lon,lat,X1987,X1989\nA,7,46,1.5,\n023000,8,47,-2,40\n", ""},
		"combined long":    {"", "id,lon,lat,year,value\nA,7,46,1987,1.5\n023000,8,47,1987,-2\n023000,8,47,1989,40\n", ""},
		"combined columns": {"", "year,A,023000\nlon,7,8\nlat,46,47\n1987,1.5,-2\n1989,,40\n", ""},
		"roles exchanged":  {twoSeries, twoStations, ""},
		"zeros stripped":   {strings.Replace(twoStations, "023", "23", 1), twoSeries, "023000 with 23000"},
		"spans of years":   {twoStations, "year,A,023000\n1986/87,1.5,-2\n1988-1989,,40\n", "counts as the second"},
		"serial dates":     {twoStations, "date,A,023000\n31958,1.5,-2\n32509,,40\n", "days since 1900"},
		"short line":       {twoStations, "year,023000,A\n1987,-2,1.5\n1989,40\n", "end in gaps: 3"},
		"degrees as x":     {"station,x,y\nA,7,46\n023000,8,47\n", twoSeries, "head them lon and lat"},
	} {
		t.Run(name, func(t *testing.T) {
			d := mustRead(t, c.stations, c.maxima)
			if got := asCSV(t, d); got != understood {
				t.Errorf("got\n%s", got)
			}
			if d.Stations[0].ID != "A" || !slices.Equal(d.Years, []int{1987, 1989}) {
				t.Errorf("stations %v, years %v", d.Stations, d.Years)
			}
			if notes := strings.Join(d.Notes, "\n"); !strings.Contains(notes, c.note) || c.note == "" && len(d.Notes) != 1 {
				t.Errorf("notes %q, want %q", notes, c.note)
			}
		})
	}
}

func wantRefusal(t *testing.T, err error, field, message string) {
	t.Helper()
	if e, ok := fault.AsInput(err); !ok || e.Field != field || !strings.Contains(e.Message, message) {
		t.Errorf("got %#v, want an error in %s with %q", err, field, message)
	}
}

func TestBadMaximaAreRefusedWithTheCause(t *testing.T) {
	for maxima, want := range map[string][2]string{
		"":                                      {"maxima", "m.csv: the file is empty"},
		"year,A\n":                              {"maxima", "no values"},
		"year,A\n1987,NA\n":                     {"maxima", "no values"},
		"31\n28\n":                              {"maxima", "no table of two or more columns"},
		"PK\x03\x04\x14\x00":                    {"maxima", "workbook"},
		"\xD0\xCF\x11\xE0":                      {"maxima", "old .xls"},
		"year,A\n1987,\"1\n1988,2\n":            {"maxima", "line 2: a quotation mark"},
		"year,A\n1987,1,5\n":                    {"maxima", "line 2: the header has 2 cells, but this line 3"},
		"year A 023000\n1986 1 2\n1987 1\n":     {"maxima", "line 3: the header has 3 cells, but this line 2"},
		"year,A,A\n1987,1,2\n":                  {"maxima", "columns 2 and 3 are both headed A"},
		"year,A\n1986,1\n1987,Inf\n":            {"missing", `line 3: station A has "Inf" for 1987`},
		"year,A\n1987,1e300\n":                  {"missing", `"1e300"`},
		"year,A\n1987,0x1p4\n":                  {"missing", `"0x1p4"`},
		"year,A\n1987,1\n19x8,1\n":              {"maxima", `line 3: "19x8" is not a year`},
		"year,A\n1987.5,1\n":                    {"maxima", "is not a year"},
		"date,A\n1987-02-30,1\n":                {"maxima", "is not a date"},
		"date,A\n01/02/03,1\n":                  {"date-order", "two digits"},
		"date,A\n13/02/2003,1\n02/13/2004,1\n":  {"date-order", "line 3"},
		"year;A\n1987;1.234\n1988;987\n":        {"decimal", `"1.234" may be 1.234 or 1234`},
		"year,A\n1987,\"1,234\"\n":              {"decimal", "may be 1234 or 1.234"},
		"year,\xcc\xe0\xec\xe0\n1987,1\n":       {"encoding", "--encoding"},
		"year,B7\n1987,1\n":                     {"maxima", "values (B7) is in the table of stations (A, 023000)"},
		"year,A\n1987,41.2\n1987,58\n":          {"duplicates", "(41.2 on line 2, and 58 on line 3). Remove one, or set --duplicates larger to keep 58."},
		"station,year,a,b\nA,1987,1,2\n":        {"value-column", "no column gives the values"},
		"station,year,value\n,1987,1\n":         {"maxima", "line 2: the station is not named"},
		"A,B\n1,2\n":                            {"time-column", "no column gives the year"},
		twoSeries + "year,023000,A\n1990,1,2\n": {"maxima", "line 4: a second table"},
		twoStations:                             {"maxima", "no table of values"},
	} {
		_, err := read(twoStations, maxima)
		wantRefusal(t, err, want[0], want[1])
	}
}

func TestBadStationsAreRefusedWithTheCause(t *testing.T) {
	for stations, want := range map[string][2]string{
		"":                             {"stations", "2 stations (A, 023000), but there is no file of stations"},
		"station,lon,lat\n":            {"stations", "nothing below the header"},
		"station,lon,y\nA,1,2\n":       {"y-column", "no column gives both coordinates"},
		"station,x,y,x\nA,1,2,3\n":     {"stations", "both headed x"},
		twoStations + "A,9,48\n":       {"stations", "s.csv, line 4: station A is already on line 2"},
		twoStations + ",9,48\n":        {"stations", "line 4: the station has no id"},
		twoStations + "B,9°N,48\n":     {"stations", `station B has "9°N" for its longitude`},
		"station,lon,lat\nA,40,-105\n": {"coordinates", "swapped"},
		"station,x,y\nA,-9999,-9999\n": {"stations", "(A) has coordinates"},
	} {
		_, err := read(stations, twoSeries)
		wantRefusal(t, err, want[0], want[1])
	}
}

func TestLimits(t *testing.T) {
	lines := func(header, format string, count int) string {
		var text strings.Builder
		text.WriteString(header)
		for i := range count {
			fmt.Fprintf(&text, format, i+1)
		}
		return text.String()
	}
	mustRead(t, "", lines("year,A\n", "%d,1\n", maxYears))
	_, err := read("", lines("year,A\n", "%d,1\n", maxYears+1))
	wantRefusal(t, err, "maxima", "more than 10000 years")

	stations := func(count int) string { return lines("station,x,y\n", "S%[1]d,%[1]d,0\n", count) }
	maxima := func(count int) string { return lines("station,year,value\n", "S%d,2000,1\n", count) }
	mustRead(t, stations(maxStations), maxima(maxStations))
	_, err = read(stations(maxStations+1), maxima(1))
	wantRefusal(t, err, "stations", "more than 5000 stations")
	_, err = read(stations(1), maxima(maxStations+1))
	wantRefusal(t, err, "maxima", "more than 5000 stations")
}

func TestSingleStationNeedsNoStationFile(t *testing.T) {
	d := mustRead(t, "", "year,Brig\n2000,3\n")
	if got := asCSV(t, d); got != "station,x,y,year,value\nBrig,0,0,2000,3\n" || !strings.Contains(d.Notes[0], "x = 0") {
		t.Errorf("got %q with notes %q", got, d.Notes)
	}
}

func TestStationColumns(t *testing.T) {
	d := mustRead(t, "station,name,x,y,Area (km2),year,Elevation,river,slope\n"+
		"gone,,0,0,1,1,1,Aare,1\n"+
		"A,\"Bern, Zollikofen\",600,200,12.5,1901,NA,Aare,2\n"+
		"023000,Σ,600,200,30,1950,-3,Rhine,steep\n", twoSeries)
	if a, b := d.Stations[0], d.Stations[1]; a.Name != "Bern, Zollikofen" || b.Name != "Σ" || b.X != 600 || b.Y != 200 || d.Geographic {
		t.Errorf("got %v", d.Stations)
	}
	if got, want := fmt.Sprint(d.Covariates), "[{area_km2 [12.5 30]} {column_year [1901 1950]} {elevation [NaN -3]}]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	notes := strings.Join(d.Notes, "\n")
	for _, want := range []string{"is called area_km2", "is called column_year", "ignored: river.",
		`line 4: station 023000 has "steep" for slope`, "no elevation: A.", "A: the same coordinates as 023000."} {
		if !strings.Contains(notes, want) {
			t.Errorf("%q is not in\n%s", want, notes)
		}
	}
}

func TestWideAndLongGiveBackEveryValue(t *testing.T) {
	sharedtest.Property(t, func(t *rapid.T) {
		ids := rapid.SliceOfNDistinct(rapid.StringMatching(`[0-9][0-9E]{0,4}`), 1, 5, rapid.ID).Draw(t, "ids")
		years := rapid.SliceOfNDistinct(rapid.IntRange(1, 3000), 1, MinYears-1, rapid.ID).Draw(t, "years")
		stations, wide := "station,x,y\n", "year,"+strings.Join(ids, ",")
		for s, id := range ids {
			stations += fmt.Sprintf("%s,%d,0\n", id, s)
		}
		var long []string
		want := map[[2]int]float64{}
		for i, year := range years {
			wide += fmt.Sprint("\n", year)
			for s, id := range ids {
				wide += ","
				if i == 0 || rapid.Bool().Draw(t, "present") {
					v := rapid.Float64Range(-500, 1e9).Draw(t, "value")
					want[[2]int{s, year}] = v
					wide += fmt.Sprint(v)
					long = append(long, fmt.Sprintf("%s,%d,%v\n", id, year, v))
				}
			}
		}
		for _, maxima := range []string{wide, "station,year,value\n" + strings.Join(rapid.Permutation(long).Draw(t, "order"), "")} {
			d := mustRead(t, stations, maxima)
			for s := range ids {
				for _, year := range years {
					got := math.NaN()
					if i := slices.Index(d.Years, year); i >= 0 {
						got = d.Values[s][i]
					}
					if v, ok := want[[2]int{s, year}]; ok == math.IsNaN(got) || ok && got != v {
						t.Fatalf("%s in %d is %v, from\n%s", ids[s], year, got, maxima)
					}
				}
			}
		}
	})
}

func TestSafeCell(t *testing.T) {
	for _, text := range []string{"=SUM(A1)", "+A1", "-2+3", "@x", "\tx", "\r=1", " =1", "-"} {
		if got := SafeCell(text); got != "'"+text {
			t.Errorf("%q became %q", text, got)
		}
	}
	for _, text := range []string{"", "023000", "610E061", "-12", "a=b", "<b>x</b>", "北京"} {
		if got := SafeCell(text); got != text {
			t.Errorf("%q became %q", text, got)
		}
	}
	if got := asCSV(t, mustRead(t, "", "year,=A1\n2000,-3\n")); !strings.HasSuffix(got, "\n'=A1,0,0,2000,-3\n") {
		t.Errorf("got %q", got)
	}
}
