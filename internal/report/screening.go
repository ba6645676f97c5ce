package report

import (
	"io"
	"slices"
	"strconv"
	"strings"

	"spate/internal/dataset"
	"spate/internal/report/artifact"
	"spate/internal/report/plots"
	"spate/internal/screen"
	"spate/internal/seq"
)

func flagDetails(s screen.Station) string {
	return strings.Join(seq.Map(s.Flags, func(f screen.Flag) string { return f.Check.Label + ": " + f.Detail }), " ")
}

func screeningTable(d *dataset.Dataset) artifact.Export {
	header := []string{"station", "years", "sen_slope", "trend_p", "commonest", "discordancy", "anderson_darling", "flags", "details"}
	return artifact.CSV("screening.csv", "Screening of each station’s record", header, func(add func(...string)) {
		for i, s := range screen.Stations(d) {
			keys := slices.Compact(seq.Map(s.Flags, func(f screen.Flag) string { return f.Check.Key }))
			add(stationCell(d, i), strconv.Itoa(s.Years), artifact.FormatNumber(s.Slope), artifact.FormatNumber(s.TrendP), strconv.Itoa(s.Commonest),
				artifact.FormatNumber(s.Discordancy), artifact.FormatNumber(s.AndersonDarling), strings.Join(keys, " "), flagDetails(s))
		}
	})
}

// ScreeningLines screens d. It returns a line for each flagged station, then one on what each of
// their flags means.
func ScreeningLines(d *dataset.Dataset) (lines []string) {
	stations := screen.Stations(d)
	for i, s := range stations {
		if len(s.Flags) > 0 {
			lines = append(lines, "Station "+plots.StationName(d.Stations[i])+". "+flagDetails(s))
		}
	}
	for _, check := range screen.Raised(stations) {
		lines = append(lines, "About “"+check.Label+"”: "+check.Advice)
	}
	return lines
}

func notesExport(d *dataset.Dataset, warnings []string) artifact.Export {
	return artifact.Export{Name: "notes.txt", Title: "All that was assumed, left out or flagged", ContentType: "text/plain; charset=utf-8", Write: func(w io.Writer) error {
		var sections []string
		add := func(title string, lines []string) {
			if len(lines) == 0 {
				lines = []string{"Nothing."}
			}
			sections = append(sections, title+"\n\n- "+strings.Join(lines, "\n- ")+"\n")
		}
		if len(warnings) > 0 {
			add("Before you use these results", warnings)
		}
		add("Assumed or left out", d.Notes)
		add("Flagged by the screening", ScreeningLines(d))
		_, err := io.WriteString(w, strings.Join(sections, "\n"))
		return err
	}}
}
